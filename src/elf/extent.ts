import type { Cursor } from "../bytes/cursor.js";
import { hex, min } from "../support/numbers.js";
import { plural } from "../support/text.js";
import type { HeaderTable } from "./header.js";
import type { ElfReader } from "./reader.js";

/** A run of a file's bytes, as the file claims it: it may reach past the end. */
export interface Extent {
  readonly offset: bigint;
  readonly size: bigint;
}

/** An extent that holds nothing. */
export const NO_BYTES: Extent = { offset: 0n, size: 0n };

/** How many bytes of `extent` the file really has. */
export function presentSize(elf: ElfReader, extent: Extent): number {
  return Math.max(0, Number(min(extent.size, BigInt(elf.source.size) - extent.offset)));
}

/** A cursor at each entry of a header table that the file has whole. Warns about any others. */
export function headerEntries(elf: ElfReader, table: HeaderTable, usualSize: number, noun: string): Cursor[] {
  const { offset, entrySize, count } = table;
  if (offset === 0n || count === 0) return [];
  if (entrySize < usualSize) {
    elf.warn(`The ${noun}s cannot be read: each is said to have ${plural(entrySize, "byte")}, but needs ${usualSize}`);
    return [];
  }
  const present = Math.floor(presentSize(elf, { offset, size: BigInt(count) * BigInt(entrySize) }) / entrySize);
  if (present < count) {
    elf.warn(`The file holds ${present} of its ${plural(count, noun)} at ${hex(offset)}; it is truncated or damaged`);
  }
  const cursor = elf.cursor({ offset, size: BigInt(present * entrySize) }, `The ${noun} table`);
  return Array.from({ length: Math.floor(cursor.remaining / entrySize) }, (_, index) => cursor.at(index * entrySize));
}
