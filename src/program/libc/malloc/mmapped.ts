// Finds the large blocks that malloc maps one at a time. It keeps no list of them, only a count.
import { alignUp } from "../../../support/numbers.js";
import { IS_MMAPPED } from "./chunks.js";
import type { HeapSurroundings } from "./stretches.js";
import type { Extent, Words } from "./words.js";

/** Since glibc 2.43, the low bit of a mapped chunk's offset says that it is in huge pages. */
const HUGE_PAGES = 1;

/** One mapping, and the block in it. */
export interface MappedChunk extends Extent {
  readonly address: number;
  readonly size: number;
}

/** The chunk whose header is `offset` bytes into a mapping at `start`, if it is one and ends by `limit`. */
function chunkAt(
  { words, pageSize }: HeapSurroundings,
  start: number,
  offset: number,
  limit: number,
): MappedChunk | null {
  const word = words.size;
  const header = words.peek(start + offset + word);
  if (header <= 2 * word || (header & 7) !== IS_MMAPPED) return null;
  const stated = words.at(start + offset);
  if (stated !== offset && stated !== offset + HUGE_PAGES) return null;
  const [size, address] = [header - IS_MMAPPED, start + offset + 2 * word];
  const end = alignUp(start + offset + size, pageSize);
  const spare = end - (start + offset + size);
  if (end > limit) return null;
  // Since glibc 2.43 the size leaves room for a header after the chunk, as in an arena.
  if (spare === 2 * word) return { start, end, address, size: size - word };
  return spare === 0 ? { start, end, address, size: size - 2 * word } : null;
}

function chunkIn(around: HeapSurroundings, start: number, limit: number): MappedChunk | null {
  const { words, layout } = around;
  const header = 2 * words.size;
  const first = alignUp(header, layout.alignment) - header;
  if ((words.peek(start + first + words.size) & 7) !== IS_MMAPPED) return null;
  const plain = chunkAt(around, start, first, limit);
  // An aligned block has its header further in, and leaves the first one behind.
  for (let alignment = 2 * layout.alignment; alignment < (plain?.end ?? limit) - start; alignment *= 2) {
    const offset = alignUp(start + first + header, alignment) - header - start;
    const aligned = chunkAt(around, start, offset - first < layout.smallest ? offset + alignment : offset, limit);
    if (aligned) return aligned;
  }
  return plain;
}

/** The mapped chunks in `areas`. */
export function findMappedChunks(around: HeapSurroundings, areas: readonly Extent[]): MappedChunk[] {
  const chunks: MappedChunk[] = [];
  for (const area of areas) {
    for (let start = alignUp(area.start, around.pageSize); start < area.end;) {
      const chunk = chunkIn(around, start, area.end);
      if (chunk) chunks.push(chunk);
      start = chunk?.end ?? start + around.pageSize;
    }
  }
  return chunks;
}

/** How many chunks malloc says that it has mapped, from the `malloc_par` in `data` that points to `heapStart`; or null. */
export function countedMappings(words: Words, data: readonly Extent[], heapStart: number): number | null {
  const { size } = words;
  const countsBefore = 2 * size + 16;
  for (const { start, end } of data) {
    for (let at = start + countsBefore; at + size <= end; at += size) {
      if (words.at(at) !== heapStart) continue;
      const [count, allowed, most, isFixed] = [0, 4, 8, 12].map((offset) => words.small(at - countsBefore + offset, 4));
      const [bytes, mostBytes] = [words.at(at - 2 * size), words.at(at - size)];
      if (
        allowed > 0 &&
        count <= most &&
        most <= allowed &&
        isFixed <= 1 &&
        bytes <= mostBytes &&
        (count === 0) === (bytes === 0)
      )
        return count;
    }
  }
  return null;
}
