// Finds glibc's arenas by their shape, with no symbols or debug info. The names are those of its `struct malloc_state`.
import { SeicentoError } from "../../../support/errors.js";
import { hex } from "../../../support/numbers.js";
import type { Extent, Words } from "./words.js";

/** Bins are numbered from 1, and the last is never used. */
export const BINS = 127;
const BINMAP_BYTES = 16;
const NONCONTIGUOUS = 2;
const MOST_ARENAS = 100_000;

/** What differs between versions of glibc, and between machines. */
export interface MallocLayout {
  /** The offset of `top` in an arena, which the fast bins come before. */
  readonly topAt: number;
  readonly fastBins: number;
  /** What every pointer from malloc is a multiple of. */
  readonly alignment: number;
  /** The size of the smallest chunk. */
  readonly smallest: number;
}

/** One `struct malloc_state`. */
export interface Arena extends Extent {
  readonly isMain: boolean;
  readonly isLocked: boolean;
  /** Whether all of a main arena's memory came from `brk`. */
  readonly isContiguous: boolean;
  /** The chunk at the end of its newest memory. */
  readonly top: number;
  /** The address of the first bin's links. */
  readonly bins: number;
  readonly next: number;
  /** How many bytes it has from the system. */
  readonly systemMemory: number;
}

function arenaAt(words: Words, start: number, topAt: number, isMain: boolean): Arena {
  const { size } = words;
  const bins = start + topAt + 2 * size;
  const next = bins + 2 * BINS * size + BINMAP_BYTES;
  return {
    start,
    end: next + 5 * size,
    isMain,
    isLocked: words.small(start, 4) !== 0,
    isContiguous: (words.small(start + 4, 4) & NONCONTIGUOUS) === 0,
    top: words.at(start + topAt),
    bins,
    next: words.at(next),
    systemMemory: words.at(next + 3 * size),
  };
}

/** An empty bin's links point to where it would start if it were a chunk. */
function isEmptyBin(words: Words, links: number): boolean {
  const self = links - 2 * words.size;
  return words.at(links) === self && words.at(links + words.size) === self;
}

function layoutsFor(size: number, is16Aligned: boolean): MallocLayout[] {
  const layout = (topAt: number, fastBins: number, alignment: number): MallocLayout => ({
    topAt,
    fastBins,
    alignment,
    smallest: 4 * size,
  });
  // Fast bins went in glibc 2.43. A 32-bit machine that aligns to 16 bytes needed one more than the others.
  return size === 8
    ? [layout(96, 10, 16), layout(8, 0, 16)]
    : [layout(52, 10, 8), layout(56, 11, 16), layout(8, 0, is16Aligned ? 16 : 8)];
}

/** The arenas on the circular list from `main`, or null if that is no such list. */
function arenasFrom(words: Words, main: number, topAt: number): Arena[] | null {
  const arenas: Arena[] = [];
  for (let start = main; arenas.length < MOST_ARENAS;) {
    const lastBin = start + topAt + 2 * BINS * words.size;
    if (words.peek(start) < 0 || words.peek(lastBin) !== lastBin - 2 * words.size) return null;
    arenas.push(arenaAt(words, start, topAt, start === main));
    start = arenas.at(-1)!.next;
    if (start === main) return arenas;
  }
  return null;
}

/** The arenas, with the main one first, which is looked for in `data`. Null if malloc has not set it up. */
export function findArenas(
  words: Words,
  data: readonly Extent[],
  is16Aligned: boolean,
): { layout: MallocLayout; arenas: Arena[] } | null {
  const { size } = words;
  let unknown: number | null = null;
  for (const { start, end } of data) {
    let emptyBins = 0;
    for (let links = start; links + 4 * size <= end; links += size) {
      if (words.at(links) !== links - 2 * size || !isEmptyBin(words, links)) continue;
      emptyBins++;
      if (isEmptyBin(words, links + 2 * size)) continue;
      for (const layout of layoutsFor(size, is16Aligned)) {
        const arenas = arenasFrom(words, links - 2 * BINS * size - layout.topAt, layout.topAt);
        if (arenas) return { layout, arenas };
      }
      if (emptyBins >= BINS / 4) unknown = links;
    }
  }
  if (unknown === null) return null;
  throw new SeicentoError(
    `The main arena, whose bins end at ${hex(unknown)}, does not lead back to itself. Its layout is unknown, or a thread's arena is overwritten or missing from the core`,
  );
}
