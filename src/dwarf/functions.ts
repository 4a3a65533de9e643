import { compare } from "../support/numbers.js";
import type { Entry } from "./entry.js";
import { ExtentMap } from "./extent-map.js";
import { sketchesAt, type Sketch } from "./index/outline.js";
import { extentsOf, type Extent } from "./ranges.js";
import type { Unit } from "./unit.js";

/** Going through a unit's sketches is quicker than decoding its functions, until it has been done this often. */
const LOOKUPS_BEFORE_DECODING = 256;

/** Some of a function's code, and the offset of its entry in the unit. */
interface FunctionExtent extends Extent {
  readonly offset: number;
}

/** The code of every function in a unit, wherever its entry is: a lambda's can be inside any other. */
export function functionsOf(unit: Unit, sketches = unit.outline.functions()): FunctionExtent[] {
  const found: FunctionExtent[] = [];
  for (const { offset } of sketches)
    for (const { start, end } of extentsOf(unit.entry(offset))) found.push({ start, end, offset });
  return found;
}

/** Finds a unit's functions by address. */
export class FunctionMap {
  readonly #unit: Unit;
  #parts: { sketched: Sketch[]; decoded: ExtentMap<FunctionExtent> };
  #lookups = 0;

  constructor(unit: Unit) {
    const sketches = unit.outline.functions();
    const unknown = sketches.filter(({ size }) => size < 0);
    this.#unit = unit;
    this.#parts = { sketched: sketches, decoded: new ExtentMap(functionsOf(unit, unknown)) };
  }

  /** Of the functions that hold `address`, the one that starts nearest. */
  at(address: bigint): Entry | null {
    const unit = this.#unit;
    if (++this.#lookups === LOOKUPS_BEFORE_DECODING)
      this.#parts = { sketched: [], decoded: new ExtentMap(functionsOf(unit)) };
    const { sketched, decoded } = this.#parts;
    const near = functionsOf(unit, sketchesAt(sketched, address));
    const holders = [...decoded.at(address), ...near.filter(({ start, end }) => start <= address && address < end)];
    // An assembler describes each alias of a function, and gdb goes by the last.
    const [found] = holders.sort((a, b) => compare(b.start, a.start) || b.offset - a.offset);
    return found ? unit.entry(found.offset) : null;
  }
}
