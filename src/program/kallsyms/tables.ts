// Decodes the kernel's own symbol table: names that are compressed with 256 tokens, and addresses in one of four forms.
import { dataViewOf } from "../../bytes/integers.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { encodeText } from "../../support/text.js";

/** How many tokens there are. */
export const TOKENS = 256;
/** The most bytes from the names to the tokens that follow them. */
export const LONGEST_NAMES = 32 * 2 ** 20;
/** `KSYM_NAME_LEN`, and a type letter. */
const LONGEST_NAME = 513;

/** Where the addresses may be. */
export type AddressTable =
  | { readonly form: "whole"; readonly start: bigint }
  | { readonly form: "from base"; readonly start: bigint; readonly baseAt: bigint }
  | { readonly form: "from itself"; readonly start: bigint };

/** Where the tables are. */
export interface KallsymsPlaces {
  readonly count: number;
  readonly names: bigint;
  readonly tokenTable: bigint;
  readonly tokenIndex: bigint;
  /** The one that gives `_stext` its known address is used. */
  readonly addresses: readonly AddressTable[];
}

/** Every symbol, in order of address. */
export interface Kallsyms {
  /** An ELF string table, in which each name comes straight after its type letter, as `nm` gives it. */
  readonly strings: Uint8Array;
  readonly nameOffsets: Uint32Array;
  readonly addresses: BigUint64Array;
}

function damage(problem: string): SeicentoError {
  return new SeicentoError(`The kernel's kallsyms tables are damaged: ${problem}`);
}

/** Where the tokens of the name at `at` start and end. From 6.1, a length over 127 takes two bytes. */
export function nameExtent(names: Uint8Array, at: number): { start: number; end: number } {
  const first = names[at];
  if (first < 0x80) return { start: at + 1, end: at + 1 + first };
  return { start: at + 2, end: at + 2 + (first & 0x7f) + (names[at + 1] << 7) };
}

function readTokens(memory: AddressSpace, { tokenTable, tokenIndex }: KallsymsPlaces): Uint8Array[] {
  const size = Number(tokenIndex - tokenTable);
  if (size <= 0 || size > 2 ** 16 + LONGEST_NAME) throw damage("the tokens are not before their index");
  const [table, index] = [memory.read(tokenTable, size), dataViewOf(memory.read(tokenIndex, 2 * TOKENS))];
  return Array.from({ length: TOKENS }, (_, token) => {
    const start = index.getUint16(2 * token, true);
    const end = table.indexOf(0, start);
    if (end < 0) throw damage("a token does not end");
    return table.subarray(start, end);
  });
}

function readNames(memory: AddressSpace, places: KallsymsPlaces): Omit<Kallsyms, "addresses"> {
  const size = Number(places.tokenTable - places.names);
  if (size <= 0 || size > LONGEST_NAMES) throw damage("the names are not before the tokens");
  if (2 * places.count > size) throw damage(`there is no room for ${places.count} names`);
  const [names, tokens] = [memory.read(places.names, size), readTokens(memory, places)];
  const nameOffsets = new Uint32Array(places.count);
  // Real names unpack to under three times their size.
  const strings = new Uint8Array(8 * size + LONGEST_NAME);
  let used = 1;
  for (let symbol = 0, at = 0; symbol < places.count; symbol++) {
    const { start, end } = nameExtent(names, at);
    if (!(end > start && end <= size)) throw damage(`name ${symbol} is empty or cut short`);
    const limit = Math.min(used + LONGEST_NAME, strings.length - 1);
    nameOffsets[symbol] = used + 1;
    for (at = start; at < end; at++) {
      const token = tokens[names[at]];
      if (used + token.length > limit) throw damage(`name ${symbol} is too long`);
      for (let byte = 0; byte < token.length; byte++) strings[used++] = token[byte];
    }
    used++;
  }
  return { strings: strings.subarray(0, used), nameOffsets };
}

/** Each way to read a table, as a function from a symbol's index to its address. */
function readingsOf(memory: AddressSpace, table: AddressTable, count: number): ((index: number) => bigint)[] {
  const entries = dataViewOf(memory.read(table.start, (table.form === "whole" ? 8 : 4) * count));
  const signed = (index: number): number => entries.getInt32(4 * index, true);
  if (table.form === "whole") return [(index) => entries.getBigUint64(8 * index, true)];
  if (table.form === "from itself") return [(index) => table.start + BigInt(4 * index + signed(index))];
  const base = dataViewOf(memory.read(table.baseAt, 8)).getBigUint64(0, true);
  return [
    (index) => base + BigInt(signed(index) >>> 0),
    // With CONFIG_KALLSYMS_ABSOLUTE_PERCPU, which x86-64 had until 6.15, only a negative offset is from the base.
    (index) => (signed(index) >= 0 ? BigInt(signed(index)) : base + BigInt(-1 - signed(index))),
  ];
}

/** The index of the first symbol called `name`, or -1. */
export function indexOfSymbol({ strings, nameOffsets }: Omit<Kallsyms, "addresses">, name: string): number {
  const wanted = encodeText(`${name}\0`);
  return nameOffsets.findIndex((start) => {
    for (let at = 0; at < wanted.length; at++) if (strings[start + at] !== wanted[at]) return false;
    return true;
  });
}

/** Reads the tables of a 64-bit little-endian kernel whose text is known to start at `textStart`. */
export function readKallsyms(memory: AddressSpace, places: KallsymsPlaces, textStart: bigint): Kallsyms {
  const names = readNames(memory, places);
  const anchor = indexOfSymbol(names, "_stext");
  if (anchor < 0) throw damage("they have no _stext");
  for (const table of places.addresses) {
    const readings = attempt(
      () => readingsOf(memory, table, places.count),
      () => [],
    );
    const addressOf = readings.find((reading) => reading(anchor) === textStart);
    if (!addressOf) continue;
    const addresses = new BigUint64Array(places.count);
    let isSorted = true;
    for (let index = 0; index < places.count && isSorted; index++) {
      addresses[index] = addressOf(index);
      isSorted = index === 0 || addresses[index - 1] <= addresses[index];
    }
    if (isSorted) return { ...names, addresses };
  }
  throw damage("their addresses are missing, out of order, or at odds with VMCOREINFO");
}
