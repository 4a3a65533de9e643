// The interface for positioned reads that every file format is read through.
import { SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { visible } from "../support/text.js";

/** A run of bytes and the offset of its first. */
export interface Block {
  readonly start: number;
  readonly bytes: Uint8Array;
}

/** Read-only bytes with positioned access: a file, part of one, or an array. Results may be shared: never change them. */
export interface ByteSource {
  /** What to call it in messages. */
  readonly name: string;
  readonly size: number;
  /** Exactly `length` bytes; throws if they are not all there. */
  read(offset: number, length: number): Uint8Array;
  /** Fills `target` without going through the page cache. */
  readInto(target: Uint8Array, offset: number): void;
  /** Some cheaply reached run of bytes that holds `offset`. */
  block(offset: number): Block;
  /** For a file: looks at it now, and says that it has changed since it was opened, or gives null. */
  change?(): string | null;
  /** For bytes that another thread unpacks: a view that gives each as it appears, without waiting for their checksum. */
  readonly unchecked?: ByteSource & { readonly isUnpacking: boolean };
  close(): void;
}

/** Throws unless `length` bytes at `offset` lie inside `source`. */
export function checkExtent(source: ByteSource, offset: number, length: number): void {
  if (offset >= 0 && length >= 0 && offset + length <= source.size) return;
  throw new SeicentoError(
    `${visible(source.name)} ends at ${hex(source.size)}, before the ${length} bytes wanted at ${hex(offset)}; ` +
      "it is truncated or damaged",
  );
}

/** A source over bytes in memory, which it does not copy. */
export class ArraySource implements ByteSource {
  readonly size: number;
  readonly #bytes: Uint8Array;

  constructor(
    bytes: Uint8Array,
    readonly name: string,
  ) {
    this.#bytes = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    this.size = bytes.length;
  }

  read(offset: number, length: number): Uint8Array {
    checkExtent(this, offset, length);
    return this.#bytes.subarray(offset, offset + length);
  }

  readInto(target: Uint8Array, offset: number): void {
    target.set(this.read(offset, target.length));
  }

  block(offset: number): Block {
    checkExtent(this, offset, 1);
    return { start: 0, bytes: this.#bytes };
  }

  close(): void {}
}

/** Part of another source, which stays open when the part is closed. */
export class SliceSource implements ByteSource {
  constructor(
    readonly whole: ByteSource,
    readonly start: number,
    readonly size: number,
    readonly name: string,
  ) {
    checkExtent(whole, start, size);
  }

  read(offset: number, length: number): Uint8Array {
    checkExtent(this, offset, length);
    return this.whole.read(this.start + offset, length);
  }

  readInto(target: Uint8Array, offset: number): void {
    checkExtent(this, offset, target.length);
    this.whole.readInto(target, this.start + offset);
  }

  block(offset: number): Block {
    checkExtent(this, offset, 1);
    const { start, bytes } = this.whole.block(this.start + offset);
    const skipped = Math.max(0, this.start - start);
    return { start: start + skipped - this.start, bytes: bytes.subarray(skipped, this.start + this.size - start) };
  }

  close(): void {}
}
