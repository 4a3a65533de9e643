// Mends a guess made from a frame pointer where calls use a link register, as in musl on AArch64. A leaf function has no
// frame record there, and a record need not be at the top of its frame. The caller's own unwind table settles both.
import type { FrameRow } from "../../../dwarf/cfi.js";
import { withoutSignature, type Machine, type Registers, type Step } from "./step.js";

/** The frame that a guess was made for. */
interface Guessed {
  readonly host: Machine;
  readonly registers: Registers;
  readonly isStopped: boolean;
  /** The unwind table's row for the call that returns to an address. */
  rowBefore(address: bigint): FrameRow | null;
}

/** A link register that leads to code with a table is no leftover from a call of this function, which has none. */
function fromLeaf({ host, registers, isStopped, rowBefore }: Guessed, step: Step, pointer: string): Step | null {
  const { pc, sp, link } = host.facts;
  const address = isStopped && registers[link!] ? withoutSignature(host, registers[link!]) : null;
  if (address === null || address === step.registers[pc] || !rowBefore(address)) return null;
  const own = { [pc]: address, [sp]: registers[sp], [pointer]: registers[pointer] };
  return { ...step, frameAddress: registers[sp], registers: { ...step.registers, ...own }, savedAt: {} };
}

/** The caller's table says how far its stack pointer is from its own frame record. */
function withCallersStack({ host, registers, rowBefore }: Guessed, step: Step, pointer: string): Step {
  const { pc, sp, dwarf } = host.facts;
  const row = rowBefore(step.registers[pc]);
  if (!row || row.frameAddress.expression || dwarf[row.frameAddress.register] !== sp) return step;
  const [, rule] = [...row.registers].find(([column]) => dwarf[column] === pointer) ?? [];
  if (rule?.kind !== "offset") return step;
  const stack = step.registers[pointer] - BigInt(rule.offset) - BigInt(row.frameAddress.offset);
  return stack < registers[sp] ? step : { ...step, frameAddress: stack, registers: { ...step.registers, [sp]: stack } };
}

/** `step`, or a better one if it followed a frame pointer into code that has a table. */
export function mendedGuess(frame: Guessed, step: Step): Step {
  const { link, frameChain, instructionSets } = frame.host.facts;
  if (step.method !== "frame pointer" || !link || instructionSets || !("register" in frameChain)) return step;
  return withCallersStack(frame, fromLeaf(frame, step, frameChain.register) ?? step, frameChain.register);
}
