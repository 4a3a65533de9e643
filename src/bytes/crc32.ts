import { builtin } from "../support/builtins.js";
import { lazy } from "../support/lazy.js";
import type { ByteSource } from "./source.js";

const CHUNK = 2 ** 20;

const table = lazy(() =>
  Int32Array.from({ length: 256 }, (_, byte) => {
    for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
    return byte;
  }),
);

/** The CRC-32 of some bytes whose CRC is `crc`, followed by `bytes`. That of no bytes is 0. */
export function updateCrc32(crc: number, bytes: Uint8Array): number {
  // Node's own is far quicker, but came only with 20.15.
  if (bytes.length > 1024 && builtin("zlib").crc32) return builtin("zlib").crc32(bytes, crc);
  const remainders = table();
  let state = ~crc;
  for (let at = 0; at < bytes.length; at++) state = remainders[(state ^ bytes[at]) & 0xff] ^ (state >>> 8);
  return ~state >>> 0;
}

/** The CRC-32 of a whole source. */
export function crc32(source: ByteSource): number {
  let crc = 0;
  for (let offset = 0; offset < source.size; offset += CHUNK)
    crc = updateCrc32(crc, source.read(offset, Math.min(CHUNK, source.size - offset)));
  return crc;
}
