import { describe, expect, it } from "vitest";
import type { Frame } from "../../../src/program/stack/frame.js";
import type { Process } from "../../../src/program/process.js";
import { openCore } from "../../../src/targets/core/open-core.js";
import { scratch } from "../../support/scratch.js";
import { expectFramesLikeGdb, gdbFrames } from "../support/gdb-frames.js";
import { run } from "../support/tools.js";
import { build, crash, MACHINES, type Program } from "./machines.js";

const { folder } = scratch();

const CALLERS = "inlined:52 descend:59 descend:59 descend:59 called_back:64 library_call:5 main:82";
const IN_HANDLERS = `give_up:36 on_user_signal:40 signal on_fault:45 signal load:49 ${CALLERS}`;
const ABORTED = `give_up:36 ${CALLERS.replace("52", "53")}`;
const PARKED = "park:23 worker:31";

/** The variables that gdb gets wrong, which are checked against the source instead. */
const MISREAD: Record<string, string> = { i386: "wide", s390x: "scale" };

const isOwn = ({ file }: Pick<Frame, "file">): boolean => /(crash|library)\.c$/.test(file ?? "");

function ownFrames(process: Process): string[] {
  return [...process.threads].map((thread) =>
    [...thread.backtrace()]
      .filter((frame) => isOwn(frame) || frame.kind === "signal")
      .map((frame) => (frame.kind === "signal" ? "signal" : `${frame.function}:${frame.line}`))
      .join(" "),
  );
}

function open(program: Program, args: string[] = []): { core: string; process: Process } {
  const core = crash(program, args);
  return { core, process: openCore(core, { executable: program.executable, sysroot: program.sysroot }) };
}

const sysrootOf = ({ sysroot }: Program): string => `set sysroot ${sysroot ?? "/"}`;

/** Compares as far as the program's outermost function, since gdb ends each machine's stacks in its own way. */
function compareFrames(program: Program, core: string, process: Process): { frames: number; values: number } {
  const theirs = gdbFrames("gdb-multiarch", program.executable, core, [sysrootOf(program)]).map(({ id, frames }) => ({
    id,
    frames: frames
      .slice(0, frames.findLastIndex(isOwn) + 1)
      .map((frame) => ({ ...frame, locals: frame.locals.filter(({ name }) => name !== MISREAD[process.machine]) })),
  }));
  const threads = [...process.threads].map((thread) => ({
    id: thread.id,
    backtrace: () => [...thread.backtrace()].slice(0, theirs.find(({ id }) => id === thread.id)?.frames.length),
  }));
  return expectFramesLikeGdb({ threads } as unknown as Process, theirs);
}

function compareRegisters(program: Program, core: string, process: Process): void {
  const listing = run("gdb-multiarch", [
    ...["-nx", "-batch", "-iex", sysrootOf(program), "-ex", "info registers", program.executable, core],
  ]);
  const ours = process.crashedThread!.registers;
  const shared = [...listing.matchAll(/^(\w+) +(0x[0-9a-f]+)/gm)].filter(([, name]) => name in ours);
  expect(shared.length).toBeGreaterThanOrEqual(16);
  for (const [, name, value] of shared) expect(ours[name], name).toBe(BigInt(value));
}

describe.each(Object.entries(MACHINES))("%s", (name, machine) => {
  const isArm = machine.qemu === "qemu-arm";

  it.each(["static", "dynamic"] as const)("reads a %s program's abort as gdb does", (link) => {
    const program = build(folder, machine, link);
    const { core, process } = open(program);
    expect(ownFrames(process)).toEqual([ABORTED, PARKED, PARKED]);
    const locals = [...process.threads].map((thread) =>
      ["own_local", "library_local"].map((variable) => thread.eval(variable).scalar()).join(),
    );
    expect(locals.sort()).toEqual(["100,200", "101,201", "102,202"]);
    const outermost = [...process.crashedThread!.backtrace()].findLast((frame) => frame.function === "descend")!;
    if (name === "s390x") expect(outermost.eval("scale").scalar()).toBe(2.25);
    if (name === "i386") expect(() => outermost.eval("wide").scalar()).toThrow(/optimised out|not saved/);
    compareRegisters(program, core, process);
    const { frames, values } = compareFrames(program, core, process);
    expect(frames).toBeGreaterThanOrEqual(16);
    expect(values).toBeGreaterThanOrEqual(10);
    process.close();
  });

  it("steps over both kinds of signal frame", () => {
    const program = build(folder, machine, "static");
    const { core, process } = open(program, ["signals"]);
    expect(ownFrames(process)[0]).toBe(IN_HANDLERS);
    // gdb does not get through qemu's signal frames on these.
    const least = isArm || name === "ppc64le" || name === "s390x" ? 10 : 24;
    expect(compareFrames(program, core, process).frames).toBeGreaterThanOrEqual(least);
    process.close();
  });
});

it("strips the signatures from AArch64's return addresses", () => {
  const { process } = open(
    build(folder, { ...MACHINES.AArch64, cpu: "max" }, "static", ["-mbranch-protection=standard"]),
    ["signals"],
  );
  expect(ownFrames(process)).toEqual([IN_HANDLERS, PARKED, PARKED]);
  process.close();
});

it.each(["Arm", "Thumb"] as const)("unwinds %s code from the exception index alone", (name) => {
  const program = build(folder, MACHINES[name], "dynamic");
  run("arm-linux-gnueabihf-objcopy", ["--remove-section=.debug_frame", program.executable]);
  const { process } = open(program, ["signals"]);
  expect(ownFrames(process)).toEqual([IN_HANDLERS, PARKED, PARKED]);
  const guessed = [...process.crashedThread!.backtrace()].filter((frame) => frame.guessed && isOwn(frame));
  // Only abort has no entry.
  expect(guessed.map((frame) => frame.function)).toEqual(["give_up"]);
  process.close();
});

it.each(Object.entries(MACHINES))("guesses the frames of %s code that has no tables", (name, machine) => {
  const flags = ["-fno-omit-frame-pointer", "-fno-unwind-tables", "-fno-asynchronous-unwind-tables"];
  const program = build(folder, machine, "dynamic", name === "s390x" ? [...flags, "-mbackchain"] : flags);
  run(`${machine.triple}-objcopy`, ["--remove-section=.debug_frame", program.executable]);
  const { process } = open(program);
  const frames = [...[...process.threads][1].backtrace()].filter(isOwn);
  expect(frames.map((frame) => [frame.function, frame.guessed])).toEqual([
    ["park", false],
    ["worker", true],
  ]);
  process.close();
});
