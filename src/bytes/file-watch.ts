// Notices that an open file has been written to. A write changes a file's times before its bytes, so a look at them
// after each read from the disk shows whether that read can be trusted. Cached pages are old bytes, and cost nothing.
import { Buffer } from "node:buffer";
import fs from "node:fs";

const END_SIZE = 1024;
const SAMPLE_SIZE = 128;
const MOST_SAMPLES = 2048;
/** A file that has grown this often is taken for a log. Comparing all of one at each new record would be quadratic. */
const GROWTHS_OF_A_LOG = 3;

/** Bytes that were read from the file, and their offset. */
type Sample = readonly [offset: number, bytes: Uint8Array];

function isSameStamp(before: fs.Stats, now: fs.Stats): boolean {
  return before.size === now.size && before.mtimeMs === now.mtimeMs && before.ctimeMs === now.ctimeMs;
}

/** `touch` sets the time of access to that of modification, which a write does not. */
function looksTouched(before: fs.Stats, now: fs.Stats): boolean {
  return now.atimeMs === now.mtimeMs && now.atimeMs !== before.atimeMs;
}

/** Tells a file that has been overwritten from one that was only renamed, unlinked, touched or appended to. */
export class FileWatch {
  /** What happened to the file, as in "has shrunk"; null while nothing is known to have. It never goes back. */
  change: string | null = null;
  readonly #descriptor: number;
  readonly #size: number;
  readonly #pages: () => Sample[];
  readonly #ends: readonly Sample[];
  readonly #samples = new Map<number, Uint8Array>();
  #stamp: fs.Stats;
  #growths = 0;

  /** `pages` gives the cached pages, which are compared with the file when its times change. */
  constructor(descriptor: number, status: fs.Stats, pages: () => Sample[]) {
    this.#descriptor = descriptor;
    this.#size = status.size;
    this.#stamp = status;
    this.#pages = pages;
    const length = Math.min(END_SIZE, status.size);
    this.#ends = [0, status.size - length].map((offset) => [offset, this.#readNow(offset, length)]);
  }

  /** Keeps the start of a read that will not be cached, to compare later. */
  sample(offset: number, bytes: Uint8Array): void {
    if (this.#samples.size < MOST_SAMPLES && !this.#samples.has(offset))
      this.#samples.set(offset, new Uint8Array(bytes.subarray(0, SAMPLE_SIZE)));
  }

  /** Looks at the file. Gives true if it is exactly as it was at the last look, so that a read between them is sound. */
  isUndisturbed(): boolean {
    if (this.change) return false;
    const now = fs.fstatSync(this.#descriptor);
    const before = this.#stamp;
    if (!isSameStamp(before, now)) this.change = this.#changeBetween(before, now);
    this.#stamp = now;
    // Bytes that are being appended cannot tear a read of those before them.
    return !this.change && (isSameStamp(before, now) || now.size > before.size);
  }

  #changeBetween(before: fs.Stats, now: fs.Stats): string | null {
    if (now.size < this.#size) return "has shrunk";
    const isAsRead = ([offset, bytes]: Sample): boolean =>
      Buffer.compare(this.#readNow(offset, bytes.length), bytes) === 0;
    if (!this.#ends.every(isAsRead)) return "has been overwritten";
    if (now.size > before.size && ++this.#growths > GROWTHS_OF_A_LOG) return null;
    const pages = this.#pages();
    if (![...this.#samples, ...pages].every(isAsRead)) return "has been overwritten";
    const isAllCompared = pages.reduce((total, [, bytes]) => total + bytes.length, 0) === this.#size;
    const wasWrittenInPlace = now.size === before.size && now.mtimeMs !== before.mtimeMs && !looksTouched(before, now);
    return wasWrittenInPlace && !isAllCompared ? "has been written to" : null;
  }

  #readNow(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    try {
      return bytes.subarray(0, fs.readSync(this.#descriptor, bytes, 0, length, offset));
    } catch {
      // A bad sector, or a hole in a file of /proc, matters only to a read that needs it.
      return bytes.subarray(0, 0);
    }
  }
}
