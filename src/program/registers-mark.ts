// Users get registers as a plain object, which they may compare or copy, so its class cannot say what it is.
import type { Domain } from "../domain/domain.js";

const owners = new WeakMap<object, Domain>();

/** Notes that `registers` are those of a thread or frame of `process`, on their way to the user, and gives them back. */
export function markRegisters<Registers extends object>(registers: Registers, process: Domain): Registers {
  owners.set(registers, process);
  return registers;
}

/** The process, if `subject` is the `registers` of one of its threads or frames. */
export function ownerOfRegisters(subject: unknown): Domain | undefined {
  return owners.get(subject as object);
}
