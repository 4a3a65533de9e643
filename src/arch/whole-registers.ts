// Vector registers that grew, and that stubs and cores give in pieces.
import type { WholeRegisters } from "./registers.js";

/** Adds each whole register of which both halves are known. */
export function joinRegisters(wholes: WholeRegisters | undefined, registers: Record<string, bigint>): void {
  for (const { name, low, high, halfBits } of wholes ?? []) {
    const [lower, upper] = [registers[low], registers[high]];
    if (lower !== undefined && upper !== undefined) registers[name] = upper ? (upper << halfBits) | lower : lower;
  }
}

/** The registers that hold `value` if it is put in the register `name`, each with its share. */
export function splitRegister(wholes: WholeRegisters | undefined, name: string, value: bigint): [string, bigint][] {
  const whole = wholes?.find((candidate) => candidate.name === name);
  if (!whole) return [[name, value]];
  const { low, high, halfBits } = whole;
  return [...splitRegister(wholes, low, value), ...splitRegister(wholes, high, value >> halfBits)];
}
