import { lazy } from "../support/lazy.js";
import type { ByteSource } from "./source.js";

const CHUNK = 2 ** 20;

const table = lazy(() =>
  Int32Array.from({ length: 256 }, (_, byte) => {
    for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
    return byte;
  }),
);

/** The CRC-32 of a whole source. `zlib.crc32` would do, but early releases of Node 20 lack it. */
export function crc32(source: ByteSource): number {
  const remainders = table();
  let crc = -1;
  for (let offset = 0; offset < source.size; offset += CHUNK) {
    const bytes = source.read(offset, Math.min(CHUNK, source.size - offset));
    for (let at = 0; at < bytes.length; at++) crc = remainders[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  }
  return ~crc >>> 0;
}
