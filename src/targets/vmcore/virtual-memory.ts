// Physical memory as one set of page tables shows it.
import type { PageEntry, PagingFacts, PagingRoot } from "../../arch/paging.js";
import { dataViewOf } from "../../bytes/integers.js";
import { memoryClock } from "../../bytes/page-cache.js";
import type { MemoryWindow, Range } from "../../memory/address-space.js";
import { endOf } from "../../memory/ranges.js";
import { clipWindow, WindowedMemory } from "../../memory/windowed-memory.js";
import type { Mapping } from "../../program/target.js";
import { toAddress, toBigInt, toBytes } from "../../support/arguments.js";
import { BoundedMap } from "../../support/bounded-map.js";
import { attempt, MemoryFault } from "../../support/errors.js";
import { hex, max, min, partitionPoint, type Integer } from "../../support/numbers.js";
import type { Hardware } from "./hardware.js";

const ENTRY_SIZE = 8;
const ALL_PERMISSIONS = 7;
const TLB_ENTRIES = 16384;

/** The half of the addresses that belongs to user space, and the half that belongs to the kernel. */
export const HALVES = {
  user: { start: 0n, length: 1n << 63n },
  kernel: { start: 1n << 63n, length: 1n << 63n },
} as const satisfies Record<string, Range>;

/** Virtual addresses that show consecutive physical ones. */
export interface Translation extends Range {
  readonly physical: bigint;
  /** As in a `PageEntry`. */
  readonly permissions: number;
}

function spell(permissions: number): string {
  return (permissions & 4 ? "r" : "-") + (permissions & 2 ? "w" : "-") + (permissions & 1 ? "x" : "-");
}

/** The address space under a top page table. Like a debugger, it reads and writes whatever a page's permissions are. */
export class VirtualMemory extends WindowedMemory {
  readonly #hardware: Hardware;
  readonly #facts: PagingFacts;
  readonly #indexBits: number;
  readonly #addressBits: number;
  /** By page number. It is emptied when `memoryClock` advances, since a table may have changed. */
  readonly #tlb = new BoundedMap<number, MemoryWindow>(TLB_ENTRIES);
  #listing: { mappings: Mapping[]; ranges: Range[] } | null = null;
  #epoch = memoryClock.epoch;

  /** Nothing outside `bounds` is mapped. */
  constructor(
    hardware: Hardware,
    readonly paging: PagingRoot,
    readonly bounds: Range,
  ) {
    super();
    this.#hardware = hardware;
    this.#facts = hardware.architecture.paging!;
    this.#indexBits = this.#facts.pageShift - Math.log2(ENTRY_SIZE);
    this.#addressBits = this.#facts.pageShift + this.#indexBits * paging.levels;
  }

