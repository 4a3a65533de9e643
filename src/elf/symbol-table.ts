import type { Cursor } from "../bytes/cursor.js";
import { lazy } from "../support/lazy.js";
import { min } from "../support/numbers.js";
import { visible } from "../support/text.js";
import { DT, SHN, SHT, STT } from "./constants.js";
import { NO_BYTES, presentSize, type Extent } from "./extent.js";
import { countDynamicSymbols } from "./hash-tables.js";
import type { ElfReader } from "./reader.js";
import { contentsOf, describeSection, type Section } from "./sections.js";
import type { StringTable } from "./string-table.js";

const VERSION_HIDDEN = 0x8000;
const FIRST_NAMED_VERSION = 2;

/** The two classes order a symbol's fields differently. */
const LAYOUTS = {
  4: { entrySize: 16, value: 4, size: 8, info: 12, other: 13, section: 14 },
  8: { entrySize: 24, info: 4, other: 5, section: 6, value: 8, size: 16 },
} as const;

/** Where the parts of a symbol table are. */
interface Parts {
  readonly name: string;
  /** Null when the table was found through the dynamic section. */
  readonly section: Section | null;
  readonly entries: Extent;
  readonly strings: () => StringTable;
  readonly versions: Extent;
  readonly longIndexes: Extent;
}

/** A table of `Elf32_Sym` or `Elf64_Sym`. Each field is read by the symbol's index, so no object is made per symbol. */
export class SymbolTable {
  readonly count: number;
  readonly #layout: (typeof LAYOUTS)[4 | 8];
  readonly #littleEndian: boolean;
  readonly #entries: () => DataView;
  readonly #versions: () => Cursor;
  readonly #longIndexes: () => Cursor;
  readonly #versionsByIndex = lazy(() => new Map(this.elf.versions.map((version) => [version.index, version])));

