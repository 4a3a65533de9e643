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

/** Addresses from `start` up to `end`, as a mapping or a module has. */
interface Span {
  readonly start: bigint;
  readonly end: bigint;
}

function lastStartingBy(items: readonly { readonly start: bigint }[], address: bigint): number {
  return partitionPoint(items.length, (index) => items[index].start <= address) - 1;
}

/** The one of some ascending, disjoint ranges that holds `address`. */
export function rangeAt<R extends Range>(ranges: readonly R[], address: bigint): R | undefined {
  const range = ranges[lastStartingBy(ranges, address)];
  return range && address < endOf(range) ? range : undefined;
}

/** The one of some ascending spans that holds `address`. */
export function spanAt<S extends Span>(spans: readonly S[], address: bigint): S | undefined {
  const span = spans[lastStartingBy(spans, address)];
  return span && address < span.end ? span : undefined;
}

/** The last of some ascending spans to start at or below `address`, and the one after it. */
export function spansAround<S extends Span>(spans: readonly S[], address: bigint): [S | undefined, S | undefined] {
  const index = lastStartingBy(spans, address);
  return [spans[index], spans[index + 1]];
}
