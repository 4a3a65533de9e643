import type { ByteSource } from "../bytes/source.js";
import type { MemoryWindow, Range } from "../memory/address-space.js";
import { SegmentedMemory, type Segment } from "../memory/segmented-memory.js";
import { clipWindow, WindowedMemory } from "../memory/windowed-memory.js";
import { cached, lazy } from "../support/lazy.js";
import { compare, min } from "../support/numbers.js";
import { ET, SHF, SHT } from "./constants.js";
import type { ElfReader } from "./reader.js";
import { applyRelocation, kindOf } from "./relocate.js";
import type { RelocationTable } from "./relocations.js";
import { hasContents, type Section } from "./sections.js";

const PAGE_BITS = 12n;
const PAGE_SIZE = 1n << PAGE_BITS;

function segmentPieces(elf: ElfReader, bias: bigint): Segment[] {
  return elf.loadSegments.flatMap(({ address, offset, size, memorySize }) => {
    const start = BigInt.asUintN(64, address + bias);
    const stored = { start, length: min(size, memorySize), source: elf.source, offset: Number(offset) };
    const zeros = { start: start + size, length: memorySize - size, source: null, offset: 0 };
    // What a core leaves out of a segment is unknown, not zero.
    return memorySize > size && elf.header.type !== ET.CORE ? [stored, zeros] : [stored];
  });
}

/** A section less each word that has a relocation which could not be applied. */
function withoutUnapplied(whole: Segment, elf: ElfReader, section: Section): Segment[] {
  const offsets = elf.unappliedRelocations(section).map(({ offset }) => min(offset, whole.length));
  const pieces: Segment[] = [];
  let from = 0n;
  for (const to of [...offsets.sort(compare), whole.length]) {
    if (to > from) pieces.push({ ...whole, start: whole.start + from, length: to - from, offset: Number(from) });
    from = to + BigInt(elf.header.wordSize);
  }
  return pieces;
}

function explainUnapplied(elf: ElfReader, address: bigint): string | undefined {
  const section = elf.sections.find(
    ({ flags, loadAddress, size }) => flags & SHF.ALLOC && address >= loadAddress && address < loadAddress + size,
  );
  if (!section) return undefined;
  const within = address - section.loadAddress;
  const relocation = elf
    .salvage([], () => elf.unappliedRelocations(section))
    .find(({ offset }) => within >= offset && within < offset + BigInt(elf.header.wordSize));
  return (
    relocation && `its relocation of type ${elf.architecture.relocations.fullName(relocation.type)} cannot be applied`
  );
}

function sectionPieces(elf: ElfReader, bias: bigint): Segment[] {
  const { isDebugOnly } = elf;
  return elf.sections.flatMap((section): Segment[] => {
    if (!(section.flags & SHF.ALLOC)) return [];
    const range = { start: BigInt.asUintN(64, section.loadAddress + bias), length: section.size, offset: 0 };
    if (section.type === SHT.NOBITS) return isDebugOnly ? [] : [{ ...range, source: null }];
    const source: ByteSource | null = hasContents(section) ? elf.salvage(null, () => elf.sectionSource(section)) : null;
    return source ? withoutUnapplied({ ...range, source }, elf, section) : [];
  });
}

function explainFault(elf: ElfReader, address: bigint): string | undefined {
  const segment = elf.loadSegments.find((load) => address >= load.address && address < load.address + load.memorySize);
  if (elf.isDebugOnly) return "this file holds only debug info; open the program itself for its code and data";
  if (!segment) return elf.header.type === ET.REL ? explainUnapplied(elf, address) : undefined;
  return address < segment.address + segment.size ? "the file is truncated before it" : "it was left out of the dump";
}

/** Applies dynamic relocations to each page when it is first read. */
class RelocatedMemory extends WindowedMemory {
  readonly #pages = new Map<bigint, MemoryWindow>();
  readonly #byPage = lazy(() => this.#groupByPage());

  constructor(
    readonly elf: ElfReader,
    readonly original: WindowedMemory,
    readonly bias: bigint,
  ) {
    super();
  }

  window(address: bigint): MemoryWindow {
    const start = address - (address % PAGE_SIZE);
    const page = clipWindow(this.original.window(address), start, start + PAGE_SIZE);
    const pending = this.#byPage().get(Number(address >> PAGE_BITS));
    return pending ? cached(this.#pages, page.start, () => this.#relocate(page, pending)) : page;
  }

  ranges(): readonly Range[] {
    return this.original.ranges();
  }

  #groupByPage(): Map<number, Map<RelocationTable, number[]>> {
    const byPage = new Map<number, Map<RelocationTable, number[]>>();
    const lastByte = BigInt(this.elf.header.wordSize - 1);
    for (const table of this.elf.relocationTables.filter(({ isDynamic }) => isDynamic)) {
      for (let index = 0; index < table.count(); index++) {
        const address = BigInt.asUintN(64, table.get(index).offset + this.bias);
        const last = Number((address + lastByte) >> PAGE_BITS);
        for (let page = Number(address >> PAGE_BITS); page <= last; page++) {
          const tables = cached(byPage, page, () => new Map<RelocationTable, number[]>());
          cached(tables, table, () => []).push(index);
        }
      }
    }
    return byPage;
  }

  #relocate(page: MemoryWindow, pending: Map<RelocationTable, number[]>): MemoryWindow {
    const { elf, bias, original } = this;
    const { wordSize } = elf.header;
    const bytes = new Uint8Array(page.bytes);
    for (const [table, indexes] of pending) {
      for (const index of indexes) {
        const relocation = table.get(index);
        const kind = kindOf(elf, relocation.type);
        const address = BigInt.asUintN(64, relocation.offset + bias);
        if (!kind || kind.operation === "threadOffset" || !original.isMapped(address, wordSize)) continue;
        // The place may straddle the page's edge, so it is worked on apart and copied in as far as it fits.
        const before = original.read(address, wordSize);
        const place = before.slice();
        applyRelocation(elf, relocation, kind, { table, place, address, bias });
        const at = Number(address - page.start);
        place.forEach((byte, i) => {
          if (byte !== before[i] && at + i >= 0 && at + i < bytes.length) bytes[at + i] = byte;
        });
      }
    }
    return { start: page.start, bytes };
  }
}

/** The file's memory as if loaded `bias` bytes higher: `.bss` is zeros, and what the file alone can relocate is. */
export function loadedMemory(elf: ElfReader, bias = 0n): WindowedMemory {
  const bySection = elf.header.type === ET.REL || elf.isDebugOnly;
  const pieces = bySection ? sectionPieces(elf, bias) : segmentPieces(elf, bias);
  const memory = new SegmentedMemory(pieces, (address) => explainFault(elf, BigInt.asUintN(64, address - bias)));
  return bySection || elf.relocationTables.length === 0 ? memory : new RelocatedMemory(elf, memory, bias);
}
