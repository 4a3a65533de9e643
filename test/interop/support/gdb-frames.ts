import path from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import type { Value } from "../../../src/domain/value.js";
import type { Frame } from "../../../src/program/stack/frame.js";
import type { Process } from "../../../src/program/process.js";
import { attempt } from "../../../src/support/errors.js";
import { run } from "./tools.js";

type Path = readonly (string | number)[];

/** A variable, with each number that gdb can read in it, and the registers that its location needs. */
interface GdbLocal {
  readonly name: string;
  readonly leaves: readonly [path: Path, number: string][];
  readonly registers: readonly string[];
}

/** A frame as gdb sees it. */
interface GdbFrame extends Pick<Frame, "kind" | "function" | "file" | "line"> {
  readonly pc: string;
  readonly locals: readonly GdbLocal[];
}

/** A thread as gdb sees it. */
interface GdbThread {
  readonly id: number;
  readonly frames: readonly GdbFrame[];
}

/** Every thread's frames and locals, according to `gdb`. `settings` are run first, as in "set sysroot /x". */
export function gdbFrames(
  gdb: string,
  executable: string,
  core: string,
  settings: readonly string[] = [],
): GdbThread[] {
  const first = [
    "set auto-load off",
    "set debuginfod enabled off",
    "set backtrace past-main",
    "set backtrace past-entry",
  ];
  const script = fileURLToPath(new URL("gdb-frames.py", import.meta.url));
  const flags = [...first, ...settings].flatMap((setting) => ["-iex", setting]);
  const output = run(gdb, ["-nx", "-batch", ...flags, "-x", script, executable, core]);
  return JSON.parse(/^FRAMES (.*)$/m.exec(output)![1]) as GdbThread[];
}

/** gdb respells C++ template arguments and parameters, and keeps the hashes of Rust's symbols. */
function plainName(name: string | null): string | null {
  let plain = name?.replaceAll("(anonymous namespace)", "{anonymous}").replace(/::h[0-9a-f]{16}$/, "") ?? null;
  for (let before; plain && plain !== before;)
    [before, plain] = [plain, plain.replace(/<[^<>]*>|\([^()]*\)( const)?/g, "")];
  return plain;
}

/** Where the build folder is relative, as in Debian's libc, gdb puts it in twice. */
function plainPath(file: string | null): string | null {
  return file && path.normalize(file).replace(/^([^/].*\/)\1/, "$1");
}

function describeFrame(frame: Frame | GdbFrame): string {
  const start = `0x${BigInt(frame.pc).toString(16)} ${frame.kind}`;
  if (frame.kind === "signal") return start;
  return `${start} ${plainName(frame.function)} ${plainPath(frame.file)}:${frame.line}`;
}

/** Why our reading of one number is not gdb's; null if it is. */
function difference(variable: Value, [steps, expected]: GdbLocal["leaves"][number]): string | null {
  return attempt(
    () => {
      const value = steps.reduce(
        (outer: Value, step) =>
          step === "*" ? outer.deref() : typeof step === "number" ? outer.index(step) : outer.field(step),
        variable,
      );
      const ours = value.scalar();
      const isSame =
        typeof ours === "number"
          ? Object.is(ours, Number(expected))
          : BigInt.asUintN(8 * value.type.size, ours - BigInt(expected)) === 0n;
      return isSame ? null : String(ours);
    },
    (error) => error.message,
  );
}

function compareLocals(frame: Frame, theirs: GdbFrame, problems: string[]): number {
  const ours = frame.locals().toArray();
  let compared = 0;
  for (const { name, leaves, registers } of theirs.locals) {
    // gdb takes a register that calls overwrite to have kept its value, so what it reads there proves nothing.
    if (leaves.length === 0 || (frame.index > 0 && registers.some((register) => !(register in frame.registers))))
      continue;
    const listed = ours.filter((local) => local.name === name).map(({ value }) => value);
    // The compiler's own variables, such as __func__, are not listed but can be named.
    const hidden = listed.length === 0 && name.startsWith("__") ? frame.scope.findValue(name) : null;
    const values = hidden ? [hidden] : listed;
    const outcomes = values.map((value) =>
      leaves.flatMap((leaf) => {
        const found = difference(value, leaf);
        return found === null ? [] : `${[name, ...leaf[0]].join(".")} is ${leaf[1]} in gdb, but: ${found}`;
      }),
    );
    if (outcomes.some((outcome) => outcome.length === 0)) compared += leaves.length;
    else problems.push(`${String(frame)}: ${outcomes[0]?.[0] ?? `${name} is missing`}`);
  }
  return compared;
}

/**
 * Expects gdb's threads, frames and readable locals, and returns how many frames and numbers were compared.
 * `missedTailCalls` names functions whose real tail calls gdb cannot follow.
 */
export function expectFramesLikeGdb(
  process: Process,
  threads: readonly GdbThread[],
  missedTailCalls: readonly string[] = [],
): { frames: number; values: number } {
  const counts = { frames: 0, values: 0 };
  const problems: string[] = [];
  expect([...process.threads].map(({ id }) => id).sort()).toEqual(threads.map(({ id }) => id).sort());
  for (const { id, frames } of threads) {
    const ours = [...process.threads.find((thread) => thread.id === id)!.backtrace()].filter(
      (frame) => frame.kind !== "tail call" || !missedTailCalls.includes(frame.function!),
    );
    expect.soft(ours.map(describeFrame)).toEqual(frames.map(describeFrame));
    if (ours.length !== frames.length) continue;
    counts.frames += ours.length;
    for (const [index, frame] of ours.entries()) counts.values += compareLocals(frame, frames[index], problems);
  }
  expect(problems).toEqual([]);
  return counts;
}
