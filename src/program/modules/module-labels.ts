// A process may have several modules of one name, as after dlmopen(). All but the first are told apart by address.
import { hex } from "../../support/numbers.js";

interface Named {
  readonly name: string;
  readonly start: bigint;
}

function withAddress({ name, start }: Named): string {
  return `${name} at ${hex(start)}`;
}

/** What symbols and types call a module: its name, and its address too if an earlier one of `modules` has that name. */
export function labelOf(module: Named, modules: readonly Named[]): string {
  const first = modules.find(({ name }) => name === module.name) ?? module;
  return first === module ? module.name : withAddress(module);
}

/** The one of `modules` that has `label`. */
export function moduleLabelled<Module extends Named>(
  modules: readonly Module[],
  label?: string | null,
): Module | undefined {
  return modules.find(({ name }) => name === label) ?? modules.find((module) => withAddress(module) === label);
}
