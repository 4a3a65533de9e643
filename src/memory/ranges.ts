import { compare, max, partitionPoint } from "../support/numbers.js";
import type { Range } from "./address-space.js";

/** The address just past a range. */
export function endOf(range: Range): bigint {
  return range.start + range.length;
}

/** The same addresses as ascending ranges that neither touch nor overlap. */
export function mergeRanges(ranges: readonly Range[]): Range[] {
  const merged: { start: bigint; length: bigint }[] = [];
  for (const range of ranges.toSorted((a, b) => compare(a.start, b.start))) {
    const last = merged.at(-1);
    if (last && range.start <= endOf(last)) last.length = max(last.length, endOf(range) - last.start);
    else if (range.length > 0n) merged.push({ start: range.start, length: range.length });
  }
  return merged;
}

/** The one of some ascending, disjoint ranges that holds `address`. */
export function rangeAt<R extends Range>(ranges: readonly R[], address: bigint): R | undefined {
  const range = ranges[partitionPoint(ranges.length, (index) => ranges[index].start <= address) - 1];
  return range && address < endOf(range) ? range : undefined;
}
