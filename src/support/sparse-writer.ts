import { Buffer } from "node:buffer";
import fs from "node:fs";

const ZEROS = new Uint8Array(16 * 1024);
const LONGEST_WRITE = 2 ** 30;

/** Fills a new, empty file from front to back, and leaves holes for runs of zeros. */
export class SparseWriter {
  /** How many bytes have been appended. */
  size = 0;

  constructor(readonly descriptor: number) {}

  append(chunk: Uint8Array): void {
    let unwritten = 0;
    for (let at = 0; at + ZEROS.length <= chunk.length; at += ZEROS.length) {
      if (Buffer.compare(chunk.subarray(at, at + ZEROS.length), ZEROS) !== 0) continue;
      this.#write(chunk, unwritten, at);
      unwritten = at + ZEROS.length;
    }
    this.#write(chunk, unwritten, chunk.length);
    this.size += chunk.length;
  }

  /** Gives the file its length, which a hole at its end would not. */
  finish(): void {
    fs.ftruncateSync(this.descriptor, this.size);
  }

  #write(chunk: Uint8Array, start: number, end: number): void {
    for (let at = start; at < end;) {
      const part = chunk.subarray(at, Math.min(end, at + LONGEST_WRITE));
      at += fs.writeSync(this.descriptor, part, 0, part.length, this.size + at);
    }
  }
}
