import type { Cursor } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import { AT } from "./constants.js";
import type { Entry } from "./entry.js";
import type { Unit } from "./unit.js";

/** Addresses from `start` up to `end`, before any load bias. */
export interface Extent {
  readonly start: bigint;
  readonly end: bigint;
}

const EVERYWHERE: Extent = { start: 0n, end: 2n ** 64n };

/** The extents of a `.debug_ranges` or `.debug_loc` list. The caller reads whatever follows each. */
export function* oldListExtents(cursor: Cursor, unit: Unit): Iterable<Extent> {
  const size = unit.header.addressSize;
  const selectsBase = BigInt.asUintN(size * 8, -1n);
  let base = unit.baseAddress;
  for (;;) {
    const [start, end] = [cursor.word(size), cursor.word(size)];
    if (start === 0n && end === 0n) return;
    if (start === selectsBase) base = end;
    else yield { start: base + start, end: base + end };
  }
}

/** The kinds of item in a `.debug_rnglists` list, by number. */
const RANGE_ITEMS = [
  "end",
  "base index",
  "indexes",
  "index length",
  "offsets",
  "base",
  "addresses",
  "address length",
] as const;

/** The kinds of item in a list, by number. */
export type ItemKinds = readonly ((typeof RANGE_ITEMS)[number] | "default" | "index word" | "view")[];

/** The extents of a list whose items each start with their kind. The caller reads whatever follows each. */
export function* listExtents(cursor: Cursor, unit: Unit, kinds: ItemKinds): Iterable<Extent> {
  const address = (): bigint => cursor.word(unit.header.addressSize);
  const indexed = (): bigint => unit.indexedAddress(cursor.uleb());
  const number = (): bigint => cursor.bigLeb(false);
  const spanning = (start: bigint, length: bigint): Extent => ({ start, end: start + length });
  let base = unit.baseAddress;
  for (let kind = kinds[cursor.u8()]; kind !== "end"; kind = kinds[cursor.u8()]) {
    if (kind === "offsets") yield { start: base + number(), end: base + number() };
    else if (kind === "base" || kind === "base index") base = kind === "base" ? address() : indexed();
    else if (kind === "indexes") yield { start: indexed(), end: indexed() };
    else if (kind === "addresses") yield { start: address(), end: address() };
    else if (kind === "index length") yield spanning(indexed(), number());
    else if (kind === "index word") yield spanning(indexed(), cursor.word(4));
    else if (kind === "address length") yield spanning(address(), number());
    else if (kind === "default") yield EVERYWHERE;
    else if (kind === "view") void [number(), number()];
    else throw new SeicentoError(`${cursor.what} is damaged: a list has an item of an unknown kind`);
  }
}

function statedExtents(entry: Entry): Iterable<Extent> {
  const { unit } = entry;
  const list = entry.number(AT.ranges);
  if (list !== null && unit.header.version === 5)
    return listExtents(unit.list("rnglists", entry.form(AT.ranges), list), unit, RANGE_ITEMS);
  if (list !== null) {
    const base = unit.skeleton?.root.number(AT.GNU_ranges_base) ?? 0;
    return oldListExtents((unit.skeleton ?? unit).file.cursor("ranges", base + list), unit);
  }
  const start = entry.address(AT.low_pc);
  const end = start === null ? null : (entry.address(AT.high_pc) ?? start + (entry.constant(AT.high_pc) ?? 0n));
  return start === null || end === null ? [] : [{ start, end }];
}

/** The code of a unit, function or block, in the order stated, without what the linker discarded. */
export function extentsOf(entry: Entry): Extent[] {
  const { container } = entry.unit.file.debugInfo;
  return [...statedExtents(entry)].filter(({ start, end }) => start < end && container.holdsCode(start, end));
}

/** Where a function starts. When it is in parts, that is the first one stated, which need not be the lowest. */
export function entryAddress(entry: Entry): bigint | null {
  const first = extentsOf(entry)[0]?.start ?? null;
  return first === null ? null : (entry.address(AT.entry_pc) ?? first);
}
