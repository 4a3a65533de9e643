import { compare, max, partitionPoint } from "../support/numbers.js";
import type { Extent } from "./ranges.js";

/** Finds which of many extents hold an address. They may overlap. */
export class ExtentMap<Item extends Extent> {
  readonly #items: Item[];
  /** The furthest end so far, which says when a search backwards can stop. */
  readonly #reach: bigint[] = [];

  constructor(items: readonly Item[]) {
    this.#items = items.toSorted((a, b) => compare(a.start, b.start));
    for (const { end } of this.#items) this.#reach.push(max(end, this.#reach.at(-1) ?? 0n));
  }

  /** The items that hold `address`: the one that starts nearest first, and of equals the one given first. */
  at(address: bigint): Item[] {
    const items = this.#items;
    const found: Item[] = [];
    let index = partitionPoint(items.length, (at) => items[at].start <= address) - 1;
    for (; index >= 0 && this.#reach[index] > address; index--)
      if (items[index].end > address) found.push(items[index]);
    return found.reverse().sort((a, b) => compare(b.start, a.start));
  }
}
