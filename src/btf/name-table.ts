// Finds numbered things by name, hashing the names where they lie so that no string is made.
import { encodeText } from "../support/text.js";

const BYTES_HASHED = 256;

/** A hash of the string at `start`. */
export function hashString(bytes: Uint8Array, start: number): number {
  const end = Math.min(bytes.length, start + BYTES_HASHED);
  let hash = 0;
  for (let at = start; at < end && bytes[at] !== 0; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash ^ (hash >>> 15);
}

/** A chained hash table of the numbers below a count. */
export class NameTable {
  readonly #heads: Int32Array;
  readonly #next: Int32Array;

  /** `hashOf` gives null for a number that has no name. */
  constructor(count: number, hashOf: (index: number) => number | null) {
    const heads = new Int32Array(2 ** Math.ceil(Math.log2(count + 1))).fill(-1);
    const next = new Int32Array(count);
    for (let index = count - 1; index >= 0; index--) {
      const hash = hashOf(index);
      if (hash === null) continue;
      next[index] = heads[hash & (heads.length - 1)];
      heads[hash & (heads.length - 1)] = index;
    }
    this.#heads = heads;
    this.#next = next;
  }

  /** The numbers that may be called `name`, in ascending order. */
  *candidates(name: string): Iterable<number> {
    const bucket = hashString(encodeText(name), 0) & (this.#heads.length - 1);
    for (let index = this.#heads[bucket]; index >= 0; index = this.#next[index]) yield index;
  }
}
