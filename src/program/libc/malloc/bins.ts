// Follows an arena's doubly linked bins, to say which each free chunk is in and whether its links are whole.
import { hex } from "../../../support/numbers.js";
import { type Arena, BINS } from "./arenas.js";
import { type BlockList, type Damage, PLACE, PLACES } from "./block-list.js";
import type { Words } from "./words.js";

const FIRST_LARGE_BIN = 64;

/** A free list that goes wrong at the block `index`. */
export function brokenList(blocks: BlockList, index: number, what: string): Damage {
  const message = `It is free, in a ${PLACES[blocks.places[index]]}, and ${what}; it was probably written to after it was freed`;
  return { kind: "broken free list", address: blocks.addresses[index], suspect: index, message };
}

/** Follows one bin forwards, or else backwards, claiming its chunks. Gives what broke it off, if anything. */
function follow(words: Words, blocks: BlockList, head: number, place: number, isForwards: boolean): Damage | null {
  const header = 2 * words.size;
  const [onward, back] = isForwards ? [header, header + words.size] : [header + words.size, header];
  let from = -1;
  for (let before = head, chunk = words.at(head + onward); chunk !== head; chunk = words.at(chunk + onward)) {
    const index = blocks.startingAt(chunk + header);
    if (index < 0 || (blocks.places[index] !== PLACE.none && blocks.places[index] !== PLACE.damaged)) {
      const what = `links to ${hex(chunk)}, which is no free chunk`;
      if (from >= 0) return brokenList(blocks, from, what);
      return {
        kind: "broken free list",
        address: head + onward,
        suspect: -1,
        message: `An arena's ${PLACES[place]} ${what}`,
      };
    }
    blocks.places[index] = place;
    if (words.at(chunk + back) !== before)
      return brokenList(blocks, index, "does not link back to the chunk before it");
    before = chunk;
    from = index;
  }
  return null;
}

/** Claims the chunks in each of an arena's bins. */
export function readBins(words: Words, blocks: BlockList, arena: Arena, damage: Damage[]): void {
  for (let bin = 1; bin < BINS; bin++) {
    const head = arena.bins + 2 * (bin - 2) * words.size;
    const place = bin === 1 ? PLACE.unsorted : bin < FIRST_LARGE_BIN ? PLACE.small : PLACE.large;
    const broken = follow(words, blocks, head, place, true);
    if (!broken) continue;
    damage.push(broken);
    follow(words, blocks, head, place, false);
  }
}
