import { AT } from "./constants.js";
import type { Entry } from "./entry.js";
import { listExtents, oldListExtents, type ItemKinds } from "./ranges.js";

const ITEMS: ItemKinds = [
  "end",
  "base index",
  "indexes",
  "index length",
  "offsets",
  "default",
  "base",
  "addresses",
  "address length",
  "view",
];
const GNU_SPLIT_ITEMS: ItemKinds = ["end", "base index", "indexes", "index word"];

/** The expression that an attribute has at `pc`, from a location list if need be; null if there is none there. */
export function expressionAt(entry: Entry, pc: bigint | null, attribute: number = AT.location): Uint8Array | null {
  const list = entry.number(attribute);
  if (list === null || pc === null) return entry.block(attribute);
  const { unit } = entry;
  const isNew = unit.header.version === 5;
  const cursor = isNew ? unit.list("loclists", entry.form(attribute), list) : unit.file.cursor("loc", list);
  const extents =
    isNew || unit.file.isSplit
      ? listExtents(cursor, unit, isNew ? ITEMS : GNU_SPLIT_ITEMS)
      : oldListExtents(cursor, unit);
  let fallback: Uint8Array | null = null;
  for (const { start, end } of extents) {
    const expression = cursor.take(isNew ? cursor.uleb() : cursor.u16());
    if (end - start === 2n ** 64n) fallback = expression;
    else if (start <= pc && pc < end) return expression;
  }
  return fallback;
}
