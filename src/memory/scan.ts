import { Buffer } from "node:buffer";
import { dataViewOf } from "../bytes/integers.js";
import { max, min } from "../support/numbers.js";
import { noteProgress } from "../support/progress.js";
import type { AddressSpace } from "./address-space.js";
import { endOf, mergeRanges } from "./ranges.js";
import { readPrefix } from "./reading.js";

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
  const [lowHalf, highHalf] = littleEndian ? [0, 4] : [4, 0];
  function offsetsIn(bytes: Uint8Array, first: number, step: number): number[] {
    const view = dataViewOf(bytes);
    const offsets: number[] = [];
    for (let at = first, last = bytes.length - size; at <= last; at += step) {
      // Rounding keeps order, so doubles rule out nearly every word, and only the rest need a bigint.
      const rounded =
        size === 4
          ? view.getUint32(at, littleEndian)
          : view.getUint32(at + highHalf, littleEndian) * 2 ** 32 + view.getUint32(at + lowHalf, littleEndian);
      if (rounded < low || rounded > high) continue;
      const exact = size === 4 ? BigInt(rounded) : view.getBigUint64(at, littleEndian);
      if (exact >= lowest && exact <= highest) offsets.push(at);
    }
    return offsets;
  }
  return { length: size, offsetsIn };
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
      const bytes = readPrefix(memory, at, wanted);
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
