// Waits for locks, and the diagnosis on other writers of cores, live targets, recordings, C libraries and machines.
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { groupThreads, lockWaits, openRecording, record, toBundle } from "../../../src/index.js";
import { lazy } from "../../../src/support/lazy.js";
import { crash as crashUnderQemu, MACHINES } from "../architectures/machines.js";
import { next, runTo, start } from "../live/subject.js";
import { run } from "../support/tools.js";
import { C, C_FLAGS, expectDiagnosis, opened, programs } from "./cases.js";

const program = programs();
const native = program("crashes.c", `gcc -O1 ${C_FLAGS}`);
const deadlocked = lazy(() => native.crash("deadlock"));
const functionOf = (thread) => thread?.backtrace().find(({ file }) => file?.endsWith("crashes.c")).function ?? null;

function waitsIn(core) {
  const row = ({ thread, kind, lock, owner, deadlocked }) =>
    [functionOf(thread), kind, kind === "join" ? "-" : core.symbolAt(lock).name, functionOf(owner), deadlocked].join(
      " ",
    );
  return lockWaits(core).map(row).toArray().sort();
}

describe("lockWaits", () => {
  it("gives each wait and its owner as gdb reads it, and marks only the cycle", () => {
    const core = opened(deadlocked());
    expect(waitsIn(core)).toEqual([
      "billing mutex orders shipping true",
      "bystander mutex accounts billing false",
      "shipping mutex accounts billing true",
    ]);
    const asked = ["accounts", "orders"].flatMap((name) => [
      "-ex",
      `printf "=%lu %d\\n", &${name}, ${name}.__data.__owner`,
    ]);
    const fromGdb = run("gdb", ["-nx", "-batch", ...asked, native.file(), deadlocked()]).match(/(?<=^=).*/gm);
    expect(new Set(lockWaits(core).map(({ lock, owner }) => `${lock} ${owner.id}`))).toEqual(new Set(fromGdb));
    expect(toBundle(lockWaits(core))["text/plain"]).toMatch(
      /thread \d+ +mutex +0x\w+ +orders in crashes +thread \d+ +true/,
    );
  });

  it.each([
    ["timed_wait", ["billing mutex orders patient false", "patient mutex accounts billing false"]],
    ["rwlock_deadlock", ["pricing mutex orders quoting true", "quoting rwlock prices pricing true"]],
    ["join_deadlock", ["bystander mutex accounts joiner true", "joiner join - bystander true"]],
    ["thread_recursion", []],
  ])("lists the waits of %s", (name, expected) => expect(waitsIn(opened(native.crash(name)))).toEqual(expected));
});

it("groups threads without the C library's wrappers", () => {
  const stacks = groupThreads(opened(deadlocked())).map(({ count, stack }) => `${count} ${stack}`);
  expect(stacks.at(0)).toBe("2 pthread_cond_wait ← idle");
  expect(stacks.toArray()).toContain("1 pthread_mutex_lock ← billing");
});

it("replays a deadlock's summary and waits", () => {
  const core = record(opened(deadlocked()));
  const look = (process) => [toBundle(process)["text/plain"], waitsIn(process), String(process.diagnosis.frame)];
  const shown = look(core);
  core.save(`${deadlocked()}.rec`);
  expect(shown[0]).toMatch(/^2 threads are deadlocked[^]*\n> +\d+ +pthread_mutex_lock/);
  expect(look(openRecording(`${deadlocked()}.rec`))).toEqual(shown);
});

it.each(["null_read", "read_only", "thread_recursion", "double_free"])("diagnoses %s in a core from gcore", (name) => {
  expectDiagnosis(opened(native.crash(name, { writer: "gcore" })), name, C[name], "crashes.c");
});

it.each(["null_read", "assertion", "recursion", "after_free"])("diagnoses %s in a live target", (name) => {
  const target = start(native.file(), name);
  runTo(target, "main");
  expect(target.diagnosis).toBeNull();
  next(target);
  expectDiagnosis(target, name, C[name], "crashes.c");
  next(target);
  expect(target.diagnosis).toMatchObject({ kind: "unknown", frame: null });
});

describe("AddressSanitizer", () => {
  const { file } = program("crashes.c", `gcc -O0 -fsanitize=address ${C_FLAGS}`);
  it.each([
    ["after_free", "heap-use-after-free"],
    ["past_heap", "heap-buffer-overflow"],
    ["double_free", "attempting double-free"],
  ])("has its report of %s read", (name, headline) => {
    vi.stubEnv("ASAN_OPTIONS", "abort_on_error=1:symbolize=0");
    onTestFinished(() => void vi.unstubAllEnvs());
    const target = start(file(), name);
    next(target);
    expectDiagnosis(target, name, [C[name][0], headline], "crashes.c");
  });
});

describe("musl", () => {
  const { crash } = program("crashes.c", `musl-gcc -O1 ${C_FLAGS}`);
  it.each(["null_in_libc", "assertion", "double_free", "canary", "thread_recursion", "plain_abort"])(
    "diagnoses %s",
    (name) => {
      expectDiagnosis(opened(crash(name)), name, [C[name][0], /./], "crashes.c");
    },
  );

  it("unwinds a thread that is inside __clone, and gives the new thread no caller", () => {
    const file = program("crashes.c", `musl-gcc -O1 -static ${C_FLAGS}`).file();
    // Both threads come to the second instruction after the system call.
    const commands = [
      "catch syscall clone",
      "run relock",
      "delete",
      "break *$pc + 2",
      "continue",
      `gcore ${file}.core`,
    ];
    run("gdb", ["-batch", "-nx", ...commands.flatMap((command) => ["-ex", command]), file]);
    const stacks = opened(`${file}.core`, { executable: file })
      .threads.toArray()
      .map((thread) => thread.backtrace());
    const [started, starter] = stacks.sort((a, b) => a.length - b.length);
    const names = (stack) => Array.from(stack, (frame) => frame.function).join(" ");
    expect(names(starter)).toMatch(/^__clone _*pthread_create start relock main/);
    expect(names(started)).toBe("__clone");
    expect(toBundle(started)["text/plain"]).toContain("it has just been started");
  });
});

describe.each(["AArch64", "Thumb", "ppc64le", "s390x"])("%s", (name) => {
  const machine = MACHINES[name];
  const flags = [`--target=${machine.triple}`, ...machine.flags, "-O1 -static -funwind-tables -Wl,--build-id", C_FLAGS];
  const { file } = program("crashes.c", `clang ${flags.join(" ")}`);
  const cases = [
    "null_read",
    "null_call",
    "read_only",
    "handled_null",
    "thread_recursion",
    "assertion",
    "double_free",
    "deadlock",
  ];
  it.each(cases)("diagnoses %s", (crash) => {
    const core = crashUnderQemu({ machine, executable: file(), sysroot: undefined }, [crash]);
    expectDiagnosis(opened(core, { executable: file() }), crash, C[crash], "crashes.c");
  });

  it("tells an assertion from one that was survived, or says that it cannot, when stripped", () => {
    const executable = program("crashes.c", `clang -s ${flags.join(" ")}`).file();
    const diagnosisOf = (name) =>
      opened(crashUnderQemu({ machine, executable, sysroot: undefined }, [name]), { executable }).diagnosis;
    expect(diagnosisOf("assertion").kind).toBe("assertion");
    const { kind, evidence } = diagnosisOf("stale_message");
    expect(`${kind}: ${evidence.join(" ")}`).toMatch(/^abort: |cannot be known whether that message/);
  });
});
