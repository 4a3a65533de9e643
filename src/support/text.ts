import { Buffer, isUtf8 } from "node:buffer";

const RAW_BYTE_BASE = 0xdc00;
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
const INVISIBLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Decodes UTF-8 without loss: a byte that is not valid becomes the lone surrogate U+DC00 + byte. */
export function decodeText(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (isUtf8(buffer)) return buffer.toString("utf8");
  let text = "";
  for (let at = 0; at < buffer.length;) {
    const lead = buffer[at];
    const width = lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    const valid = lead < 0x80 || isUtf8(buffer.subarray(at, at + width));
    text += valid ? buffer.toString("utf8", at, at + width) : String.fromCharCode(RAW_BYTE_BASE + lead);
    at += valid ? width : 1;
  }
  return text;
}

/** The inverse of `decodeText`. */
export function encodeText(text: string): Uint8Array {
  const parts = text.split(/([\udc80-\udcff])/u);
  const chunks = parts.map((part, i) => (i % 2 ? Buffer.of(part.charCodeAt(0) - RAW_BYTE_BASE) : Buffer.from(part)));
  return new Uint8Array(Buffer.concat(chunks));
}

/** Bytes as one character each. */
export function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

/** Spells out control characters, direction overrides and undecodable bytes as C escapes. */
export function visible(text: string): string {
  return text.replace(INVISIBLE, (character) => {
    const code = character.charCodeAt(0);
    const isByte = code < 0x80 || (code >= RAW_BYTE_BASE + 0x80 && code <= RAW_BYTE_BASE + 0xff);
    const digits = (isByte ? code & 0xff : code).toString(16);
    return SHORT_ESCAPES[character] ?? (isByte ? `\\x${digits.padStart(2, "0")}` : `\\u${digits.padStart(4, "0")}`);
  });
}

/** Shows `text` as a C string or character literal. */
export function quote(text: string, mark: '"' | "'" = '"'): string {
  return mark + visible(text.replaceAll("\\", "\\\\").replaceAll(mark, `\\${mark}`)) + mark;
}

/** "1 row", "1,000 rows". */
export function plural(count: number | bigint, noun: string, nouns = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${Number(count) === 1 ? noun : nouns}`;
}

/** Whether JavaScript can make text or a number of `value`. It cannot of a symbol, or an object with no prototype. */
export function isConvertible(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return typeof value !== "symbol";
  return "toString" in value || Symbol.toPrimitive in value;
}
