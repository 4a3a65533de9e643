import type { Integer } from "../support/numbers.js";

/** `length` consecutive addresses from `start`. */
export interface Range {
  readonly start: bigint;
  readonly length: bigint;
}

/** Bytes that show memory from `start` on. They are shared, and good until `memoryClock` advances. */
export interface MemoryWindow {
  readonly start: bigint;
  readonly bytes: Uint8Array;
}

/** Bytes at addresses. Implement it to look at memory of your own; Seicento always passes `bigint` addresses. */
export interface AddressSpace {
  /** A copy of `length` bytes. Throws `MemoryFault` unless all can be read. */
  read(address: Integer, length: Integer): Uint8Array;
  /** Stores `bytes`. Throws `MemoryFault` unless all can be written. */
  write(address: Integer, bytes: Uint8Array): void;
  /** What is mapped. */
  ranges(): readonly Range[];
  /** Whether all of `length` bytes (one by default) can be read. */
  isMapped(address: Integer, length?: Integer): boolean;
  /** @internal How many writes a target's memory has taken, so that what was worked out from it can be dropped. */
  readonly writeCount?: number;
  /** @internal Spaces that can lend their bytes offer this, for speed. Throws `MemoryFault`. */
  window?(address: bigint): MemoryWindow;
  /** @internal Whether reading `address` is sure to fault. Asking is far cheaper than making the error. */
  lacks?(address: bigint): boolean;
  /** @internal The next address that should be read only if it is wanted, and never just ahead of need. */
  edgeAfter?(address: bigint): bigint | undefined;
}
