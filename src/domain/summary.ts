// Spells a value on one line, as gdb's `print` does.
import { hexDigits } from "../bytes/integers.js";
import { isReference, isText } from "../ctypes/classify.js";
import { enumName } from "../ctypes/enum-names.js";
import { isEmptyBase, type Field } from "../ctypes/members.js";
import { shortName } from "../ctypes/short-names.js";
import { isCountedText } from "../ctypes/storage.js";
import { symbolHolding } from "../ctypes/symbol-extent.js";
import { ArrayType, isStruct, type CType, type FloatType, type IntType, type PointerType } from "../ctypes/types.js";
import { attempt } from "../support/errors.js";
import { checkNesting } from "../support/limits.js";
import { hex } from "../support/numbers.js";
import { decodeText, encodeText, quote, visible } from "../support/text.js";
import { decodeCharacters, isWideText, widePrefix } from "./characters.js";
import { isPolymorphic, runtimeClassName } from "./printers/dynamic.js";
import { printersFor, readingOf } from "./printers/registry.js";
import { readingSummary, targetSummary } from "./printers/summaries.js";
import { isTuple } from "./slices.js";
import { failed, followedBy, lineOf, literal, LONGEST_TEXT, mark, plain, type Summary } from "./summary-line.js";
import type { Value } from "./value.js";

export { failureMark, type Summary } from "./summary-line.js";

const USUAL_WIDTH = 120;
const LONGEST_REST = 24;
const MOST_SEARCHED_FOR_REST = 64 * 1024;

/** Summarises a part of a value. */
type Inner = (value: Value, width: number, isElement?: boolean) => Summary;

/** A sign of what an array holds past the NUL that ends its text, unless that is only more NULs. */
function restOf(array: Value, { target, length }: ArrayType): Summary | null {
  const bytes = array.moved(0n, new ArrayType(target, Math.min(length ?? 0, MOST_SEARCHED_FOR_REST))).bytes();
  const whole = decodeCharacters(bytes, target.size, array.domain.abi.littleEndian);
  let end = whole.length;
  while (end > 0 && whole[end - 1] === "\0") end--;
  const start = whole.indexOf("\0");
  if (start < 0 || start >= end) return null;
  const rest = literal(whole.slice(start, Math.min(end, start + LONGEST_REST)), end - start > LONGEST_REST);
  return { kind: "note", text: `<then ${rest.text}>` };
}

function stringSummary(value: Value): Summary {
  const type = value.type.resolved as ArrayType | PointerType;
  const text = value.string(LONGEST_TEXT + 1);
  const prefix = widePrefix(type.target);
  const isLong = (prefix ? text : encodeText(text)).length > LONGEST_TEXT;
  const rest = attempt(
    () => (type.kind === "array" && !isLong && !isCountedText(type) ? restOf(value, type) : null),
    () => null,
  );
  return followedBy(literal(isLong ? text.slice(0, LONGEST_TEXT) : text, isLong, prefix), rest);
}

/** Whether an integer reads best in hex: it is marked so, or its typedef names an address or offset. */
export function prefersHex(type: CType, field?: Field): boolean {
  if (field?.attributes?.format !== undefined) return field.attributes.format === "hex";
  for (; type.kind === "typedef" || type.kind === "qualified"; type = type.target) {
    if (type.kind === "typedef" && (/(Addr|Off)$/.test(type.spelling) || type.attributes?.format === "hex"))
      return true;
  }
  return false;
}

function integerText(value: Value, type: IntType): string {
  if (type.spelling === "()") return "()";
  const number = value.scalar() as bigint;
  if (type.encoding === "boolean" && number <= 1n) return number ? "true" : "false";
  if (type.encoding !== "character" || value.bits) return String(number);
  if (type.size > 1)
    return number > 0n && number <= 0x10ffff
      ? `${number} ${quote(String.fromCodePoint(Number(number)), "'")}`
      : String(number);
  const isByte = value.type.kind === "typedef" && /8/.test(value.type.spelling);
  return isByte ? String(number) : `${number} ${quote(decodeText(value.bytes()), "'")}`;
}

function floatText(value: Value, type: FloatType): string {
  const number = value.scalar() as number;
  if (!Number.isFinite(number)) return Number.isNaN(number) ? "nan" : number > 0 ? "inf" : "-inf";
  if (Object.is(number, -0)) return "-0";
  // A float widened to a double has noise digits, so find the shortest text that means the same float.
  for (let digits = 1; type.format === "binary32" && digits <= 9; digits++) {
    const short = Number(number.toPrecision(digits));
    if (Math.fround(short) === number) return String(short);
  }
  return String(number);
}

function addressSummary(domain: Value["domain"], address: bigint): Summary {
  const found = address ? symbolHolding(domain, address) : null;
  if (!found) return { kind: "address", text: hex(address) };
  const { symbol, offset } = found;
  return {
    kind: "address",
    text: hex(address),
    target: plain(`<${visible(shortName(symbol.name))}${offset ? `+${offset}` : ""}>`),
  };
}

/** An address with the symbol it falls in, as in `0x4010 <table+16>`. */
export function addressText(domain: Value["domain"], address: bigint): string {
  return lineOf(addressSummary(domain, address));
}

/** The run-time type of a pointer to a base class, if it is another. */
function runtimeTypeOf(pointer: Value, type: PointerType): Summary | null {
  const name = isPolymorphic(type.target) ? runtimeClassName(pointer.deref()) : null;
  return name === null ? null : { kind: "note", text: `(${visible(name)} *)` };
}

