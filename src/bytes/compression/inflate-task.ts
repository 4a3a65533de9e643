// What an InflatingSource and its worker share.

/** The last values of `progress`. The first is also more than any section's size. */
export const CHECKED = 2 ** 31 - 1;
export const FAILED = -1;

/** A zlib stream in an open file, and where to unpack it. */
export interface InflateTask {
  readonly descriptor: number;
  readonly start: number;
  readonly end: number;
  /** It has one byte to spare, which shows a stream that holds too much. */
  readonly output: Uint8Array;
  /** How many bytes have been unpacked. */
  readonly progress: Int32Array;
}
