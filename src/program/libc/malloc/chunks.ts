// Walks the chunks of one stretch of an arena's memory, and picks up the chain again after damage.
import { alignUp, hex } from "../../../support/numbers.js";
import type { Arena, MallocLayout } from "./arenas.js";
import { type BlockList, type Damage, PLACE } from "./block-list.js";
import type { Extent, Words } from "./words.js";

/** The flags in the low bits of a chunk's size. */
export const [PREV_INUSE, IS_MMAPPED, NON_MAIN_ARENA] = [1, 2, 4];
/** How many sound headers in a row it takes to believe that the chain has been found again. */
const PROOF_LENGTH = 16;
const CHUNKS_PER_REPORT = 2 ** 16;

/** Memory that an arena has cut into chunks. It ends in the arena's top chunk, or else in fence posts. */
export interface Stretch extends Extent {
  readonly arena: Arena;
}

/** Reads the chunks of one stretch. */
export class ChunkChain {
  readonly #words: Words;
  readonly #layout: MallocLayout;
  readonly #stretch: Stretch;
  /** The top chunk if it is in this stretch, and otherwise the stretch's end. */
  readonly #last: number;
  readonly #hasTop: boolean;

  constructor(words: Words, layout: MallocLayout, stretch: Stretch) {
    this.#words = words;
    this.#layout = layout;
    this.#stretch = stretch;
    const { top } = stretch.arena;
    this.#hasTop = top >= stretch.start && top < stretch.end;
    this.#last = this.#hasTop ? top : stretch.end;
  }

