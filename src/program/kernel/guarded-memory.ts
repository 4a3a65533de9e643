import type { AddressSpace, MemoryWindow, Range } from "../../memory/address-space.js";
import { spansAround } from "../../memory/ranges.js";
import { clipWindow, WindowedMemory } from "../../memory/windowed-memory.js";
import { toAddress, toBytes, toCount } from "../../support/arguments.js";
import { MemoryFault } from "../../support/errors.js";
import { max, type Integer } from "../../support/numbers.js";

const END_OF_MEMORY = 2n ** 64n;

/** Addresses whose bytes would mislead, if there are any. */
export interface Guard {
  readonly start: bigint;
  readonly end: bigint;
  readonly reason: string;
}

/** A kernel's memory, without the places where its symbols do not lead to their values. */
export class GuardedMemory implements AddressSpace {
  readonly window?: (address: bigint) => MemoryWindow;
  readonly readInto?: (target: Uint8Array, address: bigint) => void;
  readonly #inner: AddressSpace;
  readonly #guards: () => readonly Guard[];

  /** The guards are ascending, and do not overlap. */
  constructor(inner: AddressSpace, guards: () => readonly Guard[]) {
    this.#inner = inner;
    this.#guards = guards;
    if (!(inner instanceof WindowedMemory)) return;
    this.window = (address) => {
      this.#check(address, 1);
      const [below, above] = spansAround(guards(), address);
      return clipWindow(inner.window(address), below?.end ?? 0n, above?.start ?? END_OF_MEMORY);
    };
    this.readInto = (target, address) => {
      this.#check(address, target.length);
      inner.readInto(target, address);
    };
  }

  read(address: Integer, length: Integer): Uint8Array {
    this.#check(toAddress(address), toCount(length, "length"));
    return this.#inner.read(address, length);
  }

  write(address: Integer, bytes: Uint8Array): void {
    this.#check(toAddress(address), toBytes("write", bytes).length);
    this.#inner.write(address, bytes);
  }

  ranges(): readonly Range[] {
    return this.#inner.ranges();
  }

  isMapped(address: Integer, length: Integer = 1): boolean {
    return this.#inner.isMapped(address, length) && !this.#guardOver(toAddress(address), BigInt(length));
  }

  #guardOver(address: bigint, length: bigint): Guard | undefined {
    return spansAround(this.#guards(), address).find(
      (guard) => guard && guard.end > address && guard.start < address + length,
    );
  }

  #check(address: bigint, length: number): void {
    const guard = this.#guardOver(address, BigInt(length));
    if (guard) throw new MemoryFault(max(address, guard.start), guard.reason);
  }
}
