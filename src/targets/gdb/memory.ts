import { concatBytes, hexDigits } from "../../bytes/integers.js";
import { PageCache } from "../../bytes/page-cache.js";
import type { AddressSpace, MemoryWindow, Range } from "../../memory/address-space.js";
import { endOf, mergeRanges, rangeAt } from "../../memory/ranges.js";
import { readPrefix } from "../../memory/reading.js";
import { toAddress, toBytes, toCount } from "../../support/arguments.js";
import { MemoryFault } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { checkBufferSize } from "../../support/limits.js";
import { hex, min, type Integer } from "../../support/numbers.js";
import type { Undo } from "./changes.js";
import { unescapeBinary } from "./framing.js";
import { isError, oddReply, type Stub } from "./stub.js";

const PAGE_SIZE = 4096;
const PAGE = BigInt(PAGE_SIZE);

/** What the memory needs to know of its target. */
interface MemoryFacts {
  /** Whole pages are fetched and kept only if this is set: on bare metal, a read can have side effects. */
  readonly readAhead: boolean;
  /** The stub's own memory map, outside which it is not asked. */
  readonly map: readonly Range[] | null;
  ranges(): readonly Range[];
  /** Throws unless the target is stopped. */
  checkStopped(): void;
  /** Has the stub take addresses as this memory means them. */
  beforeAccess?(): void;
  onWrite(): void;
  /** A quicker way to some of the bytes, which gives null for those that must come from the stub. */
  readDirectly?(address: bigint, length: number): Uint8Array | null;
}

/** The memory of a stopped target. */
export class RemoteMemory implements AddressSpace {
  writeCount = 0;
  readonly window?: (address: bigint) => MemoryWindow;
  readonly #stub: Stub;
  readonly #facts: MemoryFacts;
  readonly #map: readonly Range[] | null;
  readonly #pages = new PageCache();
  /** The traps that we wrote ourselves, and the bytes under them, which reads show instead. */
  readonly #planted = new Map<bigint, { key: string; instruction: Uint8Array; original: Uint8Array }>();

  constructor(stub: Stub, facts: MemoryFacts) {
    this.#stub = stub;
    this.#facts = facts;
    this.#map = facts.map && mergeRanges(facts.map);
    if (facts.readAhead)
      this.window = (address) => this.#cachedWindow(address) ?? { start: address, bytes: this.read(address, 1) };
  }

  read(address: Integer, length: Integer): Uint8Array {
    const start = toAddress(address);
    const count = toCount(length, "length");
    checkBufferSize(count, `The read at ${hex(start)}`);
    const pieces: Uint8Array[] = [];
    for (let done = 0; done < count; done += pieces[pieces.length - 1].length) {
      const at = start + BigInt(done);
      // QEMU fails a whole request if any page of it is unmapped, so no request crosses one.
      const wanted = Math.min(count - done, PAGE_SIZE - Number(at % PAGE));
      const window = this.#cachedWindow(at);
      const piece = window
        ? window.bytes.subarray(Number(at - window.start)).subarray(0, wanted)
        : this.#fetch(at, wanted);
      if (piece.length === 0)
        throw new MemoryFault(
          at,
          this.#map && !rangeAt(this.#map, at) ? "it is outside the stub's memory map" : "the stub cannot read it",
        );
      pieces.push(piece);
    }
    return concatBytes(pieces);
  }

