// Lets values and views hold 64-bit addresses as exact doubles, by counting from the base of a 2^52-byte bank of memory.
import { dataViewOf } from "../bytes/integers.js";
import { memoryClock } from "../bytes/page-cache.js";
import type { AddressSpace } from "../memory/address-space.js";
import { cached } from "../support/lazy.js";

const BANK_BITS = 52n;
const BANK_SIZE = 2 ** 52;
const HIGH_WORDS_PER_BANK = 2 ** 20;
const SLOT_BYTES = 16 * 1024;
const SLOTS = 8192;
const KEPT_AROUND = 64 * 1024;
/** A target that is stepped changes after every few reads, and would not repay a table of slots. */
const MISSES_BEFORE_SLOTS = 8;

/** Where an address is split into halves or joined from them, which is much quicker than `bigint` arithmetic. */
const word = new DataView(new ArrayBuffer(8));

/** Borrowed bytes from `start` up to `end`, as offsets in a bank. */
class Span {
  constructor(
    readonly start: number,
    readonly end: number,
    readonly data: DataView,
  ) {}
}

const NOTHING = new Span(BANK_SIZE, BANK_SIZE, new DataView(new ArrayBuffer(0)));

/** The tables of spans that were made in one epoch. */
let tables = { epoch: memoryClock.epoch, made: [] as WeakRef<(Span | undefined)[]>[] };

/** Makes a table, and empties any stale ones: a bank that is no longer used would keep pages that the cache has let go. */
function newTable(): (Span | undefined)[] {
  if (tables.epoch !== memoryClock.epoch) {
    for (const stale of tables.made.map((reference) => reference.deref())) if (stale) stale.length = 0;
    tables = { epoch: memoryClock.epoch, made: [] };
  }
  const table = new Array<Span | undefined>(2 * SLOTS).fill(undefined);
  tables.made.push(new WeakRef(table));
  return table;
}

function slotOf(at: number): number {
  return 2 * (Math.floor(at / SLOT_BYTES) & (SLOTS - 1));
}

/** A user's address space may have a field called `window`, or be one of ours with another `read` put over it. */
function lends(memory: AddressSpace): boolean {
  return typeof memory.window === "function" && memory.read === Object.getPrototypeOf(memory)?.read;
}

/** A place in memory, held as an offset in a bank. */
export class BankPlace {
  declare readonly bank: Bank;
  declare readonly at: number;

  constructor(bank: Bank, at: number) {
    this.bank = bank;
    this.at = at;
  }

  get kind(): "memory" {
    return "memory";
  }

  get address(): bigint {
    const high = Math.floor(this.at / 2 ** 32);
    word.setUint32(0, this.at - high * 2 ** 32, true);
    word.setUint32(4, this.bank.firstHighWord + high, true);
    return word.getBigUint64(0, true);
  }

  /** A value is serialised with its address. Its bank would lead round in a circle. */
  toJSON(): { kind: "memory"; address: bigint } {
    return { kind: this.kind, address: this.address };
  }

  [Symbol.for("nodejs.util.inspect.custom")](): object {
    return this.toJSON();
  }

  /** The place `offset` bytes further on; null if that is in another bank, or the address would wrap. */
  moved(offset: number): BankPlace | null {
    const at = this.at + offset;
    return at >= 0 && at < this.bank.end ? new BankPlace(this.bank, at) : null;
  }
}

/**
 * Reads one 2^52-byte slice of an address space, so that views can hold addresses as exact doubles and never touch a
 * `bigint`. Nearly every address is in the first bank; kernel addresses are just as quick in theirs.
 */
export class Bank {
  /** The bank that starts at address 0. */
  readonly low: Bank;
  /** The offset at which it ends, or at which the machine's addresses wrap. */
  readonly end: number;
  /** The upper 32 bits of `base`. */
  readonly firstHighWord: number;
  /** Only there so that the compiler keeps the reads of `prefetch`. */
  prefetched = 0;
  /** Its memory is looked up each time, since starting a recording replaces it. */
  readonly #owner: { readonly memory: AddressSpace };
  readonly #siblings: Map<number, Bank>;
  #last = NOTHING;
  /** Two spans for each slot, since a slot's addresses often straddle two pages of a file. */
  #recent: (Span | undefined)[] = [];
  #misses = 0;
  #lastSibling: Bank = this;
  #epoch = memoryClock.epoch;

  constructor(
    owner: { readonly memory: AddressSpace },
    readonly littleEndian: boolean,
    addressBits = 64,
    readonly base = 0n,
    low?: Bank,
  ) {
    this.end = Math.min(BANK_SIZE, 2 ** addressBits);
    this.firstHighWord = Number(base >> 32n);
    this.#owner = owner;
    this.low = low ?? this;
    this.#siblings = low ? low.#siblings : new Map([[0, this]]);
  }

  /** The place of `address`, cut to 64 bits, in whichever bank that is. */
  locate(address: bigint): BankPlace {
    word.setBigUint64(0, address, true);
    return this.#placeOf(word.getUint32(4, true), word.getUint32(0, true));
  }

