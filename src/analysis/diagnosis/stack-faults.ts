// The faults that come of a stack: running out of it, and returning through a part that was overwritten.
import { spansAround } from "../../memory/ranges.js";
import { frameName } from "../../program/stack/frame-names.js";
import type { Mapping } from "../../program/target.js";
import { hex } from "../../support/numbers.js";
import { withoutTemplateArguments } from "../../support/templates.js";
import { plural, visible } from "../../support/text.js";
import type { Crash, Finding } from "./crash.js";
import type { Fault } from "./signals.js";

/** A function may write this far below the stack pointer: in its red zone, or as it makes its frame. */
const BELOW_POINTER = 0x400n;
/** An instruction that adds to the stack pointer itself may reach further, as a stack probe does. */
const PROBE_REACH = 0x20000n;
/** A stack pointer this close to a stack is taken to have left it, even if no caller can be found there. */
const NEAR = 0x10000n;
const FRAMES_CHECKED = 4;
const FEWEST_REPEATS = 8;

/** The stack that the thread has run off the end of, if its fault is at the stack pointer and just that. */
function exhaustedStack(crash: Crash, { frame, access }: Fault, address: bigint): Mapping | null {
  const sp = crash.stackPointer(frame);
  const isFromPointer = access?.base?.register === crash.process.target.architecture.registers?.sp;
  // gcore says that a guard page can be read.
  if (address < sp - (isFromPointer ? PROBE_REACH : BELOW_POINTER) || crash.permits(address, "w") !== false)
    return null;
  const outer = crash.frames.slice(frame.index, frame.index + FRAMES_CHECKED).map(({ facts }) => facts.frameAddress);
  const used = outer.flatMap((at) => (at && crash.permits(at - 1n, "w") ? [crash.memory.mappingAt(at - 1n)!] : []));
  const above = spansAround(crash.memory.facts.mappings, address)[1];
  const stack = used[0] ?? (above?.permissions?.includes("w") && above.start - sp <= NEAR ? above : null);
  if (!stack || address >= stack.start) return null;
  // With room still left, a pointer that happens to lead below the stack is only a bad pointer.
  return sp < stack.start || isFromPointer || sp - address <= BELOW_POINTER ? stack : null;
}

/** Says which function recurs among `frames`, if one does. */
export function recursionIn(frames: Crash["frames"]): string | null {
  const counts = new Map<string, number>();
  for (const name of frames.map(frameName)) counts.set(name, (counts.get(name) ?? 0) + 1);
  const [name, count] = [...counts].reduce((most, entry) => (entry[1] > most[1] ? entry : most), ["", 0]);
  if (count < FEWEST_REPEATS) return null;
  return `${visible(withoutTemplateArguments(name))} is ${count} of the innermost ${frames.length} frames.`;
}

/** A stack overflow, if that is what a fault at `address` is. */
export function stackOverflow(crash: Crash, fault: Fault, address: bigint): Finding | null {
  const stack = exhaustedStack(crash, fault, address);
  if (!stack) return null;
  const sp = crash.stackPointer(fault.frame);
  const left = sp < stack.start ? `${plural(stack.start - sp, "byte")} below` : "at the end of";
  return {
    kind: "stack overflow",
    what: "The stack overflowed",
    frame: crash.ownFrame(fault.frame.index),
    evidence: [
      `The stack pointer, ${hex(sp)}, is ${left} the thread's stack of ${plural(stack.size / 1024n, "KiB", "KiB")}.`,
      recursionIn(crash.frames.slice(fault.frame.index)),
    ],
  };
}

/** Whether the thread got to where there is no code, or tried to, by returning. */
function isReturn(crash: Crash, { frame, instruction }: Fault, target: bigint): boolean {
  const { registers, faults } = crash.process.target.architecture;
  if (instruction) return faults?.returns?.test(instruction.mnemonic) ?? false;
  // A call would have left a way back. Zero is too common a word to prove that it was popped.
  if (crash.frames.length > frame.index + 1) return false;
  if (registers?.link) return ((frame.registers[registers.link] ?? ~target) | 3n) === (target | 3n);
  return target !== 0n && crash.memory.word(crash.stackPointer(frame), -1) === target;
}

/** Stack smashing, if a function returned to `target`, where there is no code. */
export function smashedReturn(crash: Crash, fault: Fault, target: bigint): Finding | null {
  if (!isReturn(crash, fault, target)) return null;
  return {
    kind: "stack smashing",
    what: "A return address on the stack was overwritten",
    frame: crash.ownFrame(fault.frame.index),
    evidence: [`The function returned to ${hex(target)}, where there is no code.`],
  };
}
