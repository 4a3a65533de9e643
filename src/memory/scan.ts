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
const IS_HOST_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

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
    const canSkip = littleEndian === IS_HOST_LITTLE_ENDIAN && step % 4 === 0 && (bytes.byteOffset + first) % 4 === 0;
    if (canSkip && lowest === highest && size === 8 && step === 8 && (bytes.byteOffset + first) % 8 === 0)
      return offsetsOfWord(bytes, first, lowest);
    const start = first + lowHalf;
    const count = canSkip ? Math.floor((bytes.length - start) / 4) : 0;
    const halves = count > 0 ? new Int32Array(bytes.buffer, bytes.byteOffset + start, count) : null;
    const offsets: number[] = [];
    for (let at = first, last = bytes.length - size; at <= last; at += step) {
      if (halves) at = first + 4 * skipOutsideSpan(halves, (at - first) >> 2, step / 4, lowestHalf, span);
      if (at <= last && isMatch(view, at)) offsets.push(at);
    }
    return offsets;
  }
  return { length: size, offsetsIn };
}

/** The usual search, for one aligned 64-bit word in the host's byte order, which V8 does natively. */
function offsetsOfWord(bytes: Uint8Array, first: number, word: bigint): number[] {
  const count = Math.floor((bytes.length - first) / 8);
  if (count <= 0) return [];
  const words = new BigUint64Array(bytes.buffer, bytes.byteOffset + first, count);
  const offsets: number[] = [];
  for (let at = words.indexOf(word); at >= 0; at = words.indexOf(word, at + 1)) offsets.push(first + 8 * at);
  return offsets;
}

/** Steps past `halves` that are not from `lowest` to `span` above it. Taking four at a time halves what that costs. */
function skipOutsideSpan(halves: Int32Array, from: number, step: number, lowest: number, span: number): number {
  let at = from;
  for (const end = halves.length - 3 * step; at < end; at += 4 * step) {
    if ((halves[at] - lowest) >>> 0 <= span) return at;
    if ((halves[at + step] - lowest) >>> 0 <= span) return at + step;
    if ((halves[at + 2 * step] - lowest) >>> 0 <= span) return at + 2 * step;
    if ((halves[at + 3 * step] - lowest) >>> 0 <= span) return at + 3 * step;
  }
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
