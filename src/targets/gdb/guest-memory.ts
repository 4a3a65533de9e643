// The physical memory of a QEMU guest. It does not depend, as a CPU's view does, on which page tables that CPU is on.
import type { MemoryWindow, Range } from "../../memory/address-space.js";
import { endOf, mergeRanges, rangeAt } from "../../memory/ranges.js";
import { WindowedMemory } from "../../memory/windowed-memory.js";
import { toAddress } from "../../support/arguments.js";
import { BoundedMap } from "../../support/bounded-map.js";
import { MemoryFault } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { max, min, type Integer } from "../../support/numbers.js";
import { RemoteMemory } from "./memory.js";
import type { Remote } from "./remote.js";

/** The largest power of two that QEMU gives in one packet. */
const BLOCK = 1024n;
const MOST_BLOCKS = 65536;

/** The RAM and ROM in the system's address space, from what the monitor prints for `info mtree -f`. */
export function ramIn(listing: string): Range[] {
  const view = listing.split(/^FlatView /m).find((text) => /^ AS "memory"/m.test(text)) ?? "";
  const regions = view.matchAll(/^ +([\da-f]{16})-([\da-f]{16}) \(prio -?\d+, (?:nv-)?r[ao]m\)/gm);
  return mergeRanges(
    Array.from(regions, ([, first, last]) => ({
      start: BigInt(`0x${first}`),
      length: BigInt(`0x${last}`) - BigInt(`0x${first}`) + 1n,
    })),
  );
}

/** Only RAM is read, since reading a device can change it, and QEMU makes up bytes where there is nothing. */
export class GuestMemory extends WindowedMemory {
  readonly #remote: Remote;
  readonly #direct: RemoteMemory;
  readonly #blocks = new BoundedMap<number, MemoryWindow>(MOST_BLOCKS);
  /** The moments at which the blocks, and the list of RAM, were read. */
  #blocksRead = -1;
  #listed = -1;
  #ram: readonly Range[] = [];

  constructor(remote: Remote) {
    super();
    this.#remote = remote;
    this.#direct = new RemoteMemory(remote.stub, {
      readAhead: false,
      map: null,
      ranges: () => this.ranges(),
      checkStopped: () => remote.checkStopped(),
      beforeAccess: () => remote.useAddresses("physical"),
      onWrite: () => void remote.allThreads.revision++,
    });
  }

  window(address: bigint): MemoryWindow {
    const { moment } = this.#remote;
    if (this.#blocksRead !== moment) this.#blocks.clear();
    this.#blocksRead = moment;
    const region = this.#regionAt(address);
    const aligned = address - (address % BLOCK);
    const start = max(aligned, region.start);
    return cached(this.#blocks, Number(start), () => ({
      start,
      bytes: this.#direct.read(start, min(aligned + BLOCK, endOf(region)) - start),
    }));
  }

  override write(address: Integer, bytes: Uint8Array): void {
    const start = toAddress(address);
    const end = endOf(this.#regionAt(start));
    if (start + BigInt(bytes.length) > end) this.#regionAt(end);
    this.#blocks.clear();
    this.#direct.write(start, bytes);
  }

  ranges(): readonly Range[] {
    const { moment, stub } = this.#remote;
    if (this.#listed !== moment) {
      this.#remote.checkStopped();
      this.#ram = ramIn(stub.link.monitor("info mtree -f"));
      this.#listed = moment;
    }
    return this.#ram;
  }

  /** Memory is seldom plugged in, so the list is asked for again only when it lacks an address. */
  #regionAt(address: bigint): Range {
    const region = rangeAt(this.#ram, address) ?? rangeAt(this.ranges(), address);
    if (!region) throw new MemoryFault(address, "it is not RAM, and a guest's devices are not read");
    return region;
  }
}
