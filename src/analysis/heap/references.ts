// Every word that points into a block, found in one pass so that nothing later has to read the heap at random.
import { PLACE } from "../../program/libc/malloc/block-list.js";
import type { MallocHeap } from "../../program/libc/malloc/malloc-heap.js";
import type { Extent } from "../../program/libc/malloc/words.js";
import { attempt, MemoryFault } from "../../support/errors.js";
import { alignDown, partitionPoint } from "../../support/numbers.js";
import { withProgress } from "../../support/progress.js";
import { doubled } from "../../support/typed-arrays.js";

const PAGE = 4096;
const BLOCKS_PER_REPORT = 2 ** 15;
const FURTHEST_OFFSET = 2 ** 32 - 1;

/**
 * A graph whose nodes are the blocks, by index, and then the areas of roots. The edges of a node are those from
 * `firstEdge[node]` up to `firstEdge[node + 1]`, in the order of their words.
 */
export class References {
  readonly firstEdge: Int32Array;
  /** The block that each edge points into. */
  targets: Int32Array;
  /** Which word of its node it is. */
  slots: Uint32Array;
  /** How far into its target it points. */
  offsets: Uint32Array;
  /** Bytes that should have been searched, but could not be read. */
  unread = 0;
  #count = 0;

  constructor(
    readonly heap: MallocHeap,
    readonly areas: readonly Extent[],
  ) {
    const { count, addresses, sizes, places } = heap.blocks;
    this.firstEdge = new Int32Array(count + areas.length + 1);
    // Pages that are never written cost nothing, so generous room saves copying.
    const room = 2 * count + 1024;
    this.targets = new Int32Array(room);
    this.slots = new Uint32Array(room);
    this.offsets = new Uint32Array(room);
    withProgress("Finding pointers", count, (advance) => {
      for (let block = 0, reported = 0; block < count;) {
        const next = places[block] < PLACE.threadCache ? this.#searchSmallBlocks(block) : block;
        if (next === block) {
          if (places[block] < PLACE.threadCache) this.#search(addresses[block], addresses[block] + sizes[block]);
          this.firstEdge[block + 1] = this.#count;
        }
        block = Math.max(next, block + 1);
        if (block - reported < BLOCKS_PER_REPORT) continue;
        advance(block - reported);
        reported = block;
      }
    });
    areas.forEach(({ start, end }, index) => {
      this.#search(start, end);
      this.firstEdge[count + index + 1] = this.#count;
    });
  }

  /** The edges of all the roots come last, from this one on. */
  get firstRootEdge(): number {
    return this.firstEdge[this.heap.blocks.count];
  }

  /** How many edges there are. */
  get count(): number {
    return this.#count;
  }

  /** The block or area that holds `address`, or -1. */
  nodeAt(address: number): number {
    const block = this.heap.blocks.indexOf(address);
    if (block >= 0) return block;
    const area = partitionPoint(this.areas.length, (index) => this.areas[index].start <= address) - 1;
    return area >= 0 && address < this.areas[area].end ? this.heap.blocks.count + area : -1;
  }

  /** The node that an edge comes from. */
  sourceOf(edge: number): number {
    return partitionPoint(this.firstEdge.length, (node) => this.firstEdge[node] <= edge) - 1;
  }

  startOf(node: number): number {
    const { count, addresses } = this.heap.blocks;
    return node < count ? addresses[node] : this.areas[node - count].start;
  }

  /** Where the pointer is that makes an edge of `node`. */
  addressOf(node: number, edge: number): number {
    return this.startOf(node) + this.slots[edge] * this.heap.survey.words.size;
  }

  /** The first edge of `node` that is at `address` or past it. */
  edgeFrom(node: number, address: number): number {
    const first = this.firstEdge[node];
    if (address <= this.startOf(node)) return first;
    return (
      first + partitionPoint(this.firstEdge[node + 1] - first, (index) => this.addressOf(node, first + index) < address)
    );
  }

  /** Searches the blocks from `first` on that lie wholly in the bytes borrowed for it, and gives the first that does not. */
  #searchSmallBlocks(first: number): number {
    const { blocks, survey } = this.heap;
    const { addresses, sizes, places, count } = blocks;
    const span = attempt(
      () => survey.words.bank.span(addresses[first], 1),
      () => null,
    );
    let block = first;
    for (; span && block < count && addresses[block] + sizes[block] <= span.end; block++) {
      const at = (addresses[block] - span.start) | 0;
      if (places[block] < PLACE.threadCache) this.#searchWords(span.data, at, (at + sizes[block]) | 0, 0);
      this.firstEdge[block + 1] = this.#count;
    }
    return block;
  }

  #search(start: number, end: number): void {
    const { size } = this.heap.survey.words;
    for (let at = start; at + size <= end;) {
      try {
        at = this.#searchSpan(start, at, end);
      } catch (error) {
        if (!(error instanceof MemoryFault)) throw error;
        const next = Math.min(end, alignDown(at, PAGE) + PAGE);
        this.unread += next - at;
        at = next;
      }
    }
  }

  /** Searches as far as the borrowed bytes at `from` go, and gives where to go on. */
  #searchSpan(start: number, from: number, end: number): number {
    const { bank, size } = this.heap.survey.words;
    const span = bank.span(from, size);
    const past = Math.min(end, span.end);
    this.#searchWords(span.data, (from - span.start) | 0, (past - span.start) | 0, (from - start) / size);
    return from + alignDown(past - from, size);
  }

  #searchWords(data: DataView, from: number, past: number, firstSlot: number): void {
    const { blocks, survey } = this.heap;
    const { words } = survey;
    const { lowest, highest } = blocks;
    const { size } = words;
    for (let at = from, slot = firstSlot; at + size <= past; at += size, slot++) {
      const pointer = words.in(data, at);
      if (pointer < lowest || pointer >= highest) continue;
      const target = blocks.indexOf(pointer);
      if (target >= 0) this.#add(target, slot, pointer - blocks.addresses[target]);
    }
  }

  #add(target: number, slot: number, offset: number): void {
    if (this.#count === this.targets.length) {
      this.targets = doubled(this.targets);
      this.slots = doubled(this.slots);
      this.offsets = doubled(this.offsets);
    }
    this.targets[this.#count] = target;
    this.slots[this.#count] = slot;
    this.offsets[this.#count++] = Math.min(offset, FURTHEST_OFFSET);
  }
}
