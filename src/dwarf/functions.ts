import { TAG } from "./constants.js";
import { HAS_CODE } from "./index/compiled-abbrev.js";
import { extentsOf, type Extent } from "./ranges.js";
import type { Unit } from "./unit.js";

/** Some of a function's code, and the offset of its entry in the unit. */
export interface FunctionExtent extends Extent {
  readonly offset: number;
}

/** The code of every function in a unit. Outside C, a function such as a lambda can be inside any entry. */
export function functionsOf(unit: Unit): FunctionExtent[] {
  const found: FunctionExtent[] = [];
  const isC = unit.language === "c";
  const skimmer = unit.skimmer();
  while (skimmer.position < skimmer.bytes.length) {
    const offset = skimmer.position;
    skimmer.next();
    if (isC && skimmer.tag !== TAG.subprogram && skimmer.tag !== TAG.lexical_block) skimmer.skipChildrenIfEasy();
    if (skimmer.tag !== TAG.subprogram || !(skimmer.flags & HAS_CODE)) continue;
    for (const { start, end } of extentsOf(unit.entry(offset))) found.push({ start, end, offset });
  }
  return found;
}
