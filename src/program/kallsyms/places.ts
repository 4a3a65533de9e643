// Finds the kallsyms tables. From 6.0, VMCOREINFO says where they are; before, they are found by their contents.
import { Buffer } from "node:buffer";
import { dataViewOf } from "../../bytes/integers.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { readPrefix } from "../../memory/reading.js";
import { SeicentoError } from "../../support/errors.js";
import { alignUp } from "../../support/numbers.js";
import { LONGEST_NAMES, nameExtent, TOKENS, type AddressTable, type KallsymsPlaces } from "./tables.js";

/** Read-only data follows the text, and both fit in this. */
const LONGEST_IMAGE = 96 * 2 ** 20;
const CHUNK = 2 ** 20;
const PAGE = 4096;
/** A character that any name has is its own token, so these ten come in a row. */
const DIGIT_TOKENS = [..."0123456789"].map((digit) => `${digit}\0`).join("");
const FIRST_DIGIT = 0x30;
const NAMES_PER_MARKER = 256;
const MOST_CANDIDATES = 64;

/** The address that VMCOREINFO gives for a symbol, or null. */
export function notedSymbol(vmcoreinfo: ReadonlyMap<string, string>, name: string): bigint | null {
  const digits = vmcoreinfo.get(`SYMBOL(${name})`);
  return digits !== undefined && /^[0-9a-f]{1,16}$/i.test(digits) ? BigInt(`0x${digits}`) : null;
}

function notedPlaces(memory: AddressSpace, vmcoreinfo: ReadonlyMap<string, string>): KallsymsPlaces | null {
  const [countAt, names, tokenTable, tokenIndex, offsets, baseAt, whole] =
    "num_syms names token_table token_index offsets relative_base addresses"
      .split(" ")
      .map((name) => notedSymbol(vmcoreinfo, `kallsyms_${name}`));
  if (countAt === null || names === null || tokenTable === null || tokenIndex === null) return null;
  const addresses: AddressTable[] = [];
  if (whole !== null) addresses.push({ form: "whole", start: whole });
  if (offsets !== null && baseAt !== null) addresses.push({ form: "from base", start: offsets, baseAt });
  if (offsets !== null && baseAt === null) addresses.push({ form: "from itself", start: offsets });
  return { count: dataViewOf(memory.read(countAt, 4)).getUint32(0, true), names, tokenTable, tokenIndex, addresses };
}

/** The tokens and their index, if the digits at `digits` are among them. */
function tokensAround(image: Buffer, digits: number): { table: number; index: number } | null {
  const starts = [digits];
  while (starts.length <= TOKENS - FIRST_DIGIT) starts.push(image.indexOf(0, starts[starts.length - 1]) + 1);
  const end = starts.pop()!;
  for (const index of [alignUp(end, 8), alignUp(end, 4)]) {
    if (index + 2 * TOKENS > image.length) continue;
    const table = digits - image.readUInt16LE(index + 2 * FIRST_DIGIT);
    const isListed = (start: number, nth: number): boolean =>
      table + image.readUInt16LE(index + 2 * (FIRST_DIGIT + nth)) === start;
    if (table > 0 && starts.every(isListed)) return { table, index };
  }
  return null;
}

/** Whether `count` names start at `names` and are followed by their markers, which give the offset of every 256th. */
function areNames(image: Buffer, names: number, count: number, limit: number, tokens: number): boolean {
  const firstLetter = (token: number): number => image[limit + image.readUInt16LE(tokens + 2 * token)] | 0x20;
  let [at, secondMarker] = [names, 0];
  for (let symbol = 0; symbol < count; symbol++) {
    if (symbol === NAMES_PER_MARKER) secondMarker = at - names;
    const { start, end } = nameExtent(image, at);
    if (!(end > start && end < limit)) return false;
    if (firstLetter(image[start]) < 0x61 || firstLetter(image[start]) > 0x7a) return false;
    at = end;
  }
  // Before 4.20, a marker was as long as a pointer.
  return [alignUp(at, 8), alignUp(at, 4)].some(
    (markers) =>
      image.readUInt32LE(markers) === 0 && [4, 8].some((size) => image.readUInt32LE(markers + size) === secondMarker),
  );
}

