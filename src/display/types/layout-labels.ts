import type { LayoutRow } from "../../ctypes/holes.js";
import { writtenName } from "../../ctypes/spelling.js";
import { plural } from "../../support/text.js";

/** A number of bytes, where a bit is 0.125, as in `3 bytes 7 bits`. */
export function amountText(size: number): string {
  const [bytes, bits] = [Math.floor(size), (size * 8) % 8];
  return [(bytes || !bits) && plural(bytes, "byte"), bits && plural(bits, "bit")].filter(Boolean).join(" ");
}

/** The size of a row; that of a bit-field is in bits. */
export function sizeText({ size, isBitField }: LayoutRow): string {
  return size === null ? "" : isBitField ? plural(size * 8, "bit") : amountText(size);
}

/** The offset of a row, as in `12`, or `12.3` for bit 3 of that byte. */
export function offsetText({ offset, bit, isBitField }: LayoutRow): string {
  return offset === null ? "?" : isBitField || bit ? `${offset}.${bit}` : String(offset);
}

/** What a row is called. Names that are not the program's own are in brackets. */
export function labelOf({ kind, name }: LayoutRow): string {
  if (kind === "member") return name ?? "(anonymous)";
  if (kind === "variant") return name ?? "(variant)";
  return kind === "virtual area" ? "(virtual bases)" : `(${kind})`;
}

/** The type of a row, unless it would say nothing. */
export function typeOf({ kind, type }: LayoutRow): string {
  return type === null || kind === "variant" || kind === "vtable pointer" ? "" : writtenName(type);
}
