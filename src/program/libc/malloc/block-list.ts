// Every block of a heap in ascending order, held in typed arrays since there may be many millions.
import { doubled } from "../../../support/typed-arrays.js";
import { partitionPoint } from "../../../support/numbers.js";
import type { Extent } from "./words.js";

const MOST_ROOM = 2 ** 25;

/** Where malloc keeps a block. Those from `tcache` on are free. "damaged" is a used block with a broken header. */
export const PLACES = [
  "used",
  "mmapped",
  "damaged",
  "thread cache",
  "tcache",
  "fast bin",
  "unsorted bin",
  "small bin",
  "large bin",
  "top",
  "no bin",
] as const;

/** The index of each of `PLACES`. */
export const PLACE = {
  used: 0,
  mmapped: 1,
  damaged: 2,
  threadCache: 3,
  tcache: 4,
  fast: 5,
  unsorted: 6,
  small: 7,
  large: 8,
  top: 9,
  none: 10,
} as const;

/** Something wrong with a heap. Addresses are those that malloc returned. */
export interface Damage {
  readonly kind: "broken header" | "broken free list";
  readonly address: number;
  /** The block that was probably written past its end, or after it was freed; -1 if there is no telling. */
  readonly suspect: number;
  readonly message: string;
}

/** Neighbouring blocks, with a table that says which to search for each granule of memory. */
interface Run extends Extent {
  /** One over the granule, since multiplying is quicker. */
  readonly scale: number;
  readonly firstIn: Int32Array;
}

/** The blocks of a heap, by index. Add them in ascending order, and then `seal` it. */
export class BlockList {
  count = 0;
  /** What malloc returned. */
  addresses: Float64Array;
  /** Usable sizes. */
  sizes: Float64Array;
  places: Uint8Array;
  #runs: Run[] = [];
  #lastRun: Run = { start: 0, end: 0, scale: 1, firstIn: new Int32Array(0) };
  /** No block lies outside these. */
  lowest = 0;
  highest = 0;

  /** Pages that are never written cost nothing, so room for the `most` blocks that there could be saves copying. */
  constructor(most: number) {
    const room = Math.min(Math.ceil(most) + 1, MOST_ROOM);
    this.addresses = new Float64Array(room);
    this.sizes = new Float64Array(room);
    this.places = new Uint8Array(room);
  }

  add(address: number, size: number, place: number): void {
    if (this.count === this.addresses.length) {
      this.addresses = doubled(this.addresses);
      this.sizes = doubled(this.sizes);
      this.places = doubled(this.places);
    }
    this.addresses[this.count] = address;
    this.sizes[this.count] = size;
    this.places[this.count++] = place;
  }

  isFree(index: number): boolean {
    return this.places[index] >= PLACE.tcache;
  }

  /** Builds the tables that `indexOf` needs. `starts` has the index of the first block of each stretch of memory. */
  seal(starts: readonly number[]): void {
    const bounds = [...new Set([...starts, this.count])];
    this.#runs = bounds.slice(1).map((end, index) => this.#run(bounds[index], end));
    this.lowest = this.#runs[0]?.start ?? 0;
    this.highest = this.#runs.at(-1)?.end ?? 0;
  }

  /** The block that holds `address`, or -1. */
  indexOf(address: number): number {
    if (!(address >= this.lowest && address < this.highest)) return -1;
    let run = this.#lastRun;
    if (address < run.start || address >= run.end) {
      run = this.#runs[this.#runsUpTo(address) - 1];
      if (address >= run.end) return -1;
      this.#lastRun = run;
    }
    const { addresses } = this;
    const slot = ((address - run.start) * run.scale) | 0;
    let low = run.firstIn[slot];
    let high = run.firstIn[slot + 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (addresses[middle] <= address) low = middle;
      else high = middle - 1;
    }
    return address < addresses[low] + this.sizes[low] ? low : -1;
  }

  /** The block that starts at exactly `address`, or -1. */
  startingAt(address: number): number {
    const index = this.indexOf(address);
    return index >= 0 && this.addresses[index] === address ? index : -1;
  }

  #runsUpTo(address: number): number {
    return partitionPoint(this.#runs.length, (index) => this.#runs[index].start <= address);
  }

  #run(first: number, past: number): Run {
    const { addresses, sizes } = this;
    const [start, end] = [addresses[first], addresses[past - 1] + sizes[past - 1]];
    const granule = 2 ** Math.ceil(Math.log2((2 * (end - start)) / (past - first) + 1));
    const firstIn = new Int32Array(Math.floor((end - start) / granule) + 2);
    for (let slot = 0, index = first; slot < firstIn.length; slot++) {
      while (index + 1 < past && addresses[index + 1] <= start + slot * granule) index++;
      firstIn[slot] = index;
    }
    return { start, end, scale: 1 / granule, firstIn };
  }
}
