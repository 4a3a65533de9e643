// Finds bytes and words in a chunk of memory, with the WebAssembly in assembly/.
import { compileAssembly, WASM_PAGE_SIZE, type WasmMemory } from "../bytes/wasm.js";
import { lazy } from "../support/lazy.js";
import { alignUp, min } from "../support/numbers.js";

const MOST_HITS = 4096;
/** Each hit of a long needle takes long to check, so fewer are found ahead of need. */
const MOST_BYTES_MATCHED = 2 ** 22;
/** How far the loops may read past the end of a chunk. */
const SLACK = 128;

type Run = [first: number, last: number, step: number, hits: number, most: number];

interface Loops {
  readonly memory: WasmMemory;
  heapBase(): number;
  findBytes(...args: [...Run, needle: number, length: number, ...anchors: number[]]): number;
  findWords(...args: [...Run, size: number, littleEndian: boolean, range: number]): number;
}

/** All searches share one instance. Its memory holds the hits, then the chunk, then the needle. */
const instance = lazy(() => {
  const loops = compileAssembly("memory").instantiate<Loops>();
  const hits = alignUp(loops.heapBase(), 64);
  return { loops, hits, chunk: hits + 4 * MOST_HITS };
});

/** Something of a fixed length to look for. */
export interface Pattern {
  readonly length: number;
  /** Where it starts in `bytes`, in ascending order: only at `first`, and at every `step` bytes from there. */
  offsetsIn(bytes: Uint8Array, first: number, step: number): Iterable<number>;
}

/** The last `searchBuffer`, until something else is put in its place. */
let intact: Uint8Array | null = null;

/** Room for `length` bytes that can be searched without being copied. Any other search overwrites it. */
export function searchBuffer(length: number, needleLength: number): Uint8Array {
  intact = null;
  const { loops, chunk } = instance();
  const lacking = chunk + length + needleLength + SLACK - loops.memory.buffer.byteLength;
  if (lacking > 0) loops.memory.grow(Math.ceil(lacking / WASM_PAGE_SIZE));
  return (intact = new Uint8Array(loops.memory.buffer, chunk, length));
}

/** Whether a `searchBuffer` still holds what was put in it. */
export function isIntact(buffer: Uint8Array): boolean {
  return buffer === intact;
}

/** `find` runs one of the loops, and is told where there is room for a needle. */
function patternOf(length: number, find: (loops: Loops, run: Run, room: number) => number): Pattern {
  const most = Math.max(1, Math.min(MOST_HITS, Math.floor(MOST_BYTES_MATCHED / length)));
  function* offsetsIn(bytes: Uint8Array, first: number, step: number): Generator<number> {
    const { loops, hits, chunk } = instance();
    const size = bytes.length;
    for (let from = first; from + length <= size;) {
      const isInPlace = isIntact(bytes);
      const buffer = isInPlace ? bytes : searchBuffer(size, length);
      if (!isInPlace) buffer.set(bytes);
      const count = find(loops, [chunk + from, chunk + size - length, Math.min(step, size), hits, most], chunk + size);
      const found = new Uint32Array(buffer.buffer, hits, count).slice();
      // Another search may run before this one is asked for more.
      if (count === most && isInPlace) bytes = buffer.slice();
      for (const at of found) yield at - chunk;
      if (count < most) return;
      from = found[count - 1] - chunk + step;
    }
  }
  return { length, offsetsIn };
}

/** Three of a needle's bytes to compare first. Memory is mostly zeros, and a needle's end tells more than its middle. */
function anchorsOf(needle: Uint8Array): number[] {
  const first = Math.max(0, needle.findIndex(Boolean));
  const last = needle.findLastIndex(Boolean);
  if (last <= first) return [0, first, needle.length - 1];
  const between = needle.subarray(0, last).findLastIndex(Boolean);
  return [first, between > first ? between : last === needle.length - 1 ? 0 : needle.length - 1, last];
}

/** Matches exactly these bytes. */
export function bytesPattern(needle: Uint8Array): Pattern {
  const anchors = anchorsOf(needle);
  return patternOf(needle.length, (loops, run, room) => {
    new Uint8Array(loops.memory.buffer).set(needle, room);
    return loops.findBytes(...run, room, needle.length, ...anchors);
  });
}

/** Matches words of 4 or 8 bytes whose value is from `lowest` to `highest`. */
export function wordPattern(lowest: bigint, highest: bigint, size: number, littleEndian: boolean): Pattern {
  const span = min(highest, (1n << BigInt(8 * size)) - 1n) - lowest;
  return patternOf(size, (loops, run, room) => {
    if (span < 0n) return 0;
    // The translation to JavaScript cannot take 64-bit arguments.
    const range = new DataView(loops.memory.buffer, room);
    range.setBigUint64(0, lowest, true);
    range.setBigUint64(8, span, true);
    return loops.findWords(...run, size, littleEndian, room);
  });
}
