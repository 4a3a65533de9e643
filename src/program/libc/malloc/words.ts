// Reads a process's memory as machine words in plain numbers, since a heap has far too many for `bigint`.
import type { Abi } from "../../../ctypes/abi.js";
import { Bank } from "../../../domain/bank.js";
import type { AddressSpace } from "../../../memory/address-space.js";
import { attempt } from "../../../support/errors.js";

const HALF = 2 ** 32;

/** Addresses from `start` up to `end`. */
export interface Extent {
  readonly start: number;
  readonly end: number;
}

/** The exclusive or of two whole numbers that may be wider than 32 bits. */
export function xor(a: number, b: number): number {
  return (((a / HALF) ^ (b / HALF)) >>> 0) * HALF + ((a ^ b) >>> 0);
}

/** The words of one address space. A word of 2^53 or more is rounded, which is harmless: it is no address or size. */
export class Words {
  /** The bytes in a word. */
  readonly size: number;
  readonly littleEndian: boolean;
  readonly bank: Bank;

  constructor(
    readonly memory: AddressSpace,
    abi: Abi,
  ) {
    this.size = abi.pointerSize;
    this.littleEndian = abi.littleEndian;
    this.bank = new Bank({ memory }, abi.littleEndian);
  }

  /** The word at `offset` in borrowed bytes. */
  in(data: DataView, offset: number): number {
    const little = this.littleEndian;
    if (this.size === 4) return data.getUint32(offset, little);
    return (
      data.getUint32(little ? offset + 4 : offset, little) * HALF + data.getUint32(little ? offset : offset + 4, little)
    );
  }

  /** The word at `address`. Throws `MemoryFault`. */
  at(address: number): number {
    const span = this.bank.span(address, this.size);
    return this.in(span.data, address - span.start);
  }

  /** The word at `address`, or -1 if it cannot be read. */
  peek(address: number): number {
    if (!(address > 0 && address < 2 ** 52)) return -1;
    return attempt(
      () => this.at(address),
      () => -1,
    );
  }

  /** The unsigned integer of 1, 2 or 4 bytes at `address`. */
  small(address: number, size: number): number {
    const { data, start } = this.bank.span(address, size);
    if (size === 1) return data.getUint8(address - start);
    return size === 2
      ? data.getUint16(address - start, this.littleEndian)
      : data.getUint32(address - start, this.littleEndian);
  }
}
