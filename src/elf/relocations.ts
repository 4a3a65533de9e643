import type { Cursor } from "../bytes/cursor.js";
import { lazy } from "../support/lazy.js";
import { DT, SHF, SHT } from "./constants.js";
import { presentSize, type Extent } from "./extent.js";
import type { ElfReader } from "./reader.js";
import type { Section } from "./sections.js";
import type { SymbolTable } from "./symbol-table.js";

/** One relocation. */
export interface Relocation {
  /** An address, or in an object an offset in the target section. */
  readonly offset: bigint;
  readonly type: number;
  readonly symbol: number;
  /** Null when the place itself holds the addend. */
  readonly addend: bigint | null;
}

/** A table of `Elf_Rel`, `Elf_Rela` or packed `Elf_Relr` entries. */
export interface RelocationTable {
  readonly name: string;
  /** Null when the table was found through the dynamic section. */
  readonly section: Section | null;
  /** Whether it is for the dynamic loader. */
  readonly isDynamic: boolean;
  readonly symbols: SymbolTable | undefined;
  count(): number;
  get(index: number): Relocation;
  /** Its bytes, if its entries are `Elf64_Rela` in the usual little-endian form. */
  wideEntries?(): DataView;
}

type Entries = Pick<RelocationTable, "count" | "get" | "wideEntries">;

function readInfo(cursor: Cursor, { architecture, header }: ElfReader): { symbol: number; type: number } {
  if (header.wordSize === 4) {
    const info = cursor.u32();
    return { symbol: info >>> 8, type: info & 0xff };
  }
  const own = architecture.elf?.readRelocationInfo;
  if (own) return own(cursor);
  const [first, second] = [cursor.u32(), cursor.u32()];
  return cursor.littleEndian ? { symbol: second, type: first } : { symbol: first, type: second };
}

function plainEntries(elf: ElfReader, extent: Extent, hasAddends: boolean): Entries {
  const { wordSize } = elf.header;
  const entrySize = wordSize * (hasAddends ? 3 : 2);
  const table = lazy(() => elf.cursor(extent, "A relocation table"));
  const isWide = hasAddends && wordSize === 8 && elf.header.littleEndian && !elf.architecture.elf?.readRelocationInfo;
  return {
    wideEntries: isWide ? () => table().view : undefined,
    count: lazy(() => Math.floor(presentSize(elf, extent) / entrySize)),
    get(index) {
      const cursor = table().at(index * entrySize);
      const offset = cursor.word(wordSize);
      const { symbol, type } = readInfo(cursor, elf);
      return { offset, type, symbol, addend: hasAddends ? cursor.signedWord(wordSize) : null };
    },
  };
}

/** An even entry is an address; an odd one is a bitmap of the words that follow. */
function unpackAddresses(cursor: Cursor, wordSize: number): bigint[] {
  const step = BigInt(wordSize);
  const addresses: bigint[] = [];
  for (let next = 0n; cursor.remaining >= wordSize;) {
    const entry = cursor.word(wordSize);
    if (entry & 1n) {
      for (let bits = entry >> 1n, at = next; bits; bits >>= 1n, at += step) if (bits & 1n) addresses.push(at);
      next += step * (step * 8n - 1n);
    } else {
      addresses.push(entry);
      next = entry + step;
    }
  }
  return addresses;
}

function packedEntries(elf: ElfReader, extent: Extent): Entries {
  const addresses = lazy(() => unpackAddresses(elf.cursor(extent, "A relocation table"), elf.header.wordSize));
  const type = [...elf.architecture.relocations.names()].find(([, name]) => name === "RELATIVE")?.[0] ?? 0;
  return {
    count: () => addresses().length,
    get: (index) => ({ offset: addresses()[index], type, symbol: 0, addend: null }),
  };
}

function entriesOf(elf: ElfReader, extent: Extent, sectionType: number): Entries {
  return sectionType === SHT.RELR ? packedEntries(elf, extent) : plainEntries(elf, extent, sectionType === SHT.RELA);
}

function fromDynamic(elf: ElfReader): RelocationTable[] {
  const { dynamic } = elf;
  const symbols = elf.symbolTables.find((table) => table.parts.section?.type !== SHT.SYMTAB);
  const calls = dynamic.table(DT.JMPREL, DT.PLTRELSZ);
  // Some linkers count the calls' relocations in the main table's size too.
  const withoutCalls = (extent: Extent | null): Extent | null =>
    extent && calls && calls.offset >= extent.offset && calls.offset + calls.size === extent.offset + extent.size
      ? { offset: extent.offset, size: extent.size - calls.size }
      : extent;
  const callsHaveAddends = dynamic.value(DT.PLTREL) === BigInt(DT.RELA);
  const tables: [string, Extent | null, number][] = [
    [".rela.dyn", withoutCalls(dynamic.table(DT.RELA, DT.RELASZ)), SHT.RELA],
    [".rel.dyn", withoutCalls(dynamic.table(DT.REL, DT.RELSZ)), SHT.REL],
    callsHaveAddends ? [".rela.plt", calls, SHT.RELA] : [".rel.plt", calls, SHT.REL],
    [".relr.dyn", dynamic.table(DT.RELR, DT.RELRSZ), SHT.RELR],
  ];
  return tables.flatMap(([name, extent, type]) =>
    extent ? { name, section: null, isDynamic: true, symbols, ...entriesOf(elf, extent, type) } : [],
  );
}

/** The relocation sections, or the dynamic section's tables if there are none. */
export function readRelocationTables(elf: ElfReader): RelocationTable[] {
  const sections = elf.sections.filter(({ type }) => type === SHT.RELA || type === SHT.REL || type === SHT.RELR);
  if (sections.length === 0) return fromDynamic(elf);
  return elf.withinBudget(sections, "relocations").map((section) => ({
    name: section.name,
    section,
    isDynamic: (section.flags & SHF.ALLOC) !== 0,
    symbols: elf.symbolTables.find((table) => table.parts.section?.index === section.link),
    ...entriesOf(elf, section, section.type),
  }));
}