  write(address: Integer, bytes: Uint8Array): void {
    bytes = toBytes("write", bytes);
    const start = toAddress(address);
    const size = Math.max(1, this.#stub.payloadSize >> 1);
    this.writeCount++;
    for (let done = 0; done < bytes.length; done += size)
      this.#store(start + BigInt(done), bytes.subarray(done, done + size));
    for (const [at, { key, instruction, original }] of this.#planted) {
      const offset = Number(at - start);
      if (offset >= bytes.length || offset + original.length <= 0) continue;
      original.forEach((byte, index) => (original[index] = bytes[offset + index] ?? byte));
      this.plant(at, instruction, key);
    }
  }

  ranges(): readonly Range[] {
    return this.#map ?? this.#facts.ranges();
  }

  isMapped(address: Integer, length: Integer = 1): boolean {
    const start = toAddress(address);
    const region = this.#map && rangeAt(this.#map, start);
    if (this.#map) return region ? start + BigInt(length) <= endOf(region) : Number(length) === 0;
    return readPrefix(this, start, toCount(length, "length")).length === Number(length);
  }

  /** Writes a trap instruction that reads do not show. */
  plant(address: bigint, instruction: Uint8Array, key: string): void {
    const original = this.read(address, instruction.length);
    this.#planted.set(address, { key, instruction, original });
    try {
      this.#store(address, instruction, { key, packet: writePacket(address, original) });
    } catch (error) {
      this.#planted.delete(address);
      throw error;
    }
  }

  /** Puts back what was under a planted trap; false if there is none. */
  unplant(address: bigint): boolean {
    const planted = this.#planted.get(address);
    if (planted) this.#store(address, planted.original, { key: planted.key, packet: null });
    return this.#planted.delete(address);
  }

  /** For when the program that held them has been replaced. */
  forgetPlanted(): void {
    this.#planted.clear();
  }

  isPlanted(address: bigint): boolean {
    return this.#planted.has(address);
  }

  /** Writes as much as fits in a packet. */
  #store(address: bigint, bytes: Uint8Array, undo?: Undo): void {
    this.#facts.checkStopped();
    this.#facts.beforeAccess?.();
    this.forget();
    this.#facts.onWrite();
    const reply = this.#stub.link.request(writePacket(address, bytes), undo);
    if (reply !== "OK")
      throw new MemoryFault(address, reply ? "the stub cannot write it" : "the stub does not support writing");
  }

  /** Drops the cached pages. */
  forget(): void {
    this.#pages.clear();
  }

  #cachedWindow(address: bigint): MemoryWindow | null {
    if (!this.#facts.readAhead) return null;
    const start = address - (address % PAGE);
    const bytes = cached(this.#pages, Number(start / PAGE), () => this.#fetch(start, PAGE_SIZE));
    return address - start < bytes.length ? { start, bytes } : null;
  }

  /** As many of `length` bytes as the stub gives, carrying on after short replies. */
  #fetch(address: bigint, length: number): Uint8Array {
    this.#facts.checkStopped();
    this.#facts.beforeAccess?.();
    const direct = this.#facts.readDirectly?.(address, length);
    if (direct) return direct;
    const region = this.#map && rangeAt(this.#map, address);
    const end = !this.#map ? address + BigInt(length) : min(address + BigInt(length), region ? endOf(region) : address);
    const isBinary = this.#stub.supports("binary-upload");
    const pieces: Uint8Array[] = [];
    for (let at = address; at < end && at < 2n ** 64n; at += BigInt(pieces[pieces.length - 1].length)) {
      const count = Math.min(Number(end - at), Math.max(1, this.#stub.payloadSize >> 1));
      const reply = this.#stub.link.request(`${isBinary ? "x" : "m"}${at.toString(16)},${count.toString(16)}`);
      if (reply === "" || reply === "b" || isError(reply)) break;
      const bytes = isBinary ? unescapeBinary(reply.slice(1)) : Buffer.from(reply, "hex");
      if (isBinary ? reply[0] !== "b" : bytes.length * 2 !== reply.length)
        throw oddReply(reply, `a read at ${hex(at)}`);
      pieces.push(bytes.subarray(0, count));
    }
    const bytes = concatBytes(pieces);
    for (const [start, { original }] of this.#planted)
      original.forEach((byte, index) => (bytes[Number(start - address) + index] = byte));
    return bytes;
  }
}

/** The packet that stores `bytes` at `address`. */
function writePacket(address: bigint, bytes: Uint8Array): string {
  return `M${address.toString(16)},${bytes.length.toString(16)}:${hexDigits(bytes)}`;
}
