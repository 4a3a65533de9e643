import { clp64le } from "../../src/index.js";
import type { VariableContext } from "../../src/dwarf/places.js";

/** A pretend program in which each byte of memory is its own address, and register n (below 40) holds 0x100 + n. */
export const CONTEXT: VariableContext = {
  abi: clp64le.abi,
  bias: 0x1000n,
  read: (address, length) => Uint8Array.from({ length }, (_, index) => Number(address) + index),
  register: (number) => (number < 40 ? BigInt(0x100 + number) : null),
  frameBase: () => 0x500n,
  callFrameAddress: () => 0x600n,
  threadLocal: (offset) => 0x700n + offset,
  entryValue: (what) => ("register" in what ? BigInt(what.register + (what.indirect ? 0x900 : 0x800)) : 0xa00n),
  variable: () => 0xb00n,
};

/** The bytes of an expression written in hexadecimal. */
export function code(text: string): Uint8Array {
  return Uint8Array.from(Buffer.from(text.replaceAll(" ", ""), "hex"));
}
