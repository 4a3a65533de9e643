// The compressed formats. A file is a run of frames (gzip says members, and xz streams), each known by its magic number.
import { Buffer } from "node:buffer";
import type { PackedInput } from "./streams.js";

/** A kind of frame. */
export type Format = "gzip" | "zlib" | "zstd" | "xz" | "LZMA" | "LZ4";

/** How many bytes tell a format. */
export const MAGIC_SIZE = 6;

const MAGIC: Record<Format | "skippable", RegExp> = {
  gzip: /^1f8b08/,
  zlib: /^78(01|5e|9c|da)/,
  zstd: /^28b52ffd/,
  xz: /^fd377a585a00/,
  LZMA: /^5d0000/,
  LZ4: /^(04224d18|02214c18)/,
  // zstd and LZ4 share these frames, which hold no content.
  skippable: /^5.2a4d18/,
};

/** Thrown for bytes that follow a whole frame, but are neither padding nor another frame. */
export class TrailingBytes extends Error {}

/** The kind of frame that starts with `start`, if any. */
export function formatOf(start: Uint8Array): Format | "skippable" | undefined {
  const digits = Buffer.from(start.subarray(0, MAGIC_SIZE)).toString("hex");
  return (Object.keys(MAGIC) as (keyof typeof MAGIC)[]).find((name) => MAGIC[name].test(digits));
}

/** Tapes, block devices and xz pad with zeros. */
function skipPadding(input: PackedInput): void {
  while (input.remaining > 0) {
    const ahead = input.peek(4096);
    const zeros = ahead.findIndex((byte) => byte !== 0);
    input.skip(zeros < 0 ? ahead.length : zeros);
    if (zeros >= 0) return;
  }
}

/** Gives the format of each frame with `input` at its start, for the caller to decode before asking for the next. */
export function* framesOf(input: PackedInput): Generator<Format> {
  do {
    const format = formatOf(input.peek(MAGIC_SIZE));
    if (!format) throw new TrailingBytes("a frame has the wrong magic number");
    if (format === "skippable") {
      input.skip(4);
      input.skip(input.uint(4));
    } else yield format;
    skipPadding(input);
  } while (input.remaining > 0);
}
