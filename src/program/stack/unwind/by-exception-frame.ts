import { readWord, restore, startStep, type Machine, type Registers, type Step } from "./step.js";

/** Takes the interrupted registers from where the processor put them; null unless `pc` stands for such a return. */
export function stepOverException(machine: Machine, callee: Registers, pc: bigint): Step | null {
  const frames = machine.facts.exceptionFrames;
  if (frames?.meaningOf(pc) !== "exception") return null;
  const { savedAt, stack } = frames.locate(pc, callee, (address) => readWord(machine, address));
  const step = startStep(machine, callee, stack, "signal frame");
  for (const [name, address] of Object.entries(savedAt)) restore(machine, step, name, address);
  return step;
}
