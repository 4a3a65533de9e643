// Finds an entry's parent and next sibling, which DWARF does not store.
import { checkNesting } from "../../support/limits.js";
import { partitionPoint } from "../../support/numbers.js";
import type { Unit } from "../unit.js";

/** Where each entry with children starts and ends. DWARF has no links to parents, and those to siblings are optional. */
export class Outline {
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];
  readonly #parents: number[] = [];

  constructor(unit: Unit) {
    const skimmer = unit.skimmer();
    let [open, depth] = [-1, 0];
    while (skimmer.position < skimmer.bytes.length) {
      const start = skimmer.position;
      const abbrev = skimmer.next();
      if (skimmer.hasChildren) {
        checkNesting(++depth, "A DWARF entry");
        this.#parents.push(open);
        this.#ends.push(skimmer.bytes.length);
        open = this.#starts.push(start) - 1;
      } else if (!abbrev && open >= 0) {
        this.#ends[open] = skimmer.position;
        open = this.#parents[open];
        depth--;
      }
    }
  }

  /** The offset of the entry that holds the one at `offset`; null for the root. */
  parentOf(offset: number): number | null {
    let index = this.#lastBefore(offset);
    while (index >= 0 && this.#ends[index] <= offset) index = this.#parents[index];
    return index < 0 ? null : this.#starts[index];
  }

  /** The offset just past the children of the entry at `offset`. */
  endOf(offset: number): number {
    const index = this.#lastBefore(offset + 1);
    // A damaged reference can land where there is no entry; nothing follows that.
    return this.#starts[index] === offset ? this.#ends[index] : (this.#ends[0] ?? Infinity);
  }

  #lastBefore(offset: number): number {
    return partitionPoint(this.#starts.length, (index) => this.#starts[index] < offset) - 1;
  }
}
