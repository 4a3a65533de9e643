import { memoryClock } from "../bytes/page-cache.js";
import { toAddress, toBytes } from "../support/arguments.js";
import { cached } from "../support/lazy.js";
import type { Integer } from "../support/numbers.js";
import type { MemoryWindow, Range } from "./address-space.js";
import { clipWindow, piecesOf, WindowedMemory } from "./windowed-memory.js";

const PAGE_SIZE = 4096n;

/** Takes writes into private copies of pages, so that the space underneath, and the file under that, never change. */
export class CopyOnWrite extends WindowedMemory {
  /** Copies, by the first address of each. A page that spans two segments has two. */
  readonly #copies = new Map<bigint, MemoryWindow>();
  readonly #copiedPages = new Set<bigint>();
  writeCount = 0;

  constructor(readonly original: WindowedMemory) {
    super();
  }

  window(address: bigint): MemoryWindow {
    if (this.#copies.size === 0) return this.original.window(address);
    const page = this.#originalPage(address);
    return this.#copies.get(page.start) ?? page;
  }

  ranges(): readonly Range[] {
    return this.original.ranges();
  }

  /** The private copies, which are shared with the caller. */
  writtenPages(): MemoryWindow[] {
    return [...this.#copies.values()];
  }

  override readInto(target: Uint8Array, address: bigint): void {
    const [first, last] = [address / PAGE_SIZE, (address + BigInt(target.length)) / PAGE_SIZE];
    for (let page = first; page <= last; page++)
      if (this.#copiedPages.has(page)) return super.readInto(target, address);
    this.original.readInto(target, address);
  }

  override write(address: Integer, bytes: Uint8Array): void {
    bytes = toBytes("write", bytes);
    memoryClock.epoch++;
    this.writeCount++;
    // Every piece is found before any is changed, so a write that faults changes nothing.
    const pieces = piecesOf((at) => this.#copy(at), toAddress(address), bytes.length);
    let done = 0;
    for (const piece of pieces) piece.set(bytes.subarray(done, (done += piece.length)));
  }

  #originalPage(address: bigint): MemoryWindow {
    const start = address - (address % PAGE_SIZE);
    return clipWindow(this.original.window(address), start, start + PAGE_SIZE);
  }

  #copy(address: bigint): MemoryWindow {
    const { start, bytes } = this.#originalPage(address);
    this.#copiedPages.add(address / PAGE_SIZE);
    return cached(this.#copies, start, () => ({ start, bytes: bytes.slice() }));
  }
}
