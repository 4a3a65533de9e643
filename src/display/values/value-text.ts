import { hexDigits } from "../../bytes/integers.js";
import { integerOf, isText } from "../../ctypes/classify.js";
import { enumName } from "../../ctypes/enum-names.js";
import type { Field } from "../../ctypes/members.js";
import { writtenName } from "../../ctypes/spelling.js";
import { isContiguous } from "../../ctypes/storage.js";
import type { CType } from "../../ctypes/types.js";
import { isWideText } from "../../domain/characters.js";
import { readingOf } from "../../domain/printers/registry.js";
import { failureMark, prefersHex, summaryOf, type Summary } from "../../domain/summary.js";
import type { Value } from "../../domain/value.js";
import { blockNoteAt } from "../../program/libc/malloc/block-note.js";
import { attempt, type SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";

/** How many bytes of an array are shown on one line. */
export const BYTES_PER_LINE = 16;

const SUMMARY_INKS: Readonly<Record<Summary["kind"], string>> = {
  plain: INK.plain,
  tuple: INK.plain,
  string: INK.string,
  mark: INK.failure,
  null: INK.faint,
  address: INK.address,
  note: INK.faint,
};

/** The mark that stands in for something that could not be read. */
export function failure(error: SeicentoError): Html {
  return styled(INK.failure, failureMark(error));
}

/** Whether a value is in a block of the heap that has been freed. */
export function isFreed({ domain, address }: Value): boolean {
  return address !== null && blockNoteAt(domain, address)?.isFree === true;
}

/** The mark for a pointer whose `target` is in a freed block; nothing for any other. */
export function freedMark(target: Value): Html {
  return isFreed(target) && styled(INK.failure, " <freed block>");
}

/** The type of a value, with a bit-field's width, and without the tags that are made up for anonymous types. */
export function typeText({ type, bits }: Value): string {
  const name = writtenName(type);
  return bits ? `${name} : ${bits.size}` : name;
}

/** The character that stands for a byte in a text column. */
export function byteCharacter(byte: number): string {
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : ".";
}

/** Whether `type` is an array of raw bytes, as opposed to text or small signed numbers. */
export function isByteArray(type: CType): boolean {
  const array = type.resolved;
  if (array.kind !== "array" || !array.length || isText(array) || isWideText(array) || !isContiguous(array))
    return false;
  const element = array.target.resolved;
  return element.kind === "int" && element.size === 1 && !element.signed && element.encoding !== "boolean";
}

/** One line of a byte array in hex, from element `start`. */
export function byteLine(array: Value, start: number): Html {
  const count = Math.min(BYTES_PER_LINE, array.type.size - start);
  return attempt(() => {
    const bytes = Uint8Array.from({ length: count }, (_, index) => array.index(start + index).bytes()[0]);
    return hexDigits(bytes).replace(/..(?!$)/g, "$& ");
  }, failure);
}

function coloured({ kind, text, target }: Summary, lead = ""): Html {
  const own = kind === "plain" || kind === "tuple" ? lead + text : styled(SUMMARY_INKS[kind], lead + text);
  return target ? [own, coloured(target, " ")] : own;
}

function describe(value: Value, field: Field | undefined, width: number, raw: boolean): Html {
  const type = value.type.resolved;
  if (!raw && readingOf(value)) return coloured(summaryOf(value, width));
  if (integerOf(type)) {
    const number = value.scalar() as bigint;
    const inHex = prefersHex(value.type, field);
    const name = type.kind === "enum" ? enumName(type, number) : null;
    if (name === null) return inHex ? styled(INK.address, hex(number)) : summaryOf(value, width, undefined, raw).text;
    const isCombination = type.kind === "enum" && !type.constants.some((constant) => constant.value === number);
    const isMask = inHex || isCombination || number > 0xffff;
    return [styled(INK.constant, name), styled(INK.faint, ` (${isMask ? hex(number) : number})`)];
  }
  if (isByteArray(type)) return [byteLine(value, 0), type.size > BYTES_PER_LINE && " …"];
  return coloured(summaryOf(value, width, undefined, raw));
}

/**
 * A value on one line, coloured, with what cannot be read marked. `field` is the member that holds it. With `raw`, no
 * printer is used.
 */
export function valueText(value: Value, field?: Field, width = 60, raw = false): Html {
  return attempt(() => describe(value, field, width, raw), failure);
}