  constructor(
    readonly elf: ElfReader,
    readonly parts: Parts,
  ) {
    const what = `The symbol table ${visible(parts.name)}`;
    this.#layout = LAYOUTS[elf.header.wordSize];
    this.#littleEndian = elf.header.littleEndian;
    this.count = Math.floor(presentSize(elf, parts.entries) / this.#layout.entrySize);
    this.#entries = lazy(() => elf.cursor(parts.entries, what).view);
    this.#versions = lazy(() => elf.cursor(parts.versions, what));
    this.#longIndexes = lazy(() => elf.cursor(parts.longIndexes, what));
  }

  nameOffset(index: number): number {
    return this.#entries().getUint32(index * this.#layout.entrySize, this.#littleEndian);
  }

  /** The symbol's name. One that stands for a section goes by the section's. */
  name(index: number): string {
    const offset = this.nameOffset(index);
    if (offset === 0 && this.type(index) === STT.SECTION) return this.section(index)?.name ?? "";
    return this.parts.strings().at(offset);
  }

  value(index: number): bigint {
    return this.#word(index * this.#layout.entrySize + this.#layout.value);
  }

  size(index: number): bigint {
    return this.#word(index * this.#layout.entrySize + this.#layout.size);
  }

  /** The symbols whose value and size seem to put `address` inside them. It uses doubles, so it may give a few more. */
  around(address: bigint): number[] {
    const { entrySize, value, size } = this.#layout;
    const [entries, little] = [this.#entries(), this.#littleEndian];
    const [low, high] = this.#layout === LAYOUTS[4] ? [0, -1] : little ? [0, 4] : [4, 0];
    const word = (at: number): number =>
      entries.getUint32(at + low, little) + (high < 0 ? 0 : entries.getUint32(at + high, little) * 2 ** 32);
    const wanted = Number(address);
    const slack = 1 + wanted / 2 ** 50;
    const found: number[] = [];
    for (let index = 0; index < this.count; index++) {
      const start = word(index * entrySize + value);
      if (start <= wanted + slack && start + word(index * entrySize + size) + slack >= wanted) found.push(index);
    }
    return found;
  }

  /** The `st_name` of each symbol, or 0 for one that is undefined or stands for a section or a file. */
  definedNames(): Uint32Array {
    const { entrySize, info, section } = this.#layout;
    const [entries, little, names] = [this.#entries(), this.#littleEndian, new Uint32Array(this.count)];
    for (let index = 0, at = 0; index < names.length; index++, at += entrySize) {
      const type = entries.getUint8(at + info) & 0xf;
      if (type !== STT.SECTION && type !== STT.FILE && entries.getUint16(at + section, little) !== SHN.UNDEF)
        names[index] = entries.getUint32(at, little);
    }
    return names;
  }

  type(index: number): number {
    return this.#entries().getUint8(index * this.#layout.entrySize + this.#layout.info) & 0xf;
  }

  binding(index: number): number {
    return this.#entries().getUint8(index * this.#layout.entrySize + this.#layout.info) >> 4;
  }

  visibility(index: number): number {
    return this.#entries().getUint8(index * this.#layout.entrySize + this.#layout.other) & 3;
  }

  /** `st_shndx` itself, which may be one of `SHN`. */
  shndx(index: number): number {
    return this.#entries().getUint16(index * this.#layout.entrySize + this.#layout.section, this.#littleEndian);
  }

  /** The index of the section that holds the symbol; null if it is undefined, absolute or common. */
  sectionIndex(index: number): number | null {
    const shndx = this.shndx(index);
    if (shndx !== SHN.XINDEX) return shndx === SHN.UNDEF || shndx >= SHN.LORESERVE ? null : shndx;
    const indexes = this.#longIndexes();
    return 4 * index + 4 <= indexes.bytes.length ? indexes.view.getUint32(4 * index, this.#littleEndian) : null;
  }

  section(index: number): Section | undefined {
    const sectionIndex = this.sectionIndex(index);
    return sectionIndex === null ? undefined : this.elf.sections[sectionIndex];
  }

  /** `@@NAME` for the default version of a definition, `@NAME` for any other, or null. */
  version(index: number): string | null {
    const version = this.versionOf(index);
    return version && (version.isDefault ? "@@" : "@") + version.name;
  }

  /** The symbol's version, or null. A default version is one that this file defines, and that new programs link to. */
  versionOf(index: number): { name: string; isDefault: boolean } | null {
    const entry = this.#versionEntry(index);
    const number = entry & ~VERSION_HIDDEN;
    const version = number < FIRST_NAMED_VERSION ? undefined : this.#versionsByIndex().get(number);
    // Each version is also listed as an absolute symbol, which only names it.
    if (!version || (this.shndx(index) === SHN.ABS && version.name === this.name(index))) return null;
    return { name: version.name, isDefault: !(entry & VERSION_HIDDEN) && version.file === null };
  }

  /** The index of the symbol's version among the file's. Two libraries may supply versions of one name. */
  versionIndex(index: number): number {
    return this.#versionEntry(index) & ~VERSION_HIDDEN;
  }

  #versionEntry(index: number): number {
    const versions = this.#versions();
    return 2 * index + 2 > versions.bytes.length ? 0 : versions.view.getUint16(2 * index, this.#littleEndian);
  }

  #word(at: number): bigint {
    const entries = this.#entries();
    return this.#layout === LAYOUTS[8]
      ? entries.getBigUint64(at, this.#littleEndian)
      : BigInt(entries.getUint32(at, this.#littleEndian));
  }
}

function fromSection(elf: ElfReader, section: Section): SymbolTable {
  const { entrySize } = LAYOUTS[elf.header.wordSize];
  if (section.entrySize !== BigInt(entrySize)) {
    elf.warn(`${describeSection(section)} gives its entries ${section.entrySize} bytes; they are read as ${entrySize}`);
  }
  const stringSection = elf.sections[section.link];
  if (stringSection?.type !== SHT.STRTAB) elf.warn(`${describeSection(section)} is not linked to a string table`);
  const companion = (type: number): Extent =>
    elf.sections.find((other) => other.type === type && other.link === section.index) ?? NO_BYTES;
  return new SymbolTable(elf, {
    name: section.name,
    section,
    entries: section,
    strings: lazy(() => elf.strings(contentsOf(stringSection), `the names of ${visible(section.name)}`)),
    versions: companion(SHT.VERSYM),
    longIndexes: companion(SHT.SYMTAB_SHNDX),
  });
}

function fromDynamic(elf: ElfReader): SymbolTable[] {
  const { dynamic } = elf;
  const start = dynamic.table(DT.SYMTAB);
  if (!start) return [];
  const { entrySize } = LAYOUTS[elf.header.wordSize];
  const count = BigInt(countDynamicSymbols(elf, entrySize));
  const first = (extent: Extent, size: bigint): Extent => ({ offset: extent.offset, size: min(size, extent.size) });
  const entries = first(start, count * BigInt(entrySize));
  const versions = first(dynamic.table(DT.VERSYM) ?? NO_BYTES, count * 2n);
  return [
    new SymbolTable(elf, {
      name: ".dynsym",
      section: null,
      entries,
      strings: dynamic.strings,
      versions,
      longIndexes: NO_BYTES,
    }),
  ];
}

/** The file's own symbol tables, in the order of their sections. The format allows one of each type. */
export function readSymbolTables(elf: ElfReader): SymbolTable[] {
  const [dynamic, full] = [elf.sectionOfType(SHT.DYNSYM), elf.sectionOfType(SHT.SYMTAB)];
  const sections = elf.sections.filter((section) => section === dynamic || section === full);
  return [...(dynamic ? [] : fromDynamic(elf)), ...sections.map((section) => fromSection(elf, section))];
}
