import { decodeCharacters } from "../characters.js";
import { SeicentoError } from "../../support/errors.js";
import { plural } from "../../support/text.js";
import { ArrayType } from "../../ctypes/types.js";
import type { Value } from "../value.js";
import { current, type TextReading } from "./printer.js";

/** Half of what a JavaScript string can hold. */
const LONGEST_TEXT = 2 ** 28;

/** How many characters a string has. */
export function textLength(text: Value | string): number {
  return typeof text === "string" ? text.length : ((text.type.resolved as ArrayType).length ?? 0);
}

/** The first `limit` characters of a string, NULs included. */
export function textUpTo(text: Value | string, limit: number): string {
  if (typeof text === "string") return text.slice(0, limit);
  const length = Math.min(textLength(text), limit);
  if (length > LONGEST_TEXT) throw new SeicentoError(`A string of ${plural(length, "character")} is too long to read`);
  const { target } = text.type.resolved as ArrayType;
  if (length === 0) return "";
  const bytes = text.moved(0n, new ArrayType(target, length)).bytes();
  return decodeCharacters(bytes, target.size, text.domain.abi.littleEndian);
}

/** The text of a library's string, or its first `limit` characters. */
export function textIn(reading: TextReading, limit = Infinity): string {
  return textUpTo(current(reading.text), limit);
}
