import { RangeSet } from "../collections/range-set.js";
import type { Range } from "../memory/address-space.js";
import { checkFunction, toRange } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { integerIn, type CValue } from "./integers.js";

function checked(set: RangeSet): RangeSet {
  if (set instanceof RangeSet) return set;
  throw new SeicentoError("The first argument must be a range set, from rangeset_create()");
}

/** The range of `length` values from `start`. */
export function mkrange(start: CValue, length: CValue): Range {
  return toRange({ start: integerIn(start), length: integerIn(length) });
}

/** An empty range set. */
export function rangeset_create(): RangeSet {
  return new RangeSet();
}

/** Whether `value` is in the set. */
export function rangeset_contains(set: RangeSet, value: CValue): boolean {
  return checked(set).has(integerIn(value));
}

/** Adds a range. */
export function rangeset_insert(set: RangeSet, range: Range): null {
  checked(set).add(range);
  return null;
}

/** Removes a range. */
export function rangeset_delete(set: RangeSet, range: Range): null {
  checked(set).delete(range);
  return null;
}

/** The fewest ranges that cover the set, ascending. */
export function rangeset_enumerate(set: RangeSet): Range[] {
  return [...checked(set)];
}

/** Calls `visit` on each range, ascending. */
export function rangeset_foreach(set: RangeSet, visit: (range: Range) => unknown): null {
  checkFunction("rangeset_foreach", visit);
  for (const range of checked(set)) visit(range);
  return null;
}

/** The stored ranges that meet `range`, whole and ascending. */
export function rangeset_intersect(set: RangeSet, range: Range): Range[] {
  return checked(set).overlapping(range);
}
