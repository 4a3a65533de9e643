import { linuxFactsOf } from "../../arch/index.js";

/** The name of a Linux error number, as in `ENOENT`, or null. `machine` is an ELF machine number. */
export function errnoNamed(number: number, machine: number): string | null {
  const { errors } = linuxFactsOf(machine);
  return errors.names().has(number) ? errors.fullName(number) : null;
}
