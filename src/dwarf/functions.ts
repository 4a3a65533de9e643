import { extentsOf, type Extent } from "./ranges.js";
import type { Unit } from "./unit.js";

/** Some of a function's code, and the offset of its entry in the unit. */
export interface FunctionExtent extends Extent {
  readonly offset: number;
}

/** The code of every function in a unit, wherever its entry is: a lambda's can be inside any other. */
export function functionsOf(unit: Unit): FunctionExtent[] {
  const found: FunctionExtent[] = [];
  for (const offset of unit.outline.functions())
    for (const { start, end } of extentsOf(unit.entry(offset))) found.push({ start, end, offset });
  return found;
}
