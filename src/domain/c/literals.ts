import { concatBytes, encodeInteger } from "../../bytes/integers.js";
import { baseTypes, intType, standardTypedef } from "../../ctypes/base-types.js";
import { ArrayType, type IntType } from "../../ctypes/types.js";
import { SeicentoError } from "../../support/errors.js";
import { decodeText, encodeText } from "../../support/text.js";
import type { Domain } from "../domain.js";
import type { Value } from "../value.js";
import type { Token } from "./lexer.js";
import { fail } from "./source.js";
import { valueOfFraction } from "./wide-floats.js";

const SMALL_DECIMAL = /^(0|[1-9]\d{0,3})$/;
const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?(?:l|ll)?|l{1,2}u|[kmgt])$/;
const DECIMAL_FLOAT = /^(?=\.?\d)(?=.*[.e])(\d*)\.?(\d*)(?:e([+-]?\d+))?([fl]?|f16|f32|f64)$/;
const HEX_FLOAT = /^0x([\da-f]*)\.?([\da-f]*)p([+-]?\d+)([fl]?|f16|f32|f64)$/;
const FLOAT_SUFFIXES: Record<string, string> = { f: "float", f32: "float", l: "long double" };
/** Beyond this, any literal of a sane length is zero or infinite. */
const LARGEST_EXPONENT = 20_000;
const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };
const WIDE_TYPES: Record<string, string> = { u: "unsigned short", U: "unsigned int", L: "int" };

/** The first of the types called `names` that can hold `number`, holding it. */
export function firstThatFits(domain: Domain, number: bigint, names: readonly string[]): Value {
  const fits = ({ size, signed }: IntType): boolean =>
    (signed ? BigInt.asIntN : BigInt.asUintN)(size * 8, number) === number;
  const type = names.map((name) => intType(domain.abi, name)).find(fits);
  if (!type) throw new SeicentoError(`${number} is too large for any integer type`);
  return domain.scalar(type, number);
}

/** The types that an integer literal may have, in the order they are tried. */
function candidates(isDecimal: boolean, suffix: string, inNames: boolean): string[] {
  if (inNames && !suffix) return ["int", isDecimal ? "long long" : "unsigned int", "long long", "unsigned long long"];
  const ranks = ["int", "long", "long long"].slice(suffix.replace("u", "").length);
  const names = ranks.flatMap((rank) =>
    suffix.includes("u") ? [`unsigned ${rank}`] : isDecimal ? [rank] : [rank, `unsigned ${rank}`],
  );
  return [...names, "unsigned long long"];
}

/** A number, typed by C's rules at the domain's widths, or by those of the names language. */
export function numberLiteral(token: Token, domain: Domain, inNames: boolean): Value {
  // The usual literal is an int on any machine.
  if (SMALL_DECIMAL.test(token.text)) return domain.scalar(intType(domain.abi, "int"), Number(token.text));
  const text = token.text.toLowerCase();
  const [, digits, suffix] = INTEGER.exec(text) ?? [];
  if (digits) {
    const number = BigInt(digits.replace(/^0(?=\d)/, "0o"));
    const power = suffix ? "kmgt".indexOf(suffix) + 1 : 0;
    if (power > 0) return firstThatFits(domain, number << BigInt(10 * power), ["unsigned long long"]);
    return firstThatFits(domain, number, candidates(!digits.startsWith("0"), suffix, inNames));
  }
  const isHex = text.startsWith("0x");
  const [, whole, fraction, exponent = "0", kind] =
    (isHex ? HEX_FLOAT : DECIMAL_FLOAT).exec(text) ?? fail(token, `${token.text} is not a number`);
  const types = baseTypes(domain.abi);
  const named = kind === "f16" ? standardTypedef(domain.abi, "_Float16") : types.get(FLOAT_SUFFIXES[kind]);
  const type = named?.knownSize ? named : types.get("double")!;
  const power = Number(exponent) - fraction.length * (isHex ? 4 : 1);
  const scale = (isHex ? 2n : 10n) ** BigInt(Math.min(Math.abs(power), LARGEST_EXPONENT));
  const digitsRead = BigInt(`${isHex ? "0x0" : "0"}${whole}${fraction}`);
  const [numerator, denominator] = power < 0 ? [digitsRead, scale] : [digitsRead * scale, 1n];
  return numerator ? valueOfFraction(domain, type, [numerator, denominator]) : domain.scalar(type, 0);
}

function prefixOf(token: Token): string {
  return /^\w*/.exec(token.text)![0];
}

/** The code units between a literal's quotes: bytes, unless `prefix` makes it wide. */
function unitsOf(token: Token, prefix: string): number[] {
  const encode = (text: string): number[] => {
    if (!WIDE_TYPES[prefix]) return [...encodeText(text)];
    return (prefix === "u" ? text.split("") : [...text]).map((character) => character.codePointAt(0)!);
  };
  const body = token.text.slice(prefixOf(token).length + 1, -1);
  return [...body.matchAll(/\\(?:x([\da-fA-F]+)|([0-7]{1,3})|(u[\da-fA-F]{4}|U[\da-fA-F]{8})|(.))|[^\\]+/gu)].flatMap(
    (match) => {
      const [whole, hexadecimal, octal, universal, letter] = match;
      if (hexadecimal || octal) return [hexadecimal ? parseInt(hexadecimal.slice(-8), 16) : parseInt(octal, 8)];
      if (letter) return ESCAPES[letter] ? [ESCAPES[letter]] : encode(letter);
      const code = universal ? parseInt(universal.slice(1), 16) : null;
      if (code !== null && code > 0x10ffff) fail(token, `${whole} is not a character`);
      return encode(code === null ? whole : String.fromCodePoint(code));
    },
  );
}

/** The text of some adjacent string literals. */
export function stringText(tokens: readonly Token[]): string {
  return decodeText(Uint8Array.from(tokens.flatMap((token) => unitsOf(token, ""))));
}

/** A character literal. A plain one is a `char`, as in gdb, so that it shows as one. */
export function characterLiteral(token: Token, domain: Domain): Value {
  const prefix = prefixOf(token);
  const units = unitsOf(token, prefix);
  if (units.length > (prefix ? 1 : 4)) fail(token, `${token.text} is too long for a character`);
  const number = units.length === 1 ? units[0] : units.reduce((sum, unit) => sum * 256 + (unit & 0xff), 0);
  return domain.scalar(intType(domain.abi, WIDE_TYPES[prefix] ?? (units.length === 1 ? "char" : "int")), number);
}

/** An array of `element` that holds `units` and a NUL. */
export function stringValue(domain: Domain, units: Iterable<number>, element = intType(domain.abi, "char")): Value {
  const encoded = [...units, 0].map((unit) => encodeInteger(BigInt(unit), element.size, domain.abi.littleEndian));
  return domain.held(new ArrayType(element, encoded.length), concatBytes(encoded));
}

/** Some adjacent string literals, joined. */
export function stringLiteral(tokens: readonly Token[], domain: Domain): Value {
  const prefix = tokens.map(prefixOf).find(Boolean) ?? "";
  const units = tokens.flatMap((token) => unitsOf(token, prefix));
  return stringValue(domain, units, intType(domain.abi, WIDE_TYPES[prefix] ?? "char"));
}
