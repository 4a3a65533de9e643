// The crashes in test/fixtures/diagnosis, with what each must be diagnosed as.
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished } from "vitest";
import { openCore } from "../../../src/index.js";
import { lazy } from "../../../src/support/lazy.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { PROJECT_ROOT, run } from "../support/tools.js";

export const SOURCES = path.join(PROJECT_ROOT, "test/fixtures/diagnosis");

/** By name: the kind, what the message always says, and what it says only with debug info. */
export const C = {
  null_read: ["null pointer", "read through", "`item->parent`"],
  null_write: ["null pointer", "wrote through", "`current`"],
  null_far: ["null pointer", "wrote through", "`ledger`"],
  null_call: ["null pointer", "called", "`callback`"],
  null_in_libc: ["null pointer", "read through", "`name`"],
  null_in_recursion: ["null pointer", "read through", "`count`"],
  handled_null: ["null pointer", "wrote through", "`current`"],
  reraised_null: ["null pointer", "wrote through", "`current`"],
  small_number: ["bad pointer", "(0x2b)", "`text`"],
  wild: ["bad pointer", "deadbee", "`item`"],
  wild_call: ["bad pointer", "41414140)", "`callback`"],
  read_only: ["bad pointer", "wrote through", "`text`"],
  unmapped: ["bad pointer", "read through", "`page`"],
  short_file: ["bad pointer", "read through", "`data`"],
  below_stack: ["bad pointer", "wrote through", "`stray`"],
  uninitialised: ["bad pointer", "read through", "`item->next`"],
  after_free: ["use after free", "freed memory", "`item->next`"],
  past_heap: ["buffer overflow", "past the end of the heap"],
  fortified: ["buffer overflow", "buffer overflow detected"],
  double_free: ["heap corruption", "free(): double free detected"],
  bad_size: ["heap corruption", "invalid pointer"],
  bad_links: ["heap corruption", "allocator crashed"],
  assertion: ["assertion", '`sink == 7 && "sink is full"`'],
  reraised_assertion: ["assertion", "`sink == 9`"],
  plain_abort: ["abort", "abort"],
  stale_message: ["abort", "abort"],
  alarm_abort: ["abort", "abort"],
  recursion: ["stack overflow", "overflowed"],
  thread_recursion: ["stack overflow", "overflowed"],
  handled_recursion: ["stack overflow", "overflowed"],
  huge_frame: ["stack overflow", "overflowed"],
  canary: ["stack smashing", "stack protector"],
  no_canary: ["stack smashing", "return address"],
  divide: ["division by zero", "divided by zero", "`count` is 0"],
  divide_overflow: ["unknown", "division overflowed"],
  trap: ["unknown", "trap instruction"],
  raised: ["killed", "raised SIGSEGV"],
  sent_segv: ["killed", "SIGSEGV from process SENDER."],
  sent_abort: ["killed", "SIGABRT from process SENDER."],
  timed_wait: ["killed", "SIGQUIT from process SENDER."],
  contention: ["killed", "SIGQUIT from process SENDER."],
  deadlock: ["deadlock", "2 threads"],
  inheriting_deadlock: ["deadlock", "2 threads"],
  rwlock_deadlock: ["deadlock", "2 threads"],
  join_deadlock: ["deadlock", "2 threads"],
  relock: ["deadlock", "already holds"],
};

