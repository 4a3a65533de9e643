import { concatBytes } from "../bytes/integers.js";
import { toAddress, toBigInt, toBytes, toCount } from "../support/arguments.js";
import { MemoryFault } from "../support/errors.js";
import { checkBufferSize } from "../support/limits.js";
import { hex, max, min, type Integer } from "../support/numbers.js";
import type { AddressSpace, MemoryWindow, Range } from "./address-space.js";
import { endOf, mergeRanges, rangeAt } from "./ranges.js";

/** The part of `window` from `start` up to `end`. */
export function clipWindow(window: MemoryWindow, start: bigint, end: bigint): MemoryWindow {
  const first = max(window.start, start);
  const last = min(window.start + BigInt(window.bytes.length), end);
  return { start: first, bytes: window.bytes.subarray(Number(first - window.start), Number(last - window.start)) };
}

/** The shared pieces that make up `length` bytes at `address`, each taken from `window`. */
export function piecesOf(window: (address: bigint) => MemoryWindow, address: bigint, length: number): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  for (let done = 0; done < length; done += pieces[pieces.length - 1].length) {
    const at = address + BigInt(done);
    const { start, bytes } = window(at);
    const skipped = Number(at - start);
    pieces.push(bytes.subarray(skipped, skipped + length - done));
  }
  return pieces;
}

/** The base of address spaces that can lend their bytes. It is read-only unless `write` is overridden. */
export abstract class WindowedMemory implements AddressSpace {
  /** Some bytes that hold `address`. Throws `MemoryFault`. */
  abstract window(address: bigint): MemoryWindow;
  abstract ranges(): readonly Range[];
  /** @internal Whether reading `address` is sure to fault. */
  lacks?(address: bigint): boolean;

  read(address: Integer, length: Integer): Uint8Array {
    const start = toAddress(address);
    const count = toCount(length, "length");
    checkBufferSize(count, `The read at ${hex(start)}`);
    // Gathering first means a wild length faults before anything is allocated.
    const pieces = piecesOf((at) => this.window(at), start, count);
    return pieces.length === 1 ? pieces[0].slice() : concatBytes(pieces);
  }

  /** Fills `target`, without going through the page cache where that can be avoided. Throws `MemoryFault`. */
  readInto(target: Uint8Array, address: bigint): void {
    target.set(this.read(address, target.length));
  }

  write(address: Integer, bytes: Uint8Array): void {
    bytes = toBytes("write", bytes);
    if (bytes.length > 0) throw new MemoryFault(toAddress(address), "this address space is read-only");
  }

  isMapped(address: Integer, length: Integer = 1): boolean {
    const start = toAddress(address);
    const end = start + toBigInt(length, "length");
    if (this.lacks?.(start)) return end === start;
    try {
      const first = this.window(start);
      if (end <= first.start + BigInt(first.bytes.length)) return true;
    } catch (error) {
      if (error instanceof MemoryFault) return end === start;
      throw error;
    }
    const range = rangeAt(mergeRanges(this.ranges()), start);
    return range !== undefined && end <= endOf(range);
  }
}
