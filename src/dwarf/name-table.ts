// What `.debug_names` and `.gdb_index` have in common: each says which units have a name.
import { Buffer } from "node:buffer";
import type { Unit } from "./unit.js";

const COLON = 0x3a;
/** A name that ends more strings than this is too common for a table to be of use. */
const MOST_OCCURRENCES = 1024;

/** The two kinds of name that tables list. */
export type ListedKind = "types" | "symbols";

/** A table that a compiler, linker or debugger made. Units are known by where they start in `.debug_info`. */
export interface NameTable {
  readonly unitCount: number;
  /** The units that it lists with this identifier, of any kind and in any scope; null if it cannot say. */
  unitsWith(identifier: string): number[] | null;
  /** Where the unit at `start` ends, if it has that unit's names of this kind; otherwise null. */
  coveredTo(start: number, kind: ListedKind): number | null;
  /** Whether its maker is known to leave out some names of this kind from units like this one. */
  mayOmit(kind: ListedKind, unit: Unit): boolean;
}

/** clang leaves what C declares inside a struct there. It is visible outside, but few tables list it. */
export function nestsVisibleNames(unit: Unit): boolean {
  return unit.language === "c" && unit.producer.includes("clang");
}

/** Where `word` is at the end of a string; null if that is in too many places. */
export function endingsIn(strings: Uint8Array, word: string): number[] | null {
  const bytes = Buffer.from(strings.buffer, strings.byteOffset, strings.length);
  const wanted = Buffer.from(`${word}\0`);
  const places: number[] = [];
  for (let at = bytes.indexOf(wanted); at >= 0; at = bytes.indexOf(wanted, at + 1))
    if (places.push(at) > MOST_OCCURRENCES) return null;
  return places;
}

/**
 * The offsets of the strings that are `identifier`, alone or after any scopes. Makers spell scopes differently, and a user
 * may leave some out, so the hash of a qualified name is of no use.
 */
export function stringsNaming(strings: Uint8Array, identifier: string): number[] | null {
  const places = endingsIn(strings, identifier)?.filter((at) => !strings[at - 1] || strings[at - 1] === COLON);
  return places?.map((at) => strings.lastIndexOf(0, at) + 1) ?? null;
}
