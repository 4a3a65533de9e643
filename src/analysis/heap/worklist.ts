// The blocks that a search has yet to visit.
import { doubled } from "../../support/typed-arrays.js";

/** Putting a round in order costs a pass over every block, which pays once the round has this share of them. */
const SHARE_WORTH_ORDERING = 1 / 64;

/**
 * Gives blocks back a round at a time. A large round comes in order of address, since visiting a hash table's entries
 * in the order of its buckets would miss the processor's cache at every step.
 */
export class Worklist {
  #round = new Int32Array(1024);
  #left = 0;
  #next = new Int32Array(1024);
  #added = 0;

  constructor(private readonly blockCount: number) {}

  add(block: number): void {
    if (this.#added === this.#next.length) this.#next = doubled(this.#next);
    this.#next[this.#added++] = block;
  }

  /** The next block, or -1 if there is none. */
  take(): number {
    if (this.#left === 0) this.#startRound();
    return this.#left > 0 ? this.#round[--this.#left] : -1;
  }

  #startRound(): void {
    const round = this.#next;
    this.#next = this.#round;
    this.#round = round;
    this.#left = this.#added;
    this.#added = 0;
    if (this.#left > this.blockCount * SHARE_WORTH_ORDERING) this.#putInOrder();
  }

  #putInOrder(): void {
    const round = this.#round;
    const bits = new Int32Array((this.blockCount >> 5) + 1);
    for (let index = 0; index < this.#left; index++) bits[round[index] >> 5] |= 1 << round[index];
    let count = 0;
    for (let word = bits.length - 1; word >= 0; word--) {
      for (let rest = bits[word]; rest !== 0;) {
        const bit = 31 - Math.clz32(rest);
        round[count++] = 32 * word + bit;
        rest ^= 1 << bit;
      }
    }
    this.#left = count;
  }
}
