import { Buffer } from "node:buffer";
import { dataViewOf } from "../bytes/integers.js";
import { MemoryFault } from "../support/errors.js";
import { max, min } from "../support/numbers.js";
import { noteProgress } from "../support/progress.js";
import type { AddressSpace } from "./address-space.js";
import { endOf, mergeRanges } from "./ranges.js";
import { readPrefix } from "./reading.js";
import { WindowedMemory } from "./windowed-memory.js";

const CHUNK = 256n * 1024n;
const PAGE = 4096n;

/** Something of a fixed length to look for. */
export interface Pattern {
  readonly length: number;
  /** Where it starts in `bytes`, in ascending order: only at `first`, and at every `step` bytes from there. */
  offsetsIn(bytes: Uint8Array, first: number, step: number): Iterable<number>;
}

/** Where to look. Matches lie wholly from `start` up to `end`, and start at a multiple of `align`. */
export interface ScanBounds {
  readonly start: bigint;
  readonly end: bigint;
  readonly align: number;
}

/** Matches exactly these bytes. */
export function bytesPattern(needle: Uint8Array): Pattern {
  // Memory is mostly zeros, so a search that began with the needle's leading zeros would stop at every byte.
  const zeros = Math.max(0, needle.findIndex(Boolean));
  const rest = Buffer.from(needle.subarray(zeros));
  return {
    length: needle.length,
    *offsetsIn(bytes, first, step) {
      const haystack = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      for (let at = first + zeros; (at = haystack.indexOf(rest, at)) >= 0; at++) {
        const start = at - zeros;
        if ((start - first) % step === 0 && !bytes.subarray(start, at).some(Boolean)) yield start;
      }
    },
  };
}

/** Matches words of 4 or 8 bytes whose value is from `lowest` to `highest`. */
export function wordPattern(lowest: bigint, highest: bigint, size: number, littleEndian: boolean): Pattern {
  const [low, high] = [Number(lowest), Number(highest)];
  const [lowHalf, highHalf] = littleEndian || size === 4 ? [0, 4] : [4, 0];
  const lowestHalf = Number(BigInt.asIntN(32, lowest));
  const span = Number(min(highest - lowest, 0xffffffffn));
  function isMatch(view: DataView, at: number): boolean {
    const half = view.getUint32(at + lowHalf, littleEndian);
    // Rounding keeps order, so doubles rule out nearly every word, and only the rest need a bigint.
    const rounded = size === 4 ? half : view.getUint32(at + highHalf, littleEndian) * 2 ** 32 + half;
    if (rounded < low || rounded > high) return false;
    const exact = size === 4 ? BigInt(half) : view.getBigUint64(at, littleEndian);
    return exact >= lowest && exact <= highest;
  }
  function offsetsIn(bytes: Uint8Array, first: number, step: number): number[] {
    const view = dataViewOf(bytes);
    const end = bytes.length - size + lowHalf + 1;
    const offsets: number[] = [];
    for (let at = first + lowHalf; at < end; at += step) {
      at = nextHalfInSpan(view, at, end, step, littleEndian, lowestHalf, span);
      if (at < end && isMatch(view, at - lowHalf)) offsets.push(at - lowHalf);
    }
    return offsets;
  }
  return { length: size, offsetsIn };
}

/** The next offset before `end` of 32 bits that are at most `span` above `lowest`, wrapping round; or one past them. */
function nextHalfInSpan(
  view: DataView,
  from: number,
  end: number,
  step: number,
  littleEndian: boolean,
  lowest: number,
  span: number,
): number {
  let at = from;
  while (at < end && (view.getInt32(at, littleEndian) - lowest) >>> 0 > span) at += step;
  return at;
}

/** Reads as `readPrefix` does, but into one buffer and around the page cache where `memory` allows that. */
function chunkReader(memory: AddressSpace): (address: bigint, length: number) => Uint8Array {
  let buffer = new Uint8Array(0);
  return (address, length) => {
    if (!(memory instanceof WindowedMemory)) return readPrefix(memory, address, length);
    if (length > buffer.length) buffer = new Uint8Array(length);
    try {
      memory.readInto(buffer.subarray(0, length), address);
      return buffer.subarray(0, length);
    } catch (error) {
      if (error instanceof MemoryFault) return readPrefix(memory, address, length);
      throw error;
    }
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
  const read = chunkReader(memory);
  const align = BigInt(bounds.align);
  const overlap = BigInt(pattern.length - 1);
  const ranges = memory.ranges().map(({ start, length }) => ({ start: BigInt(start), length: BigInt(length) }));
  for (const range of mergeRanges(ranges)) {
    const end = min(endOf(range), bounds.end);
    for (let at = max(range.start, bounds.start); at < end;) {
      const wanted = Number(min(CHUNK + overlap, end - at));
      const bytes = read(at, wanted);
      noteProgress("Searching bytes", (searched += bytes.length), null);
      const first = Number((align - (at % align)) % align);
      for (const offset of pattern.offsetsIn(bytes, first, bounds.align)) yield at + BigInt(offset);
      const reached = at + BigInt(bytes.length);
      if (bytes.length === wanted) at = reached === end ? end : at + CHUNK;
      else if (bytes.length > 0 && memory.isMapped(reached)) at = max(reached - overlap, at + 1n);
      else {
        at = min(end, reached - (reached % PAGE) + PAGE);
        skip(at - reached);
      }
    }
  }
}
