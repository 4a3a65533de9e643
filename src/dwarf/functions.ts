import { AT, TAG } from "./constants.js";
import { extentsOf, type Extent } from "./ranges.js";
import { Skimmer } from "./skimmer.js";
import type { Unit } from "./unit.js";

/** Some of a function's code, and the offset of its entry in the unit. */
export interface FunctionExtent extends Extent {
  readonly offset: number;
}

/** The code of every function in a unit. A lambda or nested function can be inside any entry, so all are visited. */
export function functionsOf(unit: Unit): FunctionExtent[] {
  const found: FunctionExtent[] = [];
  const skimmer = new Skimmer(unit);
  while (skimmer.position < skimmer.bytes.length) {
    const offset = skimmer.position;
    const abbreviation = skimmer.next()?.abbreviation;
    if (abbreviation?.tag !== TAG.subprogram) continue;
    if (!abbreviation.attributes.includes(AT.low_pc) && !abbreviation.attributes.includes(AT.ranges)) continue;
    for (const { start, end } of extentsOf(unit.entry(offset))) found.push({ start, end, offset });
  }
  return found;
}
