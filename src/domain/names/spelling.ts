// How names, strings and attributes are spelt in a names file that we write.
import { BASE_WORDS } from "../../ctypes/base-types.js";
import type { Attributes } from "../../ctypes/members.js";
import { LIMITS } from "../../support/limits.js";
import { hex, type Integer } from "../../support/numbers.js";
import { decodeText, encodeText } from "../../support/text.js";

const TYPE_WORDS = new Set([
  ...BASE_WORDS,
  ..."struct union enum typedef const volatile restrict __restrict _Atomic typeof __typeof__".split(" "),
  ..."extern static inline register __attribute__ __attribute __extension__ __signed __signed__ __const".split(" "),
  ..."__const__ __volatile __volatile__ __restrict__ __inline __inline__ __typeof __complex__ __asm __asm__".split(" "),
  ..."__thread _Thread_local _Noreturn _Alignas _Static_assert".split(" "),
]);
/** Cinquecento reserves these, and other languages can use them as names. Our own parser takes them as names. */
const STATEMENT_WORDS = new Set(
  "break case continue default do else for goto if return sizeof switch while".split(" "),
);

function escapeBytes(text: string, spell: (byte: number) => string): string {
  return Array.from(encodeText(text), spell).join("");
}

function escapeInName(character: string): string {
  return escapeBytes(character, (byte) => `$${byte.toString(16).padStart(2, "0")}_`);
}

/** `name` as one ASCII identifier: a byte that cannot be in one becomes `$XX_`, and a keyword gains a `$`. */
export function identifier(name: string): string {
  const escaped = name.replace(/^\d|[^\w$]/gu, escapeInName);
  return escaped === "" || TYPE_WORDS.has(escaped) || STATEMENT_WORDS.has(escaped) ? `${escaped}$` : escaped;
}

/** Undoes those changes of `identifier` that only Cinquecento needs, as in `default$` and `caf$c3_$a9_`. */
export function restoredName(written: string): string {
  if (written.endsWith("$") && STATEMENT_WORDS.has(written.slice(0, -1))) return written.slice(0, -1);
  const decode = (run: string): string => decodeText(Buffer.from(run.replace(/[$_]/g, ""), "hex"));
  const decoded = written.replace(/(\$[89a-f][\da-f]_)+/g, decode);
  return decoded === written ? written : decoded.replace(/^[^\p{ID_Start}_$]|[^\p{ID_Continue}$]/gu, escapeInName);
}

/** Escapes are octal, because a hex one would swallow the digits after it. */
function stringLiteral(text: string): string {
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, "0")}`;
  return `"${text.replace(/["\\\p{C}\p{Zl}\p{Zp}]/gu, (character) => escapeBytes(character, octal))}"`;
}

/** A string, a number, or a list or table of those; null for anything else. `open` holds what `value` is inside. */
function literal(value: unknown, open: readonly unknown[] = []): string | null {
  if (typeof value === "string") return stringLiteral(value);
  if (typeof value === "bigint" || Number.isFinite(value)) return String(value);
  const isList = Array.isArray(value);
  const isTable = typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
  if (!(isList || isTable) || open.includes(value) || open.length > LIMITS.nesting) return null;
  const items: string[] = [];
  for (const [key, item] of Object.entries(value as object)) {
    const text = literal(item, [...open, value]);
    if (text === null) return null;
    items.push(isList ? text : `${stringLiteral(key)}: ${text}`);
  }
  return `[${items.join(", ") || (isList ? "" : ":")}]`;
}

/** The `@…` for an offset and attributes, or "" if there are none. One that is not plain data is left out. */
export function attributeText(offset: Integer | null, attributes: Attributes = {}): string {
  const entries = Object.entries(attributes).flatMap(([key, value]) => {
    const text = key === "offset" ? null : literal(value);
    return text === null ? [] : [`${stringLiteral(key)}: ${text}`];
  });
  if (entries.length === 0) return offset === null ? "" : `@${hex(offset)}`;
  return `@[${[...(offset === null ? [] : [`"offset": ${hex(offset)}`]), ...entries].join(", ")}]`;
}

/** `code` after its attributes, if it has any. */
export function prefixed(attributes: string, code: string): string {
  return attributes ? `${attributes}\t${code}` : code;
}

/** Hands out each name once: a second claim on `name` gets `name$2`. */
export class UniqueNames {
  readonly #counts = new Map<string, number>();

  claim(wanted: string): string {
    let [name, count] = [wanted, this.#counts.get(wanted) ?? 1];
    while (this.#counts.has(name)) name = `${wanted}$${++count}`;
    this.#counts.set(name, 1).set(wanted, count);
    return name;
  }
}
