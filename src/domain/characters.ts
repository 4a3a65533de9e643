// Text in characters of any width: UTF-8, UTF-16 or UTF-32, by the size of the character type.
import { dataViewOf } from "../bytes/integers.js";
import type { CType } from "../ctypes/types.js";
import { readPrefix, readTerminated } from "../memory/reading.js";
import { decodeText } from "../support/text.js";
import { BankPlace } from "./bank.js";
import { readPlace, type Place } from "./place.js";
import type { Value } from "./value.js";

const CHUNK_BYTES = 256;
const LAST_CODE_POINT = 0x10ffff;
const PREFIXES = new Map([
  ["wchar_t", "L"],
  ["char8_t", "u8"],
  ["char16_t", "u"],
  ["char32_t", "U"],
]);

/** What C writes before a string of such characters, as `L` for `wchar_t`; "" if they are not wide. */
export function widePrefix(character: CType): string {
  const resolved = character.resolved;
  if (resolved.kind !== "int" || ![1, 2, 4].includes(resolved.size)) return "";
  // In C they are typedefs of ordinary integers.
  for (; character.kind === "typedef" || character.kind === "qualified"; character = character.target)
    if (character.kind === "typedef" && PREFIXES.has(character.spelling)) return PREFIXES.get(character.spelling)!;
  return PREFIXES.get(resolved.spelling) ?? "";
}

/** Whether `type` is an array of, or a pointer to, `wchar_t`, `char8_t`, `char16_t` or `char32_t`. */
export function isWideText(type: CType): boolean {
  const resolved = type.resolved;
  const holdsElements = resolved.kind === "array" || (resolved.kind === "pointer" && resolved.sigil === "*");
  return holdsElements && widePrefix(resolved.target) !== "";
}

/** The text of characters that are `width` bytes each. */
export function decodeCharacters(bytes: Uint8Array, width: number, littleEndian: boolean): string {
  if (width !== 2 && width !== 4) return decodeText(bytes);
  const data = dataViewOf(bytes);
  let text = "";
  for (let at = 0; at + width <= bytes.length; at += width) {
    const code = width === 2 ? data.getUint16(at, littleEndian) : data.getUint32(at, littleEndian);
    text += code <= LAST_CODE_POINT ? String.fromCodePoint(code) : "\ufffd";
  }
  return text;
}

function beforeNul(text: string): string {
  return text.split("\0", 1)[0];
}

/** The bytes before the NUL, or `limit` of them, if they are all in the piece of memory that holds the first. */
function nearText(place: Place, limit: number): Uint8Array | null {
  const span = place instanceof BankPlace && limit > 0 && place.bank.borrow(place.at, 1);
  if (!span) return null;
  const { data, start, end } = span;
  const rest = new Uint8Array(data.buffer, data.byteOffset + place.at - start, Math.min(limit, end - place.at));
  const length = rest.indexOf(0);
  return length >= 0 ? rest.subarray(0, length) : rest.length === limit ? rest : null;
}

/** The text from the character `first` up to its NUL, or `limit` characters of `width` bytes. */
export function terminatedText(first: Value, width: number, limit: number): string {
  const { place, domain } = first;
  const decode = (bytes: Uint8Array): string => decodeCharacters(bytes, width, domain.abi.littleEndian);
  if (place.kind !== "memory") {
    const length = place.kind === "held" ? Math.min(limit * width, place.bytes.length) : 0;
    return beforeNul(decode(readPlace(place, domain.memory, length)));
  }
  if (width === 1) return decodeText(nearText(place, limit) ?? readTerminated(domain.memory, place.address, limit));
  let text = "";
  for (let done = 0; done < limit * width;) {
    const at = place.address + BigInt(done);
    const prefix = readPrefix(domain.memory, at, Math.min(limit * width - done, CHUNK_BYTES));
    const bytes = prefix.length < width ? domain.memory.read(at, width) : prefix;
    const chunk = decode(bytes);
    text += beforeNul(chunk);
    if (chunk.includes("\0")) break;
    done += bytes.length - (bytes.length % width);
  }
  return text;
}
