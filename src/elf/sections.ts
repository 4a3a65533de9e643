import type { Cursor } from "../bytes/cursor.js";
import { hex, max } from "../support/numbers.js";
import { plural, visible } from "../support/text.js";
import { ET, SHF, SHN, SHT } from "./constants.js";
import { headerEntries, NO_BYTES, presentSize, type Extent } from "./extent.js";
import type { ElfReader } from "./reader.js";

/** Where an object's first section is placed: well clear of null pointers and of the marks on discarded code. */
const OBJECT_BASE = 0x10000n;

/** Where the sections that a `Placement` leaves out are put. No 64-bit machine has memory there. */
export const UNLOADED_SECTIONS = { start: 2n ** 63n, end: 2n ** 63n + 2n ** 32n } as const;

/** How an object was linked as it was loaded, as a kernel's module is. */
export interface Placement {
  /** The address of each section that is in memory, by name. */
  readonly sections: ReadonlyMap<string, bigint>;
  /** The address of a symbol that the object leaves undefined, or null. */
  symbol(name: string): bigint | null;
}

/** A section header, `Elf32_Shdr` or `Elf64_Shdr`. */
export interface Section extends Extent {
  readonly index: number;
  readonly name: string;
  readonly type: number;
  /** The low 32 bits, which hold every flag that is defined. */
  readonly flags: number;
  readonly address: bigint;
  /** The same as `address`, except that each allocatable section of an object is given a place of its own. */
  readonly loadAddress: bigint;
  readonly link: number;
  readonly info: number;
  readonly alignment: bigint;
  readonly entrySize: bigint;
}

type RawSection = Omit<Section, "index" | "name" | "loadAddress"> & { readonly nameOffset: number };

function readSection(cursor: Cursor, wordSize: number): RawSection {
  return {
    nameOffset: cursor.u32(),
    type: cursor.u32(),
    flags: Number(BigInt.asUintN(32, cursor.word(wordSize))),
    address: cursor.word(wordSize),
    offset: cursor.word(wordSize),
    size: cursor.word(wordSize),
    link: cursor.u32(),
    info: cursor.u32(),
    alignment: cursor.word(wordSize),
    entrySize: cursor.word(wordSize),
  };
}

function readRawSections(elf: ElfReader, count: number): RawSection[] {
  const { sectionTable, wordSize } = elf.header;
  const entries = headerEntries(elf, { ...sectionTable, count }, wordSize === 8 ? 64 : 40, "section header");
  return entries.map((cursor) => readSection(cursor, wordSize));
}

/** Section 0, which holds the counts that are too big for the ELF header. */
export function overflowCounts(elf: ElfReader): { sections: number; segments: number; namesIndex: number } | null {
  const [first] = readRawSections(elf, 1);
  return first ? { sections: Number(first.size), segments: first.info, namesIndex: first.link } : null;
}

/** Whether a section has bytes in the file, unlike `.bss`. */
export function hasContents(section: Pick<Section, "type">): boolean {
  return section.type !== SHT.NOBITS && section.type !== SHT.NULL;
}

/** The bytes of the file that a section takes up. */
export function contentsOf(section: (Extent & Pick<Section, "type">) | undefined): Extent {
  return section && hasContents(section) ? section : NO_BYTES;
}

/** Whether an address stays as it is when its file is moved. Linux's per-CPU variables may be offsets from 0. */
export function isFixedAddress(elf: ElfReader, address: bigint): boolean {
  const section = elf.section(".data..percpu");
  return section?.loadAddress === 0n && address <= section.size;
}

/** What to call a section in a message. */
export function describeSection(section: Section): string {
  return `Section ${visible(section.name) || section.index}`;
}

function warnOfMissingContents(elf: ElfReader, sections: readonly Section[]): void {
  const cut = sections.filter((section) => hasContents(section) && presentSize(elf, section) < section.size);
  if (cut.length === 0) return;
  const others = cut.length > 1 ? `, like ${plural(cut.length - 1, "other")},` : "";
  elf.warn(`${describeSection(cut[0])}${others} reaches past the end of the file at ${hex(elf.source.size)}`);
}

/** Every section header that the file holds. */
export function readSections(elf: ElfReader): Section[] {
  const { sectionTable, sectionNamesIndex, type } = elf.header;
  const raw = readRawSections(elf, sectionTable.count || (overflowCounts(elf)?.sections ?? 0));
  const namesIndex = sectionNamesIndex === SHN.XINDEX ? raw[0]?.link : sectionNamesIndex;
  const names = namesIndex ? elf.strings(contentsOf(raw[namesIndex]), "the section names") : null;

  let free = elf.placement ? UNLOADED_SECTIONS.start : (elf.architecture.objectBase ?? OBJECT_BASE);
  const place = (section: RawSection): bigint => {
    if (type !== ET.REL || !(section.flags & SHF.ALLOC)) return section.address;
    const placed = elf.placement?.sections.get(names?.at(section.nameOffset) ?? "");
    if (placed !== undefined) return placed;
    const alignment = max(section.alignment, 1n);
    const start = BigInt.asUintN(64, ((free + alignment - 1n) / alignment) * alignment);
    free = start + max(section.size, 1n);
    return start;
  };
  const sections = raw.map(({ nameOffset, ...section }, index) => ({
    ...section,
    index,
    name: names?.at(nameOffset) ?? "",
    loadAddress: place(raw[index]),
  }));
  warnOfMissingContents(elf, sections);
  return sections;
}
