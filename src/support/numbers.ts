/** An address, size or offset as callers may give it. */
export type Integer = bigint | number;

/** Formats an integer as `0x…`, padded with zeros to `digits`. */
export function hex(value: Integer, digits = 0): string {
  const magnitude = (value < 0 ? -value : value).toString(16).padStart(digits, "0");
  return `${value < 0 ? "-" : ""}0x${magnitude}`;
}

/** Rounds `value` up to a multiple of `alignment`. */
export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

/** Rounds `value` down to a multiple of `alignment`. */
export function alignDown(value: number, alignment: number): number {
  return Math.floor(value / alignment) * alignment;
}

/** The smaller of two bigints, which `Math.min` refuses. */
export function min(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

/** The larger of two bigints, which `Math.max` refuses. */
export function max(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

/** Orders any two values that `<` can compare, for `sort`. */
export function compare<T>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** How many leading indexes below `length` pass `isBefore`, which must be true and then false. */
export function partitionPoint(length: number, isBefore: (index: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