  /** The page that holds `address`, which may be a huge one. Throws `MemoryFault`. */
  translate(address: bigint): Translation {
    if (this.#canonical(address) !== address) throw new MemoryFault(address, "it is not a canonical address");
    if (address < this.bounds.start || address >= endOf(this.bounds)) throw new MemoryFault(address);
    let [table, permissions] = [this.paging.root, ALL_PERMISSIONS];
    for (let level = this.paging.levels; ; level--) {
      const shift = this.#shift(level);
      const index = Number(BigInt.asUintN(this.#indexBits, address >> shift));
      const entry = this.#entry(table, index, level, address);
      if (entry.kind === "empty") throw new MemoryFault(address);
      if (entry.kind === "absent") {
        const why = address < endOf(HALVES.user) ? ", as when it is swapped out" : "";
        throw new MemoryFault(address, `its page is marked as not present${why}`);
      }
      permissions &= entry.permissions;
      if (entry.kind === "page")
        return { start: (address >> shift) << shift, length: 1n << shift, physical: entry.address, permissions };
      table = entry.address;
    }
  }

  window(address: bigint): MemoryWindow {
    this.#forgetIfStale();
    const number = Number(address >> BigInt(this.#facts.pageShift));
    const known = this.#tlb.get(number);
    if (known && address >= known.start && address - known.start < known.bytes.length) return known;
    const page = this.translate(address);
    const offset = page.start - page.physical;
    const held = this.#physically(offset, () => this.#hardware.physical.window(address - offset));
    const window = clipWindow({ start: held.start + offset, bytes: held.bytes }, page.start, endOf(page));
    this.#tlb.set(number, window);
    return window;
  }

  override readInto(target: Uint8Array, address: bigint): void {
    for (const { offset, at, part } of this.#parts(address, target))
      this.#physically(offset, () => this.#hardware.physical.readInto(part, at));
  }

  override write(address: Integer, bytes: Uint8Array): void {
    const [start, content] = [toAddress(address), toBytes("write", bytes)];
    // Reading first means that a write that faults changes nothing.
    this.read(start, content.length);
    for (const { offset, at, part } of [...this.#parts(start, content)])
      this.#physically(offset, () => this.#hardware.physical.write(at, part));
  }

  override isMapped(address: Integer, length: Integer = 1): boolean {
    const start = toAddress(address);
    const end = start + toBigInt(length, "length");
    try {
      for (let at = start; at < end;) {
        const window = this.window(at);
        at = window.start + BigInt(window.bytes.length);
      }
      return true;
    } catch (error) {
      if (error instanceof MemoryFault) return false;
      throw error;
    }
  }

  /** What is mapped and is in the dump, as far as `translations` lists it. */
  ranges(): readonly Range[] {
    return this.#list().ranges;
  }

  /** The runs of pages with the same permissions, as far as `translations` lists them. */
  mappings(): readonly Mapping[] {
    return this.#list().mappings;
  }

  /**
   * The pages that overlap `within`, in order, with neighbours joined. A table that is reached twice is listed once,
   * since KASAN and espfix repeat a few pages over terabytes. So is nothing under a table that cannot be read.
   */
  translations(within: Range = this.bounds): Translation[] {
    const found: { -readonly [Key in keyof Translation]: Translation[Key] }[] = [];
    const visited = new Set<bigint>();
    const { abi, physical } = this.#hardware;
    const visit = (table: bigint, level: number, base: bigint, allowed: number): void => {
      if (visited.has(table)) return;
      visited.add(table);
      const view = attempt(
        () => dataViewOf(physical.read(table, 2 ** this.#facts.pageShift)),
        () => null,
      );
      const length = 1n << this.#shift(level);
      for (let index = 0; view && index < 2 ** this.#indexBits; index++) {
        const entry = this.#facts.decode(view.getBigUint64(index * ENTRY_SIZE, abi.littleEndian), level, this.paging);
        if (entry.kind === "empty" || entry.kind === "absent") continue;
        const start = this.#canonical(base + BigInt(index) * length);
        if (start + length <= within.start || start >= endOf(within)) continue;
        const [last, permissions] = [found.at(-1), allowed & entry.permissions];
        const continues = last && endOf(last) === start && last.physical + last.length === entry.address;
        if (entry.kind === "table") visit(entry.address, level - 1, start, permissions);
        else if (continues && last.permissions === permissions) last.length += length;
        else found.push({ start, length, physical: entry.address, permissions });
      }
    };
    visit(this.paging.root, this.paging.levels, 0n, ALL_PERMISSIONS);
    return found;
  }

  #list(): { mappings: Mapping[]; ranges: Range[] } {
    this.#forgetIfStale();
    if (this.#listing) return this.#listing;
    const held = this.#hardware.physical.ranges();
    const mappings: { -readonly [Key in keyof Mapping]: Mapping[Key] }[] = [];
    const ranges: { start: bigint; length: bigint }[] = [];
    for (const { start, length, physical, permissions: bits } of this.translations()) {
      let dumped = 0n;
      let index = partitionPoint(held.length, (at) => endOf(held[at]) <= physical);
      for (; index < held.length && held[index].start < physical + length; index++) {
        const first = max(held[index].start, physical);
        const part = { start: start + first - physical, length: min(endOf(held[index]), physical + length) - first };
        const last = ranges.at(-1);
        if (last && endOf(last) === part.start) last.length += part.length;
        else ranges.push(part);
        dumped += part.length;
      }
      const [last, permissions, end] = [mappings.at(-1), spell(bits), start + length];
      if (last?.end === start && last.permissions === permissions)
        Object.assign(last, { end, size: last.size + length, dumped: last.dumped! + dumped });
      else mappings.push({ start, end, size: length, permissions, path: null, offset: 0n, dumped });
    }
    this.#forgetIfStale();
    return (this.#listing = { mappings, ranges });
  }

  #forgetIfStale(): void {
    if (this.#epoch === memoryClock.epoch) return;
    this.#tlb.clear();
    this.#listing = null;
    this.#epoch = memoryClock.epoch;
  }

  /** How many bits of an address are below the index into a table at `level`. */
  #shift(level: number): bigint {
    return BigInt(this.#facts.pageShift + this.#indexBits * (level - 1));
  }

  #canonical(address: bigint): bigint {
    return BigInt.asUintN(64, BigInt.asIntN(this.#addressBits, address));
  }

  #entry(table: bigint, index: number, level: number, wanted: bigint): PageEntry {
    const { physical, abi } = this.#hardware;
    try {
      const bytes = physical.read(table + BigInt(index * ENTRY_SIZE), ENTRY_SIZE);
      return this.#facts.decode(dataViewOf(bytes).getBigUint64(0, abi.littleEndian), level, this.paging);
    } catch (error) {
      if (!(error instanceof MemoryFault)) throw error;
      throw new MemoryFault(wanted, `its page table, at physical address ${hex(table)}, is missing: ${error.reason}`);
    }
  }

  /** Cuts `bytes` at the ends of pages. `at` is a part's physical address, and `offset` gives the virtual one. */
  *#parts(address: bigint, bytes: Uint8Array): Generator<{ offset: bigint; at: bigint; part: Uint8Array }> {
    for (let done = 0; done < bytes.length;) {
      const start = address + BigInt(done);
      const page = this.translate(start);
      const part = bytes.subarray(done, done + Number(endOf(page) - start));
      const offset = page.start - page.physical;
      yield { offset, at: start - offset, part };
      done += part.length;
    }
  }

  /** Gives a fault in physical memory its virtual address. */
  #physically<T>(offset: bigint, access: () => T): T {
    try {
      return access();
    } catch (error) {
      if (!(error instanceof MemoryFault)) throw error;
      throw new MemoryFault(error.address + offset, `${error.reason} (physical address ${hex(error.address)})`);
    }
  }
}