export const CPP = {
  thrown: ["exception", /type std::runtime_error .*: "order 7 was refused"\.$/],
  in_thread: ["exception", '"order 7 was refused"'],
  derived: ["exception", /type shop::Refused .*: "no stock"\.$/],
  through_noexcept: ["exception", '"no stock"'],
  mixed: ["exception", '"second base"'],
  reworded: ["exception", '"reworded"'],
  computed: ["exception", /type shop::Computed [^"]*$/],
  number: ["exception", /type int .*: 42\.$/],
  literal: ["exception", '"just text"'],
  from_library: ["exception", /type std::out_of_range .*: "vector/],
  rethrown: ["exception", '"kept for later"'],
  second: ["exception", /std::range_error .*"second"/],
  abort_in_catch: ["abort", "abort"],
  unjoined: ["abort", /terminate|abort/, "std::terminate"],
  pure_virtual: ["abort", "pure virtual"],
  deleted: ["use after free", "freed memory", "`handler"],
  null_member: ["null pointer", "read through", "`handler`"],
  null_owner: ["null pointer", "read through"],
};

export const RUST = {
  literal: ["panic", '"the shelf is empty"'],
  formatted: ["panic", '"order 9 is "late""'],
  index: ["panic", "the len is 3 but the index is 5"],
  expect: ["panic", '"key must exist"'],
  payload: ["panic", /crashes\.rs:\d+[:\d]*\.$/],
  hook: ["panic", '"seen by hook 4"'],
  callback: ["panic", '"callback failed with 8"'],
  abort: ["abort", "abort"],
  null: ["null pointer", "wrote through"],
  recursion: ["stack overflow", "overflowed"],
};

export const GO = {
  text: ["panic", '"the shelf is empty"'],
  error: ["panic", '"disk full: error"'],
  number: ["panic", ": -6."],
  nil: ["panic", "nil pointer dereference"],
  index: ["panic", "index out of range [5] with length 3"],
  again: ["panic", '"while cleaning up"'],
  wild: ["bad pointer", "bad pointer"],
  recursion: ["stack overflow", "main.descend"],
  unlock: ["abort", '"sync: unlock of unlocked mutex"'],
  asleep: ["deadlock", "Every goroutine"],
  sent: ["killed", "SIGABRT from process SENDER."],
};

/** The lines of a source file that a crash may be blamed on. None are marked if that depends on the compiler. */
function markedLines(source: string, name: string): number[] {
  const lines = fs.readFileSync(path.join(SOURCES, source), "utf8").split("\n");
  return lines.flatMap((line, index) => (line.split("// <- ")[1]?.split(" ").includes(name) ? [index + 1] : []));
}

/** Checks a diagnosis against a row of those tables. `source` is given if the program has debug info. */
export function expectDiagnosis(process, name, [kind, always, withDebugInfo], source?: string) {
  const { diagnosis } = process;
  const sender = path.join(path.dirname(process.title), "sender");
  const said = String(always).includes("SENDER") ? always.replace("SENDER", fs.readFileSync(sender, "utf8")) : always;
  expect(diagnosis.kind, diagnosis.message).toBe(kind);
  expect(diagnosis.message).toMatch(said);
  expect(diagnosis.evidence).not.toEqual([]);
  if (!source) return;
  if (withDebugInfo) expect(diagnosis.message).toContain(withDebugInfo);
  const lines = markedLines(source, name);
  if (lines.length > 0)
    expect(lines.map((line) => `${source}:${line}`)).toContain(
      `${path.basename(diagnosis.frame.file)}:${diagnosis.frame.line}`,
    );
}

/** Opens a core for the length of a test. */
export function opened(file: string, options = {}) {
  const core = openCore(file, options);
  onTestFinished(() => core.close());
  return core;
}

/** Builds programs in a scratch folder, each when it is first wanted. Call it at the top level. */
export function programs() {
  const { folder } = scratch();
  return (source: string, command: string) => {
    const file = lazy(() => {
      const [compiler, ...flags] = command.split(" ");
      const output = path.join(fs.mkdtempSync(path.join(folder, "build-")), "crashes");
      run(compiler, [...flags, "-o", output, path.join(SOURCES, source)], { cwd: folder });
      return output;
    });
    const stripped = lazy(() => {
      run("strip", [file(), "-o", `${file()}-stripped`]);
      return `${file()}-stripped`;
    });
    return {
      file,
      stripped,
      crash: (name: string, options = {}) => makeCore(folder, file(), { args: [name], ...options }),
    };
  };
}

export const C_FLAGS = "-w -g -fstack-protector-strong -pthread";
