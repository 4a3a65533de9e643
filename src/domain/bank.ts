// Lets views hold 64-bit addresses as exact doubles, by counting from the base of a 2^52-byte bank of memory.
import { dataViewOf } from "../bytes/integers.js";
import { memoryClock } from "../bytes/page-cache.js";
import type { AddressSpace } from "../memory/address-space.js";
import { cached } from "../support/lazy.js";

const BANK_BITS = 52n;
const BANK_SIZE = 2 ** 52;
const HIGH_WORDS_PER_BANK = 2 ** 20;
const SLOT_BYTES = 16 * 1024;
const SLOTS = 8192;

/** Borrowed bytes from `start` up to `end`, as offsets in a bank. */
class Span {
  constructor(
    readonly start: number,
    readonly end: number,
    readonly data: DataView,
  ) {}
}

const NOTHING = new Span(BANK_SIZE, BANK_SIZE, new DataView(new ArrayBuffer(0)));

/**
 * Reads one 2^52-byte slice of an address space, so that views can hold addresses as exact doubles and never touch a
 * `bigint`. Nearly every address is in the first bank; kernel addresses are just as quick in theirs.
 */
export class Bank {
  /** The bank that starts at address 0. */
  readonly low: Bank;
  /** Its memory is looked up each time, since starting a recording replaces it. */
  readonly #owner: { readonly memory: AddressSpace };
  readonly #siblings: Map<number, Bank>;
  #last = NOTHING;
  /** Two spans for each slot, since a slot's addresses often straddle two pages of a file. */
  #recent: (Span | undefined)[] = [];
  #epoch = memoryClock.epoch;

  constructor(
    owner: { readonly memory: AddressSpace },
    readonly littleEndian: boolean,
    readonly base = 0n,
    low?: Bank,
  ) {
    this.#owner = owner;
    this.low = low ?? this;
    this.#siblings = low ? low.#siblings : new Map([[0, this]]);
  }

  /** The bank that holds `address`, and the offset there. */
  locate(address: bigint): [Bank, number] {
    return [this.#sibling(Number(address >> BANK_BITS)), Number(BigInt.asUintN(Number(BANK_BITS), address))];
  }

  /** Bytes that hold all of `size` bytes at `at`. */
  span(at: number, size: number): Span {
    const last = this.#last;
    return at >= last.start && at + size <= last.end && this.#epoch === memoryClock.epoch ? last : this.#find(at, size);
  }

  /** The 64-bit pointer at `at` if it points into the first bank, and otherwise -1. */
  nearPointer(at: number): number {
    const { data, start } = this.span(at, 8);
    const little = this.littleEndian;
    const high = data.getUint32(at - start + (little ? 4 : 0), little);
    return high < HIGH_WORDS_PER_BANK ? high * 2 ** 32 + data.getUint32(at - start + (little ? 0 : 4), little) : -1;
  }

  /** A view of what the 64-bit pointer at `at` points to, in whichever bank that is. */
  followFar(at: number, View: new (bank: Bank, at: number) => object): object {
    const { data, start } = this.span(at, 8);
    const little = this.littleEndian;
    const high = data.getUint32(at - start + (little ? 4 : 0), little);
    const low = data.getUint32(at - start + (little ? 0 : 4), little);
    return new View(
      this.#sibling(Math.floor(high / HIGH_WORDS_PER_BANK)),
      (high % HIGH_WORDS_PER_BANK) * 2 ** 32 + low,
    );
  }

  #sibling(index: number): Bank {
    return cached(
      this.#siblings,
      index,
      () => new Bank(this.#owner, this.littleEndian, BigInt(index) << BANK_BITS, this.low),
    );
  }

  #find(at: number, size: number): Span {
    this.#dropIfStale();
    const slot = 2 * (Math.floor(at / SLOT_BYTES) & (SLOTS - 1));
    for (let way = slot; way < slot + 2 && way < this.#recent.length; way++) {
      const span = this.#recent[way];
      if (span !== undefined && at >= span.start && at + size <= span.end) return (this.#last = span);
    }
    const address = this.base + BigInt(at);
    const window = this.#owner.memory.window?.(address);
    const start = window ? Number(window.start - this.base) : at;
    if (!window || at + size > start + window.bytes.length) {
      return new Span(at, at + size, dataViewOf(this.#owner.memory.read(address, size)));
    }
    this.#dropIfStale();
    if (this.#recent.length === 0 && this.#last !== NOTHING) this.#recent = new Array(2 * SLOTS).fill(undefined);
    const span = new Span(start, start + window.bytes.length, dataViewOf(window.bytes));
    if (this.#recent.length > 0) [this.#recent[slot], this.#recent[slot + 1]] = [span, this.#recent[slot]];
    return (this.#last = span);
  }

  #dropIfStale(): void {
    if (this.#epoch === memoryClock.epoch) return;
    this.#last = NOTHING;
    this.#recent = [];
    this.#epoch = memoryClock.epoch;
  }
}
