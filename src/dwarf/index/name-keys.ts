// The keys of the name index: a hash of a name, combined with what kind of thing it names.
import { encodeText } from "../../support/text.js";
import { Role } from "./skimmer-abi.js";

const LESS_THAN = 0x3c;
const SPACE = 0x20;
const BYTES_HASHED = 256;

/** Names that are looked up together: C keeps types apart from symbols, and declarations are a last resort. */
export type Group = "types" | "symbols" | "declarations" | "inlined";

/** The low bits of a key, for each group. */
export const GROUP_BITS: Record<Group, number> = { inlined: 0, types: 1, symbols: 2, declarations: 3 };

/** The low bits of the keys of entries in `role`. */
export function groupBitsOf(role: number): number {
  return role <= Role.Type ? 1 : role <= Role.Constant ? 2 : role === Role.Inlined ? 0 : 3;
}

/** Hashes a name up to its template arguments, whose spelling differs between compilers and users. */
export function hashName(bytes: Uint8Array, start: number): number {
  const end = Math.min(bytes.length, start + BYTES_HASHED);
  let hash = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte === 0 || byte === LESS_THAN) break;
    if (byte !== SPACE) hash = Math.imul(hash ^ byte, 0x01000193);
  }
  return (hash ^ (hash >>> 16)) << 2;
}

/** The key of an unqualified name in the index. */
export function keyOf(name: string, groupBits: number): number {
  return hashName(encodeText(name), 0) | groupBits;
}
