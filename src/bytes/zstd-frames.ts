import { Cursor } from "./cursor.js";

const MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const RUN_LENGTH_BLOCK = 1;
const LONGEST_HEADER = 18;
/** The zstd tool refuses larger windows too, unless it is told otherwise. */
const LARGEST_WINDOW = 2 ** 27;

function readWindowSize(cursor: Cursor, flags: number): number {
  const descriptor = flags & 0x20 ? null : cursor.u8();
  cursor.take([0, 1, 2, 4][flags & 3]);
  const width = [descriptor === null ? 1 : 0, 2, 4, 8][flags >> 6];
  const contentSize = cursor.take(width).reduceRight((sum, byte) => sum * 256 + byte, 0) + (width === 2 ? 256 : 0);
  return descriptor === null ? contentSize : 2 ** (7 + (descriptor >> 3)) * (8 + (descriptor & 7));
}

/**
 * Throws if any frame of zstd data asks for a huge window, which a decoder allocates before it reads any more. Returns
 * whether the last frame is whole.
 */
export function checkZstdFrames(read: (position: number, length: number) => Uint8Array, size: number): boolean {
  let position = 0;
  while (position < size) {
    // A header that is cut short is padded, and found out by where it ends.
    const cursor = new Cursor(new Uint8Array(LONGEST_HEADER), true, "a frame");
    cursor.bytes.set(read(position, LONGEST_HEADER));
    const magic = cursor.u32();
    if (magic >>> 4 === SKIPPABLE_MAGIC) {
      position += 8 + cursor.u32();
      continue;
    }
    if (magic !== MAGIC) throw new Error("a frame has the wrong magic number");
    const flags = cursor.u8();
    const window = readWindowSize(cursor, flags);
    if (window > LARGEST_WINDOW)
      throw new Error(`a frame needs a window of ${window} bytes, over the limit of 128 MiB`);
    position += cursor.position;
    for (let header = 0; !(header & 1);) {
      if (position + 3 > size) return false;
      const [low, middle, high] = read(position, 3);
      header = low | (middle << 8) | (high << 16);
      position += 3 + (((header >> 1) & 3) === RUN_LENGTH_BLOCK ? 1 : header >> 3);
    }
    if (flags & 4) position += 4;
  }
  return position === size;
}

/** As `checkZstdFrames`, for data in memory, which must be whole. */
export function checkZstdWindows(packed: Uint8Array): void {
  if (!checkZstdFrames((position, length) => packed.subarray(position, position + length), packed.length))
    throw new Error("a frame is truncated or damaged");
}