  /** Where the pointer of 4 or 8 bytes at `at` in `data` points. */
  pointedTo(data: DataView, at: number, size: number): BankPlace {
    const little = this.littleEndian;
    if (size === 4) return new BankPlace(this.low, data.getUint32(at, little));
    return this.#placeOf(data.getUint32(at + (little ? 4 : 0), little), data.getUint32(at + (little ? 0 : 4), little));
  }

  /** As `span`, but null if the memory does not lend its bytes, and so must be asked for each read. */
  borrow(at: number, size: number): Span | null {
    const last = this.#last;
    if (at >= last.start && at + size <= last.end && this.#epoch === memoryClock.epoch) return last;
    return this.#recentSpan(at, size) ?? (lends(this.#owner.memory) ? this.#fetch(at, size) : null);
  }

  /** Bytes that hold all of `size` bytes at `at`. */
  span(at: number, size: number): Span {
    const last = this.#last;
    if (at >= last.start && at + size <= last.end && this.#epoch === memoryClock.epoch) return last;
    return this.#recentSpan(at, size) ?? this.#fetch(at, size);
  }

  /** The 64-bit pointer at `at` if it points into the first bank, and otherwise -1. */
  nearPointer(at: number): number {
    const { data, start } = this.span(at, 8);
    const little = this.littleEndian;
    const high = data.getUint32(at - start + (little ? 4 : 0), little);
    return high < HIGH_WORDS_PER_BANK ? high * 2 ** 32 + data.getUint32(at - start + (little ? 0 : 4), little) : -1;
  }

  /**
   * Has the processor fetch the bytes at two offsets at once, where they have been borrowed already. Nodes that are
   * scattered through a heap each miss its caches, and two misses together take no longer than one.
   */
  prefetch(a: number, b: number): void {
    const first = this.#recentSpan(a, 1);
    const second = this.#recentSpan(b, 1);
    if (first && second)
      this.prefetched = first.data.getUint8(a - first.start) ^ second.data.getUint8(b - second.start);
  }

  /** A view of what the 64-bit pointer at `at` points to, in whichever bank that is. */
  followFar(at: number, View: new (bank: Bank, at: number) => object): object {
    const { data, start } = this.span(at, 8);
    const place = this.pointedTo(data, at - start, 8);
    return new View(place.bank, place.at);
  }

  #placeOf(high: number, low: number): BankPlace {
    const bank = high < HIGH_WORDS_PER_BANK ? this.low : this.#sibling(high);
    return new BankPlace(bank, (high - bank.firstHighWord) * 2 ** 32 + low);
  }

  #sibling(high: number): Bank {
    const last = this.#lastSibling;
    if (high >= last.firstHighWord && high < last.firstHighWord + HIGH_WORDS_PER_BANK) return last;
    const index = Math.floor(high / HIGH_WORDS_PER_BANK);
    const make = (): Bank => new Bank(this.#owner, this.littleEndian, 64, BigInt(index) << BANK_BITS, this.low);
    return (this.#lastSibling = cached(this.#siblings, index, make));
  }

  #recentSpan(at: number, size: number): Span | null {
    this.#dropIfStale();
    const slot = slotOf(at);
    for (let way = slot; way < slot + 2 && way < this.#recent.length; way++) {
      const span = this.#recent[way];
      if (span !== undefined && at >= span.start && at + size <= span.end) return (this.#last = span);
    }
    return null;
  }

  #fetch(at: number, size: number): Span {
    const address = this.base + BigInt(at);
    const { memory } = this.#owner;
    const window = lends(memory) ? memory.window!(address) : undefined;
    const start = window ? Number(window.start - this.base) : at;
    if (!window || at + size > start + window.bytes.length) {
      return new Span(at, at + size, dataViewOf(memory.read(address, size)));
    }
    this.#dropIfStale();
    if (++this.#misses === MISSES_BEFORE_SLOTS) this.#recent = newTable();
    const span = new Span(start, start + window.bytes.length, dataViewOf(window.bytes));
    if (this.#recent.length > 0) this.#keep(span, at);
    return (this.#last = span);
  }

  /** Puts a span in each of its slots that is near `at`. A window may be far larger than a page. */
  #keep(span: Span, at: number): void {
    const end = Math.min(span.end, at + KEPT_AROUND);
    const start = Math.max(span.start, at - KEPT_AROUND);
    for (let edge = start - (start % SLOT_BYTES); edge < end; edge += SLOT_BYTES) {
      const slot = slotOf(edge);
      [this.#recent[slot], this.#recent[slot + 1]] = [span, this.#recent[slot]];
    }
  }

  #dropIfStale(): void {
    if (this.#epoch === memoryClock.epoch) return;
    this.#last = NOTHING;
    this.#recent = [];
    this.#misses = 0;
    this.#epoch = memoryClock.epoch;
  }
}
