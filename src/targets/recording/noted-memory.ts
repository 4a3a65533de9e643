// An address space that notes which pages are read, so that a recording can keep them.
import { concatBytes } from "../../bytes/integers.js";
import type { AddressSpace, MemoryWindow, Range } from "../../memory/address-space.js";
import { mergeRanges } from "../../memory/ranges.js";
import { readPrefix } from "../../memory/reading.js";
import { clipWindow, piecesOf } from "../../memory/windowed-memory.js";
import type { JournalBackend } from "../../program/journal/journal.js";
import { keys } from "../../program/journal/keys.js";
import { flag } from "../../program/journal/schema.js";
import { toAddress, toBytes, toCount } from "../../support/arguments.js";
import { attempt, MemoryFault } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { checkBufferSize } from "../../support/limits.js";
import { compare, hex, type Integer } from "../../support/numbers.js";
import type { EnvironmentPieces } from "./environment.js";

const PAGE_SIZE = 4096;
const PAGE = BigInt(PAGE_SIZE);

/** The bytes of a page that have been seen. `seen` marks which, and is null once all have. */
interface Page {
  readonly bytes: Uint8Array;
  seen: Uint8Array | null;
}

/**
 * Passes reads and writes on, and keeps each byte as it was when first seen. Where the target lends its bytes, that is
 * the whole page around a read, except that a piece of the environment is kept only if it is read itself.
 */
export class NotedMemory implements AddressSpace {
  readonly faults = new Map<bigint, string>();
  readonly window?: (address: bigint) => MemoryWindow;
  readonly #inner: AddressSpace;
  readonly #backend: JournalBackend & { readonly isNoting: boolean };
  readonly #pages = new Map<bigint, Page>();
  readonly #environment: EnvironmentPieces;

  constructor(
    inner: AddressSpace,
    backend: JournalBackend & { readonly isNoting: boolean },
    environment: EnvironmentPieces,
  ) {
    this.#environment = environment;
    this.#inner = inner;
    this.#backend = backend;
    if (!inner.window) return;
    this.window = (address) => {
      const start = address - (address % PAGE);
      return this.#noting(() => environment.pieceAt(clipWindow(inner.window!(address), start, start + PAGE), address));
    };
  }

  edgeAfter(address: bigint): bigint | undefined {
    const piece = attempt(
      () => this.window?.(address),
      () => undefined,
    );
    return piece ? piece.start + BigInt(piece.bytes.length) : this.#environment.edgeAfter(address);
  }

  read(address: Integer, length: Integer): Uint8Array {
    const start = toAddress(address);
    if (!this.window) return this.#noting(() => ({ start, bytes: this.#inner.read(start, length) })).bytes;
    checkBufferSize(toCount(length, "length"), `The read at ${hex(start)}`);
    return concatBytes(piecesOf(this.window, start, Number(length)));
  }

  write(address: Integer, bytes: Uint8Array): void {
    bytes = toBytes("write", bytes);
    // A replay repeats the write, so it must start from what was there before.
    readPrefix(this, toAddress(address), bytes.length);
    this.#inner.write(address, bytes);
  }

  ranges(): readonly Range[] {
    return this.#inner.ranges();
  }

  isMapped(address: Integer, length: Integer = 1): boolean {
    return this.#backend.answer(keys.isMapped(address, length), flag, () => this.#inner.isMapped(address, length));
  }

  /** What has been seen: ascending ranges, and their bytes one after another. */
  content(): { ranges: Range[]; bytes: Uint8Array } {
    const runs = [...this.#pages]
      .sort(([a], [b]) => compare(a, b))
      .flatMap(([start, { bytes, seen }]) => {
        const found: MemoryWindow[] = [];
        for (let at = seen?.indexOf(1) ?? 0; at >= 0;) {
          const gap = seen?.indexOf(0, at) ?? -1;
          found.push({ start: start + BigInt(at), bytes: bytes.subarray(at, gap < 0 ? PAGE_SIZE : gap) });
          at = gap < 0 ? -1 : seen!.indexOf(1, gap);
        }
        return found;
      });
    checkBufferSize(
      runs.reduce((total, { bytes }) => total + bytes.length, 0),
      "The memory that was recorded",
    );
    const ranges = mergeRanges(runs.map(({ start, bytes }) => ({ start, length: BigInt(bytes.length) })));
    return { ranges, bytes: concatBytes(runs.map(({ bytes }) => bytes)) };
  }

  #noting(read: () => MemoryWindow): MemoryWindow {
    try {
      const window = read();
      if (this.#backend.isNoting) this.#keep(window);
      return window;
    } catch (error) {
      if (error instanceof MemoryFault && this.#backend.isNoting) this.faults.set(error.address, error.reason);
      throw error;
    }
  }

  #keep({ start, bytes }: MemoryWindow): void {
    for (let done = 0; done < bytes.length;) {
      const offset = Number((start + BigInt(done)) % PAGE);
      const part = bytes.subarray(done, done + PAGE_SIZE - offset);
      const page = cached(this.#pages, start + BigInt(done - offset), (): Page =>
        part.length === PAGE_SIZE
          ? { bytes: part.slice(), seen: null }
          : { bytes: new Uint8Array(PAGE_SIZE), seen: new Uint8Array(PAGE_SIZE) },
      );
      const seen = page.seen?.subarray(offset, offset + part.length);
      if (seen?.includes(0)) {
        for (let at = 0; at < part.length; at++) if (!seen[at]) page.bytes[offset + at] = part[at];
        seen.fill(1);
      }
      done += part.length;
    }
  }
}
