// Follows malloc's singly linked lists: each thread's cache, and the fast bins. Their chunks still look used.
import { hex } from "../../../support/numbers.js";
import { plural } from "../../../support/text.js";
import type { Arena, MallocLayout } from "./arenas.js";
import { brokenList } from "./bins.js";
import { type BlockList, type Damage, PLACE, PLACES } from "./block-list.js";
import { type Words, xor } from "./words.js";

/** The first glibc 2.N to disguise each link with its own address, which is called safe-linking. */
const SAFE_LINKING_SINCE = 32;
const SMALL_CACHE_BINS = 64;
/** `tcache_perthread_struct` is an array of counts and then one of lists. It changed in glibc 2.30 and 2.42. */
const CACHE_LAYOUTS = [
  { bins: 64, countSize: 1, countsDown: false },
  { bins: 64, countSize: 2, countsDown: false },
  { bins: 76, countSize: 2, countsDown: true },
];

/** One list. Fast bins link to chunks, and thread caches to the blocks in them. */
interface List {
  readonly place: number;
  /** Where the link to the first is. */
  readonly head: number;
  /** The usable size of each block; null in a bin for several sizes. */
  readonly size: number | null;
  readonly count: number | null;
}

/** Finds and follows the lists of one heap. */
export class SingleLists {
  constructor(
    private readonly words: Words,
    private readonly layout: MallocLayout,
    private readonly blocks: BlockList,
    private readonly damage: Damage[],
  ) {}

  /** Claims the chunks on every list. `firsts` are the blocks that start arenas, where a thread's cache usually is. */
  read(arenas: readonly Arena[], firsts: ReadonlySet<number>, version: number | null): void {
    const lists = [...arenas.flatMap((arena) => this.#fastBins(arena)), ...this.#caches(firsts)];
    const isDisguised = version === null ? this.#seemsDisguised(lists) : version >= SAFE_LINKING_SINCE;
    for (const list of lists) this.#follow(list, isDisguised);
  }

  #fastBins({ start }: Arena): List[] {
    const { words, layout } = this;
    return Array.from({ length: layout.fastBins }, (_, bin) => ({
      place: PLACE.fast,
      head: start + layout.topAt - (layout.fastBins - bin) * words.size,
      size: (bin + 2) * 2 * words.size - words.size,
      count: null,
    })).filter(({ head }) => words.at(head) !== 0);
  }

  /** Threads' caches are known by their contents, so that neither symbols nor thread pointers are needed. */
  #caches(firsts: ReadonlySet<number>): List[] {
    const { words, blocks, layout } = this;
    const lists: List[] = [];
    for (const shape of CACHE_LAYOUTS) {
      const needed = shape.bins * (shape.countSize + words.size);
      const { sizes, places, count } = blocks;
      for (let index = 0; index < count; index++) {
        if (
          sizes[index] < needed ||
          sizes[index] >= needed + layout.alignment + layout.smallest ||
          places[index] !== PLACE.used
        )
          continue;
        const own = this.#listsOfCache(blocks.addresses[index], shape, firsts.has(index));
        if (own) places[index] = PLACE.threadCache;
        lists.push(...(own ?? []));
      }
    }
    return lists;
  }

  /** The lists in the block at `address`, or null if it is no thread's cache. */
  #listsOfCache(
    address: number,
    { bins, countSize, countsDown }: (typeof CACHE_LAYOUTS)[number],
    isFirst: boolean,
  ): List[] | null {
    const { words, layout } = this;
    const headOf = (bin: number): number => address + bins * countSize + bin * words.size;
    const countOf = (bin: number): number => words.small(address + bin * countSize, countSize);
    const whenEmpty = countsDown ? countOf(bins - 1) : 0;
    if (countsDown && whenEmpty === 0) return null;
    const lists: List[] = [];
    let [sound, unsound] = [0, 0];
    for (let bin = 0; bin < bins && unsound <= 2; bin++) {
      const count = countsDown ? whenEmpty - countOf(bin) : countOf(bin);
      const first = words.at(headOf(bin));
      if (count === 0 && first === 0) continue;
      const size = bin < SMALL_CACHE_BINS ? layout.smallest + bin * layout.alignment - words.size : null;
      const list = { place: PLACE.tcache, head: headOf(bin), size, count };
      if (count > 0 && this.#memberAt(list, first) >= 0) sound++;
      else unsound++;
      lists.push(list);
    }
    return unsound <= 2 && (sound > unsound || (isFirst && unsound <= sound + 1)) ? lists : null;
  }

  /** The block that a link of `list` leads to, if it could be on that list; or else -1. */
  #memberAt({ place, size }: List, link: number): number {
    const { blocks } = this;
    const index = blocks.startingAt(place === PLACE.fast ? link + 2 * this.words.size : link);
    return index >= 0 && (size === null || blocks.sizes[index] === size || blocks.places[index] === PLACE.damaged)
      ? index
      : -1;
  }

  #seemsDisguised(lists: readonly List[]): boolean {
    let votes = 0;
    for (const list of lists) {
      const index = this.#memberAt(list, this.words.at(list.head));
      if (index < 0) continue;
      const link = this.words.at(this.blocks.addresses[index]);
      votes += link === 0 || this.#memberAt(list, link) >= 0 ? -1 : 1;
    }
    return votes >= 0;
  }

  #follow(list: List, isDisguised: boolean): void {
    const { words, blocks, damage } = this;
    let [from, count] = [-1, 0];
    for (let link = words.at(list.head); link !== 0; count++) {
      const index = this.#memberAt(list, link);
      if (index >= 0 && blocks.isFree(index)) {
        const message = `It is in a ${PLACES[list.place]} and also in a ${PLACES[blocks.places[index]]}, so it was probably freed twice`;
        return void damage.push({
          kind: "broken free list",
          address: blocks.addresses[index],
          suspect: index,
          message,
        });
      }
      if (index < 0) {
        const what = "links to something that is no block of its size";
        if (from >= 0) return void damage.push(brokenList(blocks, from, what));
        const message = `A ${PLACES[list.place]} starts at ${hex(link)}, which is no block of its size; a block that was on it was probably written to after it was freed`;
        return void damage.push({ kind: "broken free list", address: list.head, suspect: -1, message });
      }
      blocks.places[index] = list.place;
      from = index;
      const address = blocks.addresses[index];
      link = isDisguised ? xor(words.at(address), Math.floor(address / 4096)) : words.at(address);
    }
    if (from >= 0 && list.count !== null && count !== list.count)
      damage.push(brokenList(blocks, from, `ends a list of ${count} that should have ${plural(list.count, "block")}`));
  }
}
