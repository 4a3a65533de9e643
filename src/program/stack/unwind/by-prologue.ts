import type { Effect, InstructionSet } from "../../../arch/registers.js";
import { attempt } from "../../../support/errors.js";
import { trampolineAt } from "./by-convention.js";
import { readWord, restore, startStep, type Machine, type Registers, type Step } from "./step.js";

const LONGEST_PROLOGUE = 512n;
const LONGEST_SEARCH = 8192n;
const MOST_CANDIDATES = 4;

/** The code that a frame is running. */
interface RunningCode {
  readonly instructions: InstructionSet;
  /** Whether it stopped at its program counter, so that the link register may still hold its return address. */
  readonly isStopped: boolean;
  /** Where the function that holds an address starts, if a symbol says. */
  functionStart(address: bigint): bigint | null;
  isCode(address: bigint): boolean;
}

/** What a prologue did. Depths are in bytes below the caller's stack pointer. */
interface Layout {
  depth: number;
  readonly saved: Map<string, number>;
  anchor?: { register: string; depth: number };
}

function decodeAt(machine: Machine, set: InstructionSet, address: bigint): Effect & { length: number } {
  const half = (at: bigint): number =>
    attempt(
      () => Number(readWord(machine, at, 2)),
      () => 0,
    );
  return set.decode(half(address), half(address + 2n));
}

function readPrologue(machine: Machine, set: InstructionSet, start: bigint, pc: bigint): Layout {
  const { preserved, link } = machine.facts;
  const layout: Layout = { depth: 0, saved: new Map() };
  for (let address = start; address < pc && address < start + LONGEST_PROLOGUE;) {
    const { length, grows = 0, saves = [], anchors, flow } = decodeAt(machine, set, address);
    // An early return may come before the prologue.
    if (flow === "call" || (flow === "leave" && layout.depth > 0)) break;
    layout.depth += grows;
    for (const [name, offset] of saves) {
      if ((name === link || preserved.includes(name)) && !layout.saved.has(name))
        layout.saved.set(name, layout.depth - offset);
    }
    if (anchors) layout.anchor ??= { register: anchors[0], depth: layout.depth - anchors[1] };
    address += BigInt(length);
  }
  return layout;
}

/** Where the prologue may be: at the function's symbol, or without one, where the stack was last made to grow. */
function* possibleStarts(machine: Machine, code: RunningCode, pc: bigint): Generator<bigint> {
  const known = code.functionStart(code.isStopped ? pc : pc - 1n);
  if (known !== null) return yield known;
  const stride = BigInt(code.instructions.alignment);
  let count = 0;
  for (let address = pc - stride; address > pc - LONGEST_SEARCH && count < MOST_CANDIDATES; address -= stride) {
    if (!code.isCode(address)) return;
    if (!decodeAt(machine, code.instructions, address).grows) continue;
    if (code.functionStart(address) !== null) return;
    // A function with a variable number of arguments pushes those first.
    const pushed = decodeAt(machine, code.instructions, address - stride).saves?.[0]?.[0];
    const pushesBefore = pushed && machine.facts.pushedArguments?.includes(pushed);
    yield pushesBefore ? address - stride : address;
    count++;
  }
}

/** Whether something could return to `address`, which is what tells a right guess from a wrong one. */
function isReturnAddress(machine: Machine, code: RunningCode, address: bigint): boolean {
  const { instructionSets } = machine.facts;
  const [set, pc] = [instructionSets?.[Number(address & 1n)], address & ~1n];
  if (!set || !code.isCode(pc - 1n)) return false;
  const followsCall = [2, 4].some((size) => {
    const { length, flow } = decodeAt(machine, set, pc - BigInt(size));
    return flow === "call" && length === size;
  });
  return followsCall || trampolineAt(machine, pc) !== null;
}

function undo(machine: Machine, callee: Registers, { saved }: Layout, top: bigint): Step {
  const { pc, link } = machine.facts;
  const step = startStep(machine, callee, top, "prologue");
  for (const [name, depth] of saved)
    restore(machine, step, name === link ? pc : name, top - BigInt(depth), /^d\d/.test(name) ? 8 : undefined);
  if (!saved.has(link!)) step.registers[pc] = callee[link!];
  return step;
}

/** Reads how a function set up its frame, and undoes that. On Arm and RISC-V, much of the C library has no table. */
export function stepByPrologue(machine: Machine, callee: Registers, code: RunningCode): Step | null {
  const { pc, sp, link } = machine.facts;
  for (const start of possibleStarts(machine, code, callee[pc])) {
    const layout = readPrologue(machine, code.instructions, start, callee[pc]);
    const { anchor, depth, saved } = layout;
    if (!saved.has(link!) && !code.isStopped) continue;
    // The frame pointer comes first, because alloca moves the stack pointer.
    const least = callee[sp] + BigInt(depth);
    const anchored = anchor && (callee[anchor.register] ?? 0n) + BigInt(anchor.depth);
    for (const top of anchored && anchored > least ? [anchored, least] : [least]) {
      const step = attempt(
        () => undo(machine, callee, layout, top),
        () => null,
      );
      if (step?.registers[pc] && isReturnAddress(machine, code, step.registers[pc])) return step;
    }
  }
  return null;
}
