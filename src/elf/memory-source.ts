import { checkExtent, type Block, type ByteSource } from "../bytes/source.js";
import type { AddressSpace } from "../memory/address-space.js";
import { mergeRanges, rangeAt } from "../memory/ranges.js";
import { min } from "../support/numbers.js";

/** The bytes of an address space from 0 up to its first gap, as if they were a file. */
export class MemorySource implements ByteSource {
  readonly size: number;

  constructor(
    readonly memory: AddressSpace,
    readonly name: string,
  ) {
    const length = rangeAt(mergeRanges(memory.ranges()), 0n)?.length ?? 0n;
    this.size = Number(min(length, BigInt(Number.MAX_SAFE_INTEGER)));
  }

  read(offset: number, length: number): Uint8Array {
    checkExtent(this, offset, length);
    return length === 0 ? new Uint8Array(0) : this.memory.read(BigInt(offset), length);
  }

  readInto(target: Uint8Array, offset: number): void {
    target.set(this.read(offset, target.length));
  }

  block(offset: number): Block {
    return { start: offset, bytes: this.read(offset, 1) };
  }

  close(): void {}
}