  /** The first address from `from` on at which a chunk could start. */
  align(from: number): number {
    const header = 2 * this.#words.size;
    return alignUp(from + header, this.#layout.alignment) - header;
  }

  /** Where the chain from `chunk` ends, past its top chunk or fence posts; -1 if it is broken on the way. */
  endFrom(chunk: number): number {
    for (let size; chunk !== this.#last; chunk += size) {
      const pastFence = this.#pastFence(chunk);
      if (pastFence > 0) return pastFence;
      size = this.#soundSize(chunk);
      if (size === 0) return -1;
    }
    return this.#hasTop ? chunk + this.#sizeOf(this.#header(chunk)) : -1;
  }

  /** The first chunk in `from` up to `before` from which the chain is sound; -1 if there is none. */
  find(from: number, before = this.#last): number {
    for (let chunk = this.align(from); chunk < before; chunk += this.#layout.alignment)
      if (this.#leadsOn(chunk)) return chunk;
    return -1;
  }

  /** Adds every chunk to `blocks`. Those that their neighbours call free are in "no bin" until a bin claims them. */
  walk(blocks: BlockList, damage: Damage[], advance: (bytes: number) => void): void {
    const word = this.#words.size;
    const first = blocks.count;
    let chunk = this.align(this.#stretch.start);
    let reported = chunk;
    /** The size of the chunk before, or 0 where that is not known. */
    let before = 0;
    while (chunk < this.#last) {
      const size = this.#soundSize(chunk);
      const pastFence =
        size === 0 || chunk + size + 2 * this.#layout.smallest >= this.#stretch.end ? this.#pastFence(chunk) : 0;
      if ((size === 0 && pastFence === 0) || (before > 0 && !this.#settleBefore(blocks, chunk, before))) {
        chunk = this.#skipDamage(blocks, damage, chunk, first);
        before = 0;
      } else if (pastFence > 0) {
        // In the main arena, whatever else called sbrk has its memory here, and the chunks go on after it.
        const next = this.#hasTop ? this.find(pastFence) : -1;
        chunk = next < 0 ? this.#last : next;
        before = 0;
      } else {
        blocks.add(chunk + 2 * word, size - word, PLACE.used);
        chunk += size;
        before = size;
      }
      if (blocks.count % CHUNKS_PER_REPORT === 0) {
        advance(chunk - reported);
        reported = chunk;
      }
    }
    if (this.#hasTop) this.#addTop(blocks, damage, first);
  }

  #header(chunk: number): number {
    return this.#words.at(chunk + this.#words.size);
  }

  #sizeOf(header: number): number {
    return header - (header & 7);
  }

  /** The size of the chunk at `chunk`, or 0 if its header cannot be right. */
  #soundSize(chunk: number): number {
    if (chunk + this.#layout.smallest > this.#last) return 0;
    const header = this.#header(chunk);
    const size = this.#sizeOf(header);
    const forbidden = this.#stretch.arena.isMain ? IS_MMAPPED | NON_MAIN_ARENA : IS_MMAPPED;
    const isSound =
      (header & forbidden) === 0 && (size & (this.#layout.alignment - 1)) === 0 && size >= this.#layout.smallest;
    return isSound && chunk + size <= this.#last ? size : 0;
  }

  /** The address past the fence posts that start at `chunk`, or 0 if none do. */
  #pastFence(chunk: number): number {
    const post = 2 * this.#words.size;
    const { end, arena } = this.#stretch;
    if (chunk + 2 * post > end) return 0;
    const size = this.#sizeOf(this.#header(chunk));
    if (!arena.isMain) {
      // A thread's heap ends in an empty header, after one short chunk that is marked as used.
      const isNearEnd =
        !this.#hasTop &&
        size > 0 &&
        size < 2 * this.#layout.smallest &&
        end - chunk - size <= 2 * this.#layout.smallest;
      const isFence = isNearEnd && chunk + size + post <= end && (this.#header(chunk) & NON_MAIN_ARENA) === 0;
      return isFence && this.#header(chunk + size) === PREV_INUSE ? end : 0;
    }
    let past = chunk;
    while (past + post <= end && this.#sizeOf(this.#header(past)) === post) past += post;
    return past - chunk >= 2 * post ? past : 0;
  }

  /** Marks the last block as free if the chunk after it says so. False if it says so but gives the wrong size. */
  #settleBefore(blocks: BlockList, chunk: number, before: number): boolean {
    if (this.#header(chunk) & PREV_INUSE) return true;
    if (this.#words.at(chunk) !== before) return false;
    blocks.places[blocks.count - 1] = PLACE.none;
    return true;
  }

  #leadsOn(chunk: number): boolean {
    for (let count = 0, before = 0; count < PROOF_LENGTH; count++) {
      if (chunk === this.#last) return this.#hasTop;
      if (count > 0 && this.#pastFence(chunk) > 0) return true;
      const size = this.#soundSize(chunk);
      if (size === 0) return false;
      if (before > 0 && (this.#header(chunk) & PREV_INUSE) === 0 && this.#words.at(chunk) !== before) return false;
      chunk += size;
      before = size;
    }
    return true;
  }

  /** Reports the bad header at `chunk`, covers the damage with one block, and gives the next sound chunk. */
  #skipDamage(blocks: BlockList, damage: Damage[], chunk: number, first: number): number {
    const word = this.#words.size;
    const { smallest } = this.#layout;
    // An overwritten size can look sound, and then it is the header before that led here.
    const earlier =
      blocks.count > first && blocks.places[blocks.count - 1] === PLACE.used
        ? blocks.addresses[blocks.count - 1] - 2 * word
        : chunk;
    if (earlier < chunk && this.#looksOverwritten(earlier, chunk)) {
      blocks.count--;
      chunk = earlier;
    }
    const found = this.find(chunk + smallest);
    const next = found < 0 ? this.#last : found;
    damage.push(this.#brokenHeader(blocks, chunk, first, "which cannot be right"));
    blocks.add(chunk + 2 * word, Math.max(next - chunk - word, 1), PLACE.damaged);
    return next;
  }

  /** Whether the size of `earlier`, which leads to the bad header at `chunk`, is more likely to be the one that was hit. */
  #looksOverwritten(earlier: number, chunk: number): boolean {
    const sizeAt = earlier + this.#words.size;
    const byte = this.#words.small(sizeAt, 1);
    const endsRunOfBytes = byte !== 0 && byte === this.#words.small(sizeAt - 1, 1);
    return endsRunOfBytes || this.find(earlier + this.#layout.smallest, chunk) >= 0;
  }

  #brokenHeader(blocks: BlockList, chunk: number, first: number, why: string): Damage {
    const { memory, size: word, littleEndian } = this.#words;
    const bytes = Buffer.from(memory.read(chunk + word, word));
    const header = `0x${(littleEndian ? bytes.reverse() : bytes).toString("hex").replace(/^0+(?=.)/, "")}`;
    const suspect = blocks.count > first ? blocks.count - 1 : -1;
    const blame = suspect < 0 ? "" : `; the block before it, at ${hex(blocks.addresses[suspect])}, probably overflowed`;
    return {
      kind: "broken header",
      address: chunk + 2 * word,
      suspect,
      message: `Its size field is ${header}, ${why}${blame}`,
    };
  }

  #addTop(blocks: BlockList, damage: Damage[], first: number): void {
    const word = this.#words.size;
    const size = this.#stretch.end - this.#last;
    if (this.#header(this.#last) !== size + PREV_INUSE)
      damage.push(this.#brokenHeader(blocks, this.#last, first, `but it is the top chunk and has ${hex(size)} bytes`));
    blocks.add(this.#last + 2 * word, size - 2 * word, PLACE.top);
  }
}
