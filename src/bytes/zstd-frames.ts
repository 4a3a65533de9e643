import { Cursor } from "./cursor.js";

const MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const RUN_LENGTH_BLOCK = 1;
/** The zstd tool refuses larger windows too, unless it is told otherwise. */
const LARGEST_WINDOW = 2 ** 27;

function readWindowSize(cursor: Cursor, flags: number): number {
  const descriptor = flags & 0x20 ? null : cursor.u8();
  cursor.take([0, 1, 2, 4][flags & 3]);
  const width = [descriptor === null ? 1 : 0, 2, 4, 8][flags >> 6];
  const contentSize = cursor.take(width).reduceRight((sum, byte) => sum * 256 + byte, 0) + (width === 2 ? 256 : 0);
  return descriptor === null ? contentSize : 2 ** (7 + (descriptor >> 3)) * (8 + (descriptor & 7));
}

function skipBlocks(cursor: Cursor): void {
  for (let header = 0; !(header & 1);) {
    header = cursor.u16() | (cursor.u8() << 16);
    cursor.take(((header >> 1) & 3) === RUN_LENGTH_BLOCK ? 1 : header >> 3);
  }
}

/** Throws if any frame of zstd data asks for a huge window, which a decoder allocates before it reads any more. */
export function checkZstdWindows(packed: Uint8Array): void {
  const cursor = new Cursor(packed, true, "a frame");
  while (cursor.remaining > 0) {
    const magic = cursor.u32();
    if (magic >>> 4 === SKIPPABLE_MAGIC) {
      cursor.take(cursor.u32());
      continue;
    }
    if (magic !== MAGIC) throw new Error("a frame has the wrong magic number");
    const flags = cursor.u8();
    const window = readWindowSize(cursor, flags);
    if (window > LARGEST_WINDOW)
      throw new Error(`a frame needs a window of ${window} bytes, over the limit of 128 MiB`);
    skipBlocks(cursor);
    if (flags & 4) cursor.u32();
  }
}