function pointerSummary(value: Value, type: PointerType, width: number, raw: boolean): Summary {
  if (isReference(type)) {
    if (width < 1) return { kind: "address", text: "…" };
    const text = `@${value.place.kind === "synthetic" ? "" : hex(value.scalar())}:`;
    const inner = innerOf(raw);
    const target = raw ? inner(value.deref(), width / 2) : targetSummary(value.deref(), width / 2, inner);
    return { kind: "address", text, target };
  }
  const address = value.scalar() as bigint;
  if (address === 0n) return { kind: "null", text: "NULL" };
  if (!isText(type) && !isWideText(type))
    return followedBy(addressSummary(value.domain, address), raw ? null : runtimeTypeOf(value, type));
  const target = attempt(
    () => stringSummary(value),
    () => mark("unreadable"),
  );
  return { kind: "address", text: hex(address), target };
}

/** Items between commas, for as long as they fit in `width`. */
function listed(count: number, width: number, item: (index: number, room: number) => string): string {
  let text = "";
  for (let index = 0; index < count; index++) {
    if (index > 0) text += ", ";
    if (text.length >= width) return `${text}…`;
    text += item(index, width - text.length - 4);
  }
  return text;
}

/** Bytes in an array are numbers, with no character beside each. */
function innerOf(raw: boolean): Inner {
  return (value, width, isElement) => {
    const type = value.type.resolved;
    const isByte = isElement && type.kind === "int" && type.encoding === "character" && type.size === 1;
    return isByte ? attempt(() => plain(String(value.scalar())), failed) : summaryOf(value, width, undefined, raw);
  };
}

/** Whether a member is the pointer that a C++ compiler adds to a class with virtual functions. */
export function isVtablePointer(field: Field | undefined): boolean {
  return /^_vptr[.$]/.test(field?.name ?? "");
}

/** The members for a struct's line. Unless it is `raw`, those of its bases are among them, and no vtable pointer is. */
function listedMembers(holder: Value, raw: boolean, depth = 0): (readonly [Value, Field])[] {
  checkNesting(depth, "A chain of bases");
  return holder.liveFields().flatMap((field) => {
    if (isEmptyBase(field) || (!raw && isVtablePointer(field))) return [];
    const isSpread =
      !raw && field.base === "direct" && field.type.knownSize !== null && printersFor(field.type).length === 0;
    return isSpread ? listedMembers(holder.member(field), raw, depth + 1) : [[holder, field] as const];
  });
}

function structSummary(value: Value, width: number, raw: boolean): Summary {
  const members = listedMembers(value, raw);
  const variant = members.find(([, field]) => field.variant)?.[1];
  if (variant && isStruct(variant.type.resolved)) {
    const name = visible(variant.name ?? "");
    if (variant.type.fields.length === 0) return plain(name);
    if (width < 1) return plain(`${name}(…)`);
    const payload = summaryOf(value.member(variant), width - name.length - 1, undefined, raw);
    return plain(name + (payload.kind === "tuple" ? "" : " ") + payload.text);
  }
  const isPositional = isTuple(value.type);
  const text = listed(members.length, width, (index, room) => {
    const [holder, field] = members[index];
    const { name } = field;
    const label = name === null || isPositional ? "" : `${visible(name)} = `;
    return label + lineOf(summaryOf(holder.member(field), room, field, raw));
  });
  return isPositional ? { kind: "tuple", text: `(${text})` } : plain(`{${text}}`);
}

function describe(value: Value, width: number, field: Field | undefined, raw: boolean): Summary {
  const type = value.type.resolved;
  if (value.place.kind === "missing") return mark(value.place.reason);
  const reading = raw ? null : readingOf(value);
  // A Rust enum, such as an Option, reads best as Rust writes it.
  const isEnum = reading?.kind === "wrapper" && !reading.summary && type.fields.some(({ variant }) => variant);
  if (reading && !isEnum) return readingSummary(reading, width, innerOf(raw));
  if (isStruct(type) && !type.body) return mark("incomplete type");
  switch (type.kind) {
    case "int":
      return plain(prefersHex(value.type, field) ? hex(value.scalar()) : integerText(value, type));
    case "float":
      return type.format ? plain(floatText(value, type)) : mark(`bytes ${hexDigits(value.bytes())}`);
    case "enum":
      return plain(visible(enumName(type, value.scalar() as bigint) ?? String(value.scalar())));
    case "pointer":
      return pointerSummary(value, type, width, raw);
    case "function":
      return value.address === null ? mark("function") : addressSummary(value.domain, value.address);
    case "void":
      return plain("void");
    case "undefined":
      return mark(type.refusal ?? "incomplete type");
    case "array":
      if (isText(type) || isWideText(type)) return stringSummary(value);
      if (type.length === null) return plain("{…}");
      return plain(
        `{${listed(type.length, width, (index, room) => lineOf(innerOf(raw)(value.index(index), room, true)))}}`,
      );
    default:
      return structSummary(value, width, raw);
  }
}

/** The parts of what `summarise` gives. With `raw`, no printer is used. */
export function summaryOf(value: Value, width = USUAL_WIDTH, field?: Field, raw = false): Summary {
  return attempt(() => describe(value, width, field, raw), failed);
}

/** A value on one line of about `width` characters, with what cannot be read marked in place. */
export function summarise(value: Value, width = USUAL_WIDTH, field?: Field): string {
  return lineOf(summaryOf(value, width, field));
}

/** A value on one line, with its type. */
export function valueLine(value: Value): string {
  return `(${visible(shortName(value.type.name))}) ${summarise(value)}`;
}
