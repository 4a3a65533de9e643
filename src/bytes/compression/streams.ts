// What every decoder reads from and writes to.

const BUFFER_SIZE = 2 ** 20;

/** Thrown where the data ends before its format says that it does. */
export class CutShort extends Error {
  constructor() {
    super("it ends early");
  }
}

/** Thrown for data that may well be sound, but that needs something we lack. */
export class Unsupported extends Error {}

/** Where a decoder puts what it unpacks. */
export interface Output {
  /** Takes the next bytes, which last only until it returns. */
  write(chunk: Uint8Array): void;
  /** Says that all the bytes so far have passed every check that the data has for them. */
  vouch(): void;
}

/** Throws, as damaged data does, unless `isSound`. */
export function check(isSound: boolean, problem: string): void {
  if (!isSound) throw new Error(problem);
}

/** The words for a checksum that fails, in any format. */
export const WRONG_CHECKSUM = "it does not match its checksum";

/** Compressed bytes, read from front to back. What it gives lasts only until its next call. */
export class PackedInput {
  position = 0;
  readonly #readInto: (target: Uint8Array, offset: number) => void;
  #buffer = new Uint8Array(0);
  /** The positions of the first byte in the buffer, and of the one after the last. */
  #start = 0;
  #end = 0;

  constructor(
    readonly size: number,
    readInto: (target: Uint8Array, offset: number) => void,
  ) {
    this.#readInto = readInto;
  }

  /** An input over bytes in memory. */
  static over(bytes: Uint8Array): PackedInput {
    return new PackedInput(bytes.length, (target, at) => target.set(bytes.subarray(at, at + target.length)));
  }

  get remaining(): number {
    return this.size - this.position;
  }

  /** The next `length` bytes, or as many as there are, without moving past them. */
  peek(length: number): Uint8Array {
    const count = Math.min(length, this.remaining);
    if (this.position < this.#start || this.position + count > this.#end) {
      const filled = Math.min(Math.max(count, BUFFER_SIZE), this.remaining);
      if (filled > this.#buffer.length) this.#buffer = new Uint8Array(filled);
      this.#readInto(this.#buffer.subarray(0, filled), this.position);
      this.#start = this.position;
      this.#end = this.position + filled;
    }
    const at = this.position - this.#start;
    return this.#buffer.subarray(at, at + count);
  }

  skip(length: number): void {
    if (length > this.remaining) throw new CutShort();
    this.position += length;
  }

  take(length: number): Uint8Array {
    if (length > this.remaining) throw new CutShort();
    const bytes = this.peek(length);
    this.position += length;
    return bytes;
  }

  /** A little-endian integer of `size` bytes. */
  uint(size: number): number {
    return littleEndian(this.take(size));
  }
}

/** The number that `bytes` hold, lowest first. */
export function littleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);
}

/** Repeats the `distance` bytes before `to` until `end`, as a match does in every format here. */
export function repeatBytes(bytes: Uint8Array, to: number, end: number, distance: number): void {
  const from = to - distance;
  // A call costs more than a short loop.
  if (end - to < 32) for (let at = to; at < end; at++) bytes[at] = bytes[at - distance];
  else if (distance === 1) bytes.fill(bytes[from], to, end);
  else for (let at = to; at < end; at += at - from) bytes.copyWithin(at, from, from + Math.min(at - from, end - at));
}
