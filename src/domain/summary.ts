// Spells a value on one line, as gdb's `print` does.
import { hexDigits } from "../bytes/integers.js";
import { isReference, isText } from "../ctypes/classify.js";
import { enumName } from "../ctypes/enum-names.js";
import { isEmptyBase, type Field } from "../ctypes/members.js";
import { symbolHolding } from "../ctypes/symbol-extent.js";
import { ArrayType, isStruct, type CType, type FloatType, type IntType } from "../ctypes/types.js";
import { attempt, MemoryFault, UnrecordedFault, type SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { decodeText, encodeText, quote, visible } from "../support/text.js";
import { UnavailableValue } from "./place.js";
import { isTuple, sliceOf } from "./slices.js";
import type { Value } from "./value.js";

const LONGEST_TEXT = 200;
const USUAL_WIDTH = 120;

/** A value on one line, in parts that say what they are, so that a view can colour them. */
export interface Summary {
  /** A "mark" stands in for a value that cannot be shown, as `<optimised out>` does. */
  readonly kind: "plain" | "tuple" | "string" | "mark" | "null" | "address";
  readonly text: string;
  /** What is at an address: its symbol, its text, or what a reference refers to. */
  readonly target?: Summary;
}

function plain(text: string): Summary {
  return { kind: "plain", text };
}

function mark(words: string): Summary {
  return { kind: "mark", text: `<${words}>` };
}

function lineOf({ text, target }: Summary): string {
  return target ? `${text} ${target.text}` : text;
}

/** A short mark for a value that could not be read, such as `<optimised out>`. */
export function failureMark(error: SeicentoError): string {
  if (error instanceof UnrecordedFault) return `<not recorded at ${hex(error.address)}>`;
  if (error instanceof MemoryFault) return `<unreadable at ${hex(error.address)}>`;
  return `<${visible(error instanceof UnavailableValue ? error.reason : error.message)}>`;
}

function stringSummary(value: Value): Summary {
  const text = value.string(LONGEST_TEXT + 1);
  const isLong = encodeText(text).length > LONGEST_TEXT;
  return { kind: "string", text: isLong ? `${quote(text.slice(0, LONGEST_TEXT))}…` : quote(text) };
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
    target: plain(`<${visible(symbol.name)}${offset ? `+${offset}` : ""}>`),
  };
}

/** An address with the symbol it falls in, as in `0x4010 <table+16>`. */
export function addressText(domain: Value["domain"], address: bigint): string {
  return lineOf(addressSummary(domain, address));
}

function pointerSummary(value: Value, width: number): Summary {
  if (isReference(value.type)) {
    if (width < 1) return { kind: "address", text: "…" };
    const text = `@${value.place.kind === "synthetic" ? "" : hex(value.scalar())}:`;
    return { kind: "address", text, target: plain(summarise(value.deref(), width / 2)) };
  }
  const address = value.scalar() as bigint;
  if (address === 0n) return { kind: "null", text: "NULL" };
  if (!isText(value.type)) return addressSummary(value.domain, address);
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
function elementText(element: Value, width: number): string {
  const type = element.type.resolved;
  const isByte = type.kind === "int" && type.encoding === "character" && type.size === 1;
  return isByte ? attempt(() => String(element.scalar()), failureMark) : summarise(element, width);
}

function structSummary(value: Value, width: number): Summary {
  const slice = sliceOf(value);
  if (slice && !slice.isText) return width < 1 ? plain("{…}") : summaryOf(slice.elements, width - 2);
  if (slice) {
    const { elements, length } = slice;
    const shown = elements.moved(0n, new ArrayType(elements.deref().type, Math.min(length, LONGEST_TEXT)));
    const text = quote(length ? decodeText(shown.bytes()) : "");
    return { kind: "string", text: length > LONGEST_TEXT ? `${text}…` : text };
  }
  const fields = value.liveFields().filter((field) => !isEmptyBase(field));
  const variant = fields.find((field) => field.variant);
  if (variant && isStruct(variant.type.resolved)) {
    const name = visible(variant.name ?? "");
    if (variant.type.fields.length === 0) return plain(name);
    if (width < 1) return plain(`${name}(…)`);
    const payload = summaryOf(value.member(variant), width - name.length - 1);
    return plain(name + (payload.kind === "tuple" ? "" : " ") + payload.text);
  }
  const isPositional = isTuple(value.type);
  const text = listed(fields.length, width, (index, room) => {
    const { name } = fields[index];
    const label = name === null || isPositional ? "" : `${visible(name)} = `;
    return label + summarise(value.member(fields[index]), room, fields[index]);
  });
  return isPositional ? { kind: "tuple", text: `(${text})` } : plain(`{${text}}`);
}

function describe(value: Value, width: number, field?: Field): Summary {
  const type = value.type.resolved;
  if (value.place.kind === "missing") return mark(value.place.reason);
  if (isStruct(type) && !type.body) return mark("incomplete type");
  switch (type.kind) {
    case "int":
      return plain(prefersHex(value.type, field) ? hex(value.scalar()) : integerText(value, type));
    case "float":
      return type.format ? plain(floatText(value, type)) : mark(`bytes ${hexDigits(value.bytes())}`);
    case "enum":
      return plain(visible(enumName(type, value.scalar() as bigint) ?? String(value.scalar())));
    case "pointer":
      return pointerSummary(value, width);
    case "function":
      return value.address === null ? mark("function") : addressSummary(value.domain, value.address);
    case "void":
      return plain("void");
    case "undefined":
      return mark("incomplete type");
    case "array":
      if (isText(type)) return stringSummary(value);
      if (type.length === null) return plain("{…}");
      return plain(`{${listed(type.length, width, (index, room) => elementText(value.index(index), room))}}`);
    default:
      return structSummary(value, width);
  }
}

/** The parts of what `summarise` gives. */
export function summaryOf(value: Value, width = USUAL_WIDTH, field?: Field): Summary {
  return attempt(
    () => describe(value, width, field),
    (error): Summary => ({ kind: "mark", text: failureMark(error) }),
  );
}

/** A value on one line of about `width` characters, with what cannot be read marked in place. */
export function summarise(value: Value, width = USUAL_WIDTH, field?: Field): string {
  return lineOf(summaryOf(value, width, field));
}

/** A value on one line, with its type. */
export function valueLine(value: Value): string {
  return `(${visible(value.type.name)}) ${summarise(value)}`;
}
