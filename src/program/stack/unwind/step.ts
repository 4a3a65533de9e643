// What every unwinder is given and gives back: one step from a frame to its caller.
import type { RegisterFacts } from "../../../arch/registers.js";
import { decodeUnsigned } from "../../../bytes/integers.js";
import type { Abi } from "../../../ctypes/abi.js";
import type { AddressSpace } from "../../../memory/address-space.js";

/** The registers that are known, by name. */
export type Registers = Readonly<Record<string, bigint>>;

/** The process, as far as unwinding one frame needs it. */
export interface Machine {
  readonly facts: RegisterFacts;
  readonly abi: Abi;
  readonly memory: AddressSpace;
  readonly signatureMask?: bigint;
}

/** What unwinding one frame found. */
export interface Step {
  /** The canonical frame address: roughly the caller's stack pointer. */
  readonly frameAddress: bigint;
  /** The caller's registers, which have no program counter if this is the outermost frame. */
  readonly registers: Record<string, bigint>;
  /** Where on the stack each of them was saved. The return address is under the program counter's name. */
  readonly savedAt: Record<string, bigint>;
  readonly method: "unwind table" | "signal frame" | "entry frame" | "prologue" | "frame pointer" | "call site";
  /** Why the caller could not be found, although the frame itself was. */
  readonly problem?: string;
}

/** The word at `address`. */
export function readWord(machine: Machine, address: bigint, size = machine.abi.pointerSize): bigint {
  return decodeUnsigned(
    machine.memory.read(BigInt.asUintN(8 * machine.abi.pointerSize, address), size),
    machine.abi.littleEndian,
  );
}

/** A step in which the caller has only its stack pointer and the registers that a call keeps. */
export function startStep(machine: Machine, callee: Registers, frameAddress: bigint, method: Step["method"]): Step {
  const { preserved, sp, frameAddressBias = 0 } = machine.facts;
  const registers: Record<string, bigint> = {};
  for (const name of preserved) if (callee[name] !== undefined) registers[name] = callee[name];
  registers[sp] = BigInt.asUintN(8 * machine.abi.pointerSize, frameAddress - BigInt(frameAddressBias));
  return { frameAddress, registers, savedAt: {}, method };
}

/** Loads one of the caller's registers from the stack. */
export function restore(machine: Machine, step: Step, name: string, address: bigint, size?: number): void {
  step.registers[name] = readWord(machine, address, size);
  step.savedAt[name] = address;
}

/** A return address without its signature, on the machines that sign them. */
export function withoutSignature({ facts, signatureMask }: Machine, address: bigint): bigint {
  return facts.returnSignature?.strip(address, signatureMask) ?? address;
}
