// Finds the memory that each arena has cut into chunks.
import { SeicentoError } from "../../../support/errors.js";
import { alignDown, alignUp, hex } from "../../../support/numbers.js";
import type { Arena, MallocLayout } from "./arenas.js";
import { ChunkChain, PREV_INUSE, type Stretch } from "./chunks.js";
import type { Extent, Words } from "./words.js";

const MOST_HEAPS = 1_000_000;

/** What is known of a process before its chunks are. */
export interface HeapSurroundings {
  readonly words: Words;
  readonly layout: MallocLayout;
  readonly pageSize: number;
  /** Writable memory that is no file's, in ascending order, with neighbours joined. */
  readonly anonymous: readonly Extent[];
}

/** An arena's stretches, and all the memory that it holds for them. */
export interface ArenaMemory {
  readonly stretches: Stretch[];
  readonly reserved: Extent[];
}

/** A thread's arena has a list of `heap_info`s, each aligned to the most that it may grow to. */
function threadMemory({ words }: HeapSurroundings, arena: Arena): ArenaMemory {
  const { size } = words;
  const largest = size === 8 ? 2 ** 26 : 2 ** 20;
  const headerSize = arena.start - alignDown(arena.start, largest);
  const memory: ArenaMemory = { stretches: [], reserved: [] };
  for (let heap = alignDown(arena.top, largest); heap !== 0; heap = words.at(heap + size)) {
    const length = words.peek(heap + 2 * size);
    if (words.peek(heap) !== arena.start || length <= 0 || length > largest || memory.stretches.length > MOST_HEAPS)
      throw new SeicentoError(
        `The arena at ${hex(arena.start)} has no heap at ${hex(heap)}. It is overwritten or missing from the core, or malloc was told to use huge pages`,
      );
    const start = heap + headerSize === arena.start ? arena.end : heap + headerSize;
    memory.stretches.push({ arena, start, end: heap + length });
    memory.reserved.push({ start: heap, end: heap + largest });
  }
  return memory;
}

/** Where the top chunk ends. An overflow often reaches its size, and then the end of its mapping must do. */
function endOfTop({ words, pageSize, anonymous }: HeapSurroundings, { top }: Arena): number {
  const stated = top + words.peek(top + words.size) - PREV_INUSE;
  const mapping = anonymous.find(({ start, end }) => start <= top && top < end);
  if (!mapping) throw new SeicentoError(`The main arena's top chunk, ${hex(top)}, is not in the process's memory`);
  return stated > top && stated <= mapping.end && stated % pageSize === 0 ? stated : mapping.end;
}

/** Once `brk` has failed, the main arena takes memory from `mmap` and keeps no list of it. */
function scatteredStretches(around: HeapSurroundings, arena: Arena, taken: readonly Extent[]): Stretch[] {
  const { words, layout, pageSize } = around;
  const stretches: Stretch[] = [];
  for (const mapping of around.anonymous) {
    if (taken.some(({ start, end }) => start <= mapping.start && mapping.end <= end)) continue;
    for (let start = mapping.start; start < mapping.end;) {
      // A chain stops at the top chunk, and older stretches may lie above that in the same mapping.
      const chain = new ChunkChain(words, layout, { start, end: mapping.end, arena });
      const first = chain.align(start);
      const isCandidate = words.peek(first) === 0 && (words.peek(first + words.size) & 7) === PREV_INUSE;
      const end = isCandidate ? alignUp(chain.endFrom(first), pageSize) : 0;
      if (end > start && end <= mapping.end) stretches.push({ arena, start, end });
      start = end > start && end <= mapping.end ? end : start + pageSize;
    }
  }
  return stretches;
}

/** The memory of every arena. */
export function findStretches(around: HeapSurroundings, [main, ...others]: readonly Arena[]): ArenaMemory {
  const memories = others.map((arena) => threadMemory(around, arena));
  const reserved = memories.flatMap((memory) => memory.reserved);
  const stretches = memories.flatMap((memory) => memory.stretches);
  if (main.systemMemory === 0) return { stretches, reserved };
  const end = main.isContiguous ? endOfTop(around, main) : 0;
  const own = main.isContiguous
    ? [{ arena: main, start: end - main.systemMemory, end }]
    : scatteredStretches(around, main, reserved);
  return { stretches: [...stretches, ...own], reserved: [...reserved, ...own] };
}
