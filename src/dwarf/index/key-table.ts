import { partitionPoint } from "../../support/numbers.js";
import type { Entry } from "../entry.js";
import type { Run } from "./run.js";

const KEYS_PER_BUCKET = 8;

/** A hash table of the keys of all runs, for work that looks up so many names that searching each run is too slow. */
export class KeyTable {
  readonly #runs: readonly Run[];
  /** Keys are numbered from 1 through all the runs. This is the number of each run's first. */
  readonly #firsts: number[] = [];
  /** The number of the first key in each bucket, and of the key that follows each in its bucket; 0 for none. */
  readonly #heads: Uint32Array;
  readonly #next: Uint32Array;

  constructor(runs: readonly Run[]) {
    this.#runs = runs;
    let number = 1;
    for (const { keys } of runs) {
      this.#firsts.push(number);
      number += keys.length;
    }
    this.#heads = new Uint32Array(Math.ceil(number / KEYS_PER_BUCKET) | 1);
    this.#next = new Uint32Array(number);
    // Going backwards leaves each bucket in the order of the file.
    for (const { keys } of runs.toReversed()) {
      for (let at = keys.length - 1; at >= 0; at--) {
        const bucket = this.#bucketOf(keys[at]);
        this.#next[--number] = this.#heads[bucket];
        this.#heads[bucket] = number;
      }
    }
  }

  /** The entries that have `key`, in the order of the file. */
  *entriesWithKey(key: number): Iterable<Entry> {
    const firsts = this.#firsts;
    for (let number = this.#heads[this.#bucketOf(key)]; number !== 0; number = this.#next[number]) {
      const index = partitionPoint(firsts.length, (each) => firsts[each] <= number) - 1;
      const [run, at] = [this.#runs[index], number - firsts[index]];
      if (run.keys[at] === key) yield run.entry(at);
    }
  }

  #bucketOf(key: number): number {
    return (key >>> 2) % this.#heads.length;
  }
}
