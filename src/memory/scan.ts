import { memoryClock } from "../bytes/page-cache.js";
import { attempt, MemoryFault } from "../support/errors.js";
import { lazy } from "../support/lazy.js";
import { max, min } from "../support/numbers.js";
import { noteProgress } from "../support/progress.js";
import type { AddressSpace } from "./address-space.js";
import { isIntact, searchBuffer, type Pattern } from "./patterns.js";
import { endOf, mergeRanges } from "./ranges.js";
import { readPrefix } from "./reading.js";
import { WindowedMemory } from "./windowed-memory.js";

const CHUNK = 256n * 1024n;
const PASSING_BLOCK = 32 * 1024;
const PAGE = 4096n;

/** Where to look. Matches lie wholly from `start` up to `end`, and start at a multiple of `align`. */
export interface ScanBounds {
  readonly start: bigint;
  readonly end: bigint;
  readonly align: number;
}

/** The chunk of each memory that was searched last. */
const lastChunks = new WeakMap<AddressSpace, { start: bigint; bytes: Uint8Array; epoch: number }>();

/** Some bytes of the chunk that was searched last, if it has them and is still good. */
function justSearched(memory: AddressSpace, address: bigint, length: number): Uint8Array | null {
  const chunk = lastChunks.get(memory);
  if (chunk?.epoch !== memoryClock.epoch || !isIntact(chunk.bytes)) return null;
  const offset = Number(address - chunk.start);
  return offset >= 0 && offset + length <= chunk.bytes.length ? chunk.bytes.subarray(offset, offset + length) : null;
}

/** Reads as `readPrefix` does, but straight to where it is searched and around the page cache, if `memory` allows. */
function readChunk(memory: AddressSpace, address: bigint, length: number, pattern: Pattern): Uint8Array {
  if (!(memory instanceof WindowedMemory)) return readPrefix(memory, address, length);
  try {
    const buffer = searchBuffer(length, pattern.length);
    memory.readInto(buffer, address);
    lastChunks.set(memory, { start: address, bytes: buffer, epoch: memoryClock.epoch });
    return buffer;
  } catch (error) {
    if (error instanceof MemoryFault) return readPrefix(memory, address, length);
    throw error;
  }
}

/**
 * Reads the few bytes at each of many matches from the search's own chunk or through one block, where the page cache would come to hold all that was
 * searched. It gives null where it cannot. The memory must not change without `memoryClock` advancing.
 */
export function passingReader(owner: {
  readonly memory: AddressSpace;
}): (address: bigint, length: number) => Uint8Array | null {
  const block = lazy(() => new Uint8Array(PASSING_BLOCK));
  let held: { start: bigint; epoch: number } | null = null;
  return (address, length) => {
    const { memory } = owner;
    if (!(memory instanceof WindowedMemory) || length > PASSING_BLOCK) return null;
    const searched = justSearched(memory, address, length);
    if (searched) return searched;
    const offset = held?.epoch === memoryClock.epoch ? Number(address - held.start) : -1;
    if (offset >= 0 && offset + length <= PASSING_BLOCK) return block().subarray(offset, offset + length);
    held = null;
    return attempt(
      () => {
        memory.readInto(block(), address);
        held = { start: address, epoch: memoryClock.epoch };
        return block().subarray(0, length);
      },
      () => null,
    );
  };
}

/** The address of each match in ascending order, reading a little at a time. `skip` hears of bytes that cannot be read. */
export function* scan(
  memory: AddressSpace,
  pattern: Pattern,
  bounds: ScanBounds,
  skip: (length: bigint) => void,
): Generator<bigint> {
  let searched = 0;
  const align = BigInt(bounds.align);
  const overlap = BigInt(pattern.length - 1);
  const ranges = memory.ranges().map(({ start, length }) => ({ start: BigInt(start), length: BigInt(length) }));
  for (const range of mergeRanges(ranges)) {
    const end = min(endOf(range), bounds.end);
    for (let at = max(range.start, bounds.start); at < end;) {
      const wanted = Number(min(CHUNK + overlap, end - at));
      const bytes = readChunk(memory, at, wanted, pattern);
      const { length } = bytes;
      noteProgress("Searching bytes", (searched += length), null);
      const first = Number((align - (at % align)) % align);
      for (const offset of pattern.offsetsIn(bytes, first, bounds.align)) yield at + BigInt(offset);
      const reached = at + BigInt(length);
      if (length === wanted) at = reached === end ? end : at + CHUNK;
      else if (length > 0 && memory.isMapped(reached)) at = max(reached - overlap, at + 1n);
      else {
        at = min(end, reached - (reached % PAGE) + PAGE);
        skip(at - reached);
      }
    }
  }
}
