import { toAddress, toBigInt, toBytes, toCount } from "../support/arguments.js";
import { MemoryFault } from "../support/errors.js";
import { max, min, type Integer } from "../support/numbers.js";
import type { AddressSpace, Range } from "./address-space.js";
import { listedRanges, memoryIn, type HasMemory } from "./pieces.js";
import { endOf } from "./ranges.js";

const TOP = 1n << 64n;

class ShiftedMemory implements AddressSpace {
  readonly #original: AddressSpace;
  readonly #offset: bigint;
  /** The addresses that fit in 64 bits both here and in the original. */
  readonly #first: bigint;
  readonly #end: bigint;

  constructor(original: AddressSpace, offset: bigint) {
    this.#original = original;
    this.#offset = offset;
    this.#first = max(0n, -offset);
    this.#end = min(TOP, TOP - offset);
  }

  read(address: Integer, length: Integer): Uint8Array {
    const count = toCount(length, "length");
    return count ? this.#access(address, count, (at) => this.#original.read(at, count)) : new Uint8Array(0);
  }

  write(address: Integer, bytes: Uint8Array): void {
    bytes = toBytes("write", bytes);
    if (bytes.length) this.#access(address, bytes.length, (at) => this.#original.write(at, bytes));
  }

  ranges(): Range[] {
    return listedRanges(this.#original).flatMap((range) => {
      const [start, end] = [max(0n, range.start - this.#offset), min(TOP, endOf(range) - this.#offset)];
      return start < end ? [{ start, length: end - start }] : [];
    });
  }

  isMapped(address: Integer, length: Integer = 1): boolean {
    const start = toAddress(address);
    const fits = start >= this.#first && start < this.#end && start + toBigInt(length, "length") <= this.#end;
    return fits && this.#original.isMapped(start + this.#offset, length);
  }

  #access<T>(address: Integer, length: number, action: (original: bigint) => T): T {
    const start = toAddress(address);
    if (start < this.#first) throw new MemoryFault(start);
    if (start + BigInt(length) > this.#end) throw new MemoryFault(max(start, this.#end));
    try {
      return action(start + this.#offset);
    } catch (error) {
      throw error instanceof MemoryFault ? new MemoryFault(error.address - this.#offset, error.reason) : error;
    }
  }
}

/** A view in which address `a` is the original's `a + offset`. Writes go through, and addresses do not wrap. */
export function shiftMemory(subject: HasMemory, offset: Integer): AddressSpace {
  return new ShiftedMemory(memoryIn("shiftMemory", subject), toBigInt(offset, "offset"));
}