/** The places of the other tables, given those of the tokens. All are offsets from `start`. */
function placesBefore(image: Buffer, start: bigint, table: number, index: number): KallsymsPlaces | null {
  const at = (offset: number): bigint => start + BigInt(offset);
  const lowest = Math.max(0, table - LONGEST_NAMES);
  for (let countAt = table - (table % 4) - 8; countAt >= lowest; countAt -= 4) {
    const count = image.readUInt32LE(countAt);
    if (count <= NAMES_PER_MARKER || 2 * count > table - countAt) continue;
    const names = image.readUInt32LE(countAt + 4) === 0 ? countAt + 8 : countAt + 4;
    if (!areNames(image, names, count, table, index)) continue;
    // The addresses came first until 6.4, and have come last since.
    const [offsetsSize, after] = [alignUp(4 * count, 8), index + 2 * TOKENS];
    const addresses: AddressTable[] = [
      { form: "from base", start: at(countAt - 8 - offsetsSize), baseAt: at(countAt - 8) },
      { form: "from base", start: at(after), baseAt: at(after + offsetsSize) },
      { form: "whole", start: at(countAt - 8 * count) },
      { form: "whole", start: at(after) },
      { form: "from itself", start: at(after) },
    ];
    return { count, names: at(names), tokenTable: at(table), tokenIndex: at(index), addresses };
  }
  return null;
}

/** Copies what can be read of one chunk. There are gaps between the parts of a kernel. */
function copyChunk(memory: AddressSpace, start: bigint, image: Buffer, from: number): boolean {
  let hasAny = false;
  for (let at = from; at < from + CHUNK;) {
    const address = start + BigInt(at);
    const bytes = memory.isMapped(address) ? readPrefix(memory, address, from + CHUNK - at) : null;
    if (bytes?.length) image.set(bytes, at);
    hasAny ||= bytes !== null;
    at = alignUp(at + (bytes?.length || 1), PAGE);
  }
  return hasAny;
}

function searchedPlaces(memory: AddressSpace, textStart: bigint): KallsymsPlaces | null {
  const start = textStart & -BigInt(PAGE);
  const buffer = Buffer.alloc(LONGEST_IMAGE);
  let [candidates, emptyChunks] = [0, 0];
  // The search stays a chunk behind the copy, so that what follows a match is there too.
  for (let from = 0; from < LONGEST_IMAGE && emptyChunks < 8 && (start + BigInt(from + CHUNK)) >> 64n === 0n;) {
    emptyChunks = copyChunk(memory, start, buffer, from) ? 0 : emptyChunks + 1;
    const image = buffer.subarray(0, from + CHUNK);
    const behind = buffer.subarray(0, from + DIGIT_TOKENS.length - 1);
    for (let at = Math.max(0, from - CHUNK); (at = behind.indexOf(DIGIT_TOKENS, at, "latin1")) >= 0; at++) {
      if (++candidates > MOST_CANDIDATES) return null;
      const tokens = tokensAround(image, at);
      if (tokens) return placesBefore(image, start, tokens.table, tokens.index);
    }
    from += CHUNK;
  }
  return null;
}

/** Where the tables are. Throws if they cannot be found. */
export function findKallsyms(
  memory: AddressSpace,
  vmcoreinfo: ReadonlyMap<string, string>,
  textStart: bigint,
): KallsymsPlaces {
  const places = notedPlaces(memory, vmcoreinfo) ?? searchedPlaces(memory, textStart);
  if (places) return places;
  throw new SeicentoError("The kernel's memory has no kallsyms tables; it may have been built without CONFIG_KALLSYMS");
}
