// VMCOREINFO: the lines of `KEY=value` in which a kernel describes itself to the readers of its dumps.
import { stringAt } from "../../bytes/cursor.js";

/** How every VMCOREINFO starts. */
export const FIRST_KEY = "OSRELEASE";

/** The values by key. The text ends at a NUL, if there is one. */
export function readVmcoreinfo(bytes: Uint8Array): Map<string, string> {
  const lines = stringAt(bytes, 0).matchAll(/^([^=\n]+)=(.*)$/gm);
  return new Map(Array.from(lines, ([, key, value]) => [key, value]));
}

/** A value that is written in hexadecimal, such as `KERNELOFFSET` or a `SYMBOL(name)`. */
export function addressIn(info: ReadonlyMap<string, string>, key: string): bigint | undefined {
  const text = info.get(key) ?? "";
  return /^[\da-f]{1,16}$/.test(text) ? BigInt(`0x${text}`) : undefined;
}

/** The value of `NUMBER(name)`, which may be negative. */
export function numberIn(info: ReadonlyMap<string, string>, name: string): bigint | undefined {
  const text = info.get(`NUMBER(${name})`) ?? "";
  return /^(-?\d{1,20}|0x[\da-f]{1,16})$/.test(text) ? BigInt(text) : undefined;
}
