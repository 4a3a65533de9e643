import { BASE_WORDS } from "../../ctypes/base-types.js";
import type { Attributes } from "../../ctypes/members.js";
import { hex, type Integer } from "../../support/numbers.js";
import { encodeText } from "../../support/text.js";

const RESERVED = new Set([
  ...BASE_WORDS,
  ..."struct union enum typedef const volatile restrict __restrict _Atomic typeof __typeof__".split(" "),
  ..."extern static inline register __attribute__".split(" "),
]);

function escapeBytes(text: string, spell: (byte: number) => string): string {
  return Array.from(encodeText(text), spell).join("");
}

/** `name` as one identifier: a byte that cannot be in one becomes `$XX_`, and a keyword gains a `$`. */
export function identifier(name: string): string {
  const escaped = name.replace(/^[^\p{ID_Start}_$]|[^\p{ID_Continue}$]/gu, (character) =>
    escapeBytes(character, (byte) => `$${byte.toString(16).padStart(2, "0")}_`),
  );
  return escaped === "" || RESERVED.has(escaped) ? `${escaped}$` : escaped;
}

/** Escapes are octal, because a hex one would swallow the digits after it. */
function stringLiteral(text: string): string {
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, "0")}`;
  return `"${text.replace(/["\\\p{C}\p{Zl}\p{Zp}]/gu, (character) => escapeBytes(character, octal))}"`;
}

function literal(value: unknown): string | null {
  if (typeof value === "string") return stringLiteral(value);
  return typeof value === "bigint" || Number.isFinite(value) ? String(value) : null;
}

/** The `@…` for an offset and attributes, or "" if there are none. Only strings and numbers can be written. */
export function attributeText(offset: Integer | null, attributes: Attributes = {}): string {
  const entries = Object.entries(attributes).flatMap(([key, value]) => {
    const text = key === "offset" ? null : literal(value);
    return text === null ? [] : [`${stringLiteral(key)}: ${text}`];
  });
  if (entries.length === 0) return offset === null ? "" : `@${hex(offset)}`;
  return `@[${[...(offset === null ? [] : [`"offset": ${hex(offset)}`]), ...entries].join(", ")}]`;
}
