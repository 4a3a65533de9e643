import type { SignalTrampoline } from "../../../arch/registers.js";
import { hexDigits } from "../../../bytes/integers.js";
import { readPrefix } from "../../../memory/reading.js";
import { readWord, restore, startStep, withoutSignature, type Machine, type Registers, type Step } from "./step.js";

const LONGEST_TRAMPOLINE = 12;

/** The trampoline whose code is at `pc`. Many have no unwind table, so they are known by their instructions. */
export function trampolineAt({ facts, memory }: Machine, pc: bigint): SignalTrampoline | null {
  const code = hexDigits(readPrefix(memory, pc, LONGEST_TRAMPOLINE));
  return facts.signalTrampolines.find((trampoline) => code.startsWith(trampoline.code)) ?? null;
}

/** Takes the interrupted registers from where the kernel put them. */
export function stepOverSignal(machine: Machine, callee: Registers, { offset, saved }: SignalTrampoline): Step {
  const top = callee[machine.facts.sp];
  const step = startStep(machine, callee, top, "signal frame");
  saved.names.forEach((name, index) => {
    if (!name.startsWith("_")) restore(machine, step, name, top + BigInt(offset + index * saved.size), saved.size);
  });
  return step;
}

/** For a jump to where there is no code: nothing has run since the call, so its return address is still at hand. */
export function stepFromWildCall(machine: Machine, callee: Registers): Step | null {
  const { pc, sp, link, wordSize, frameAddressBias = 0 } = machine.facts;
  if (link && callee[link] === undefined) return null;
  const step = startStep(machine, callee, callee[sp] + BigInt(link ? frameAddressBias : wordSize), "call site");
  if (link) step.registers[pc] = callee[link];
  else restore(machine, step, pc, callee[sp]);
  return step;
}

/** Follows the chain of frame pointers. Code need not keep one, so this is a guess. Null if the chain is not plausible. */
export function stepByFramePointer(machine: Machine, callee: Registers, chain = machine.facts.frameChain): Step | null {
  const { pc, sp, wordSize, frameAddressBias = 0 } = machine.facts;
  const pointer = "register" in chain ? callee[chain.register] : readWord(machine, callee[sp]);
  if (pointer === undefined || pointer < callee[sp] || pointer % BigInt(wordSize) !== 0n) return null;
  const stack = pointer + BigInt("register" in chain ? chain.stack : 0);
  // Without a table, nothing says where the other registers were saved.
  const threadPointer = Object.fromEntries(machine.facts.threadLocal.pointer.map((name) => [name, callee[name]]));
  const step = startStep(machine, threadPointer, stack + BigInt(frameAddressBias), "frame pointer");
  restore(machine, step, pc, pointer + BigInt("register" in chain ? chain.returnAddress : chain.returnAddressInCaller));
  if ("register" in chain) restore(machine, step, chain.register, pointer + BigInt(chain.previous));
  step.registers[pc] = withoutSignature(machine, step.registers[pc]);
  return step;
}
