import type { ByteSource } from "../bytes/source.js";
import type { Column } from "../collections/columns.js";
import { arrayRows, indexedRows, type Rows } from "../collections/rows.js";
import { Table } from "../collections/table.js";
import { hex, partitionPoint } from "../support/numbers.js";
import {
  BINDINGS,
  label,
  PF,
  SECTION_FLAG_LETTERS,
  SECTION_FLAGS,
  SHN,
  VERSION_FLAGS,
  VISIBILITIES,
} from "./constants.js";
import { demangle } from "./demangle.js";
import { describeNote, noteTypeName } from "./note-types.js";
import type { ElfReader } from "./reader.js";
import type { ElfDynamicEntry, ElfNote, ElfRelocation, ElfSection, ElfSegment, ElfSymbol, ElfVersion } from "./rows.js";
import { holdsSection } from "./segments.js";
import type { SymbolTable } from "./symbol-table.js";

const DECIMAL_COLUMNS = new Set(["size", "entrySize", "alignment", "fileSize", "memorySize"]);
const SPECIAL_SECTIONS: Record<number, string> = { [SHN.UNDEF]: "UND", [SHN.ABS]: "ABS", [SHN.COMMON]: "COM" };
const OS_FLAGS = 0x0ff00000;
/** The `EI_OSABI` numbers of GNU and FreeBSD. */
const SYSTEMS_WITH_GNU_FLAGS = [3, 9];
const PROCESSOR_FLAGS = 0x70000000;

function tableOf<Row>(noun: string, rows: Rows<Row>, names: string, hidden: readonly string[] = []): Table<Row> {
  const columns = names.split(" ").map((name): Column => ({
    name,
    ...(DECIMAL_COLUMNS.has(name) && { format: "decimal" }),
    ...(hidden.includes(name) && { hidden: true }),
  }));
  return new Table(rows, { columns, noun });
}

/** The rows of several tables, one after another. */
function joinedRows<Part, Row>(
  parts: readonly Part[],
  countOf: (part: Part) => number,
  get: (part: Part, index: number) => Row,
): Rows<Row> {
  let total = 0;
  const ends = parts.map((part) => (total += countOf(part)));
  return indexedRows(total, (index) => {
    const at = partitionPoint(ends.length, (part) => ends[part] <= index);
    return get(parts[at], at === 0 ? index : index - ends[at - 1]);
  });
}

function flagLetters(flags: number, { architecture, header }: ElfReader): string {
  let letters = "";
  let rest = flags;
  const take = (mask: number, letter: string): void => {
    if (rest & mask) letters += letter;
    rest &= ~mask;
  };
  [...SECTION_FLAGS.names().keys()].forEach((bit, at) => {
    if (!(bit & OS_FLAGS) || SYSTEMS_WITH_GNU_FLAGS.includes(header.osAbi)) take(bit, SECTION_FLAG_LETTERS[at]);
  });
  for (const [letter, bit] of Object.entries(architecture.elf?.sectionFlagLetters ?? {})) take(bit, letter);
  take(OS_FLAGS, "o");
  take(PROCESSOR_FLAGS, "p");
  take(~0, "x");
  return letters;
}

/** Rows are plain objects, which users may compare or copy, so their way back to the file is kept apart. */
const sectionContents = new WeakMap<object, () => ByteSource>();

/** The contents of the section, if `subject` is a row of a table of sections. Throws if it has none. */
export function contentsOfSectionRow(subject: unknown): ByteSource | undefined {
  return sectionContents.get(subject as object)?.();
}

/** The section headers as a table. */
export function sectionTable(elf: ElfReader): Table<ElfSection> {
  const rows = arrayRows(() =>
    elf.sections.map((section) => {
      const { index, name, type, flags, address, offset, size, entrySize, link, info, alignment, loadAddress } =
        section;
      const row = {
        index,
        name,
        type: label(elf.constants.sectionTypes, type),
        flags: flagLetters(flags, elf),
        address,
        offset,
        size,
        entrySize,
        link,
        info,
        alignment,
        loadAddress,
      };
      sectionContents.set(row, () => elf.sectionSource(section));
      return row;
    }),
  );
  const columns = "index name type flags address offset size entrySize link info alignment loadAddress";
  const isMoved = elf.sections.some(({ address, loadAddress }) => address !== loadAddress);
  return tableOf("section", rows, columns, isMoved ? [] : ["loadAddress"]);
}

/** The program headers as a table. */
export function segmentTable(elf: ElfReader): Table<ElfSegment> {
  const rows = indexedRows(elf.segments.length, (index): ElfSegment => {
    const segment = elf.segments[index];
    const { type, flags, address, physicalAddress, offset, size, memorySize, alignment } = segment;
    return {
      index,
      type: label(elf.constants.segmentTypes, type),
      flags: (flags & PF.R ? "R" : "") + (flags & PF.W ? "W" : "") + (flags & PF.X ? "E" : ""),
      address,
      physicalAddress,
      offset,
      fileSize: size,
      memorySize,
      alignment,
      sections: elf.sections.filter((section) => holdsSection(segment, section)).map(({ name }) => name),
    };
  });
  const columns = "index type flags address physicalAddress offset fileSize memorySize alignment sections";
  const isTelling = elf.segments.some(({ address, physicalAddress }) => physicalAddress && physicalAddress !== address);
  return tableOf("segment", rows, columns, isTelling ? [] : ["physicalAddress"]);
}

/** The names of the values of a symbol's small fields, by value. */
type SymbolLabels = Record<"types" | "bindings" | "visibilities", readonly string[]>;

class SymbolRow implements ElfSymbol {
  readonly table: string;
  readonly index: number;
  readonly name: string;
  readonly version: string | null;
  readonly address: bigint;
  readonly size: bigint;
  readonly type: string;
  readonly binding: string;
  readonly visibility: string;
  readonly section: string;
  readonly sectionIndex: number | null;

  constructor(table: SymbolTable, index: number, labels: SymbolLabels) {
    const sectionIndex = table.sectionIndex(index);
    this.table = table.parts.name;
    this.index = index;
    this.name = table.name(index);
    this.version = table.version(index);
    this.address = table.value(index);
    this.size = table.size(index);
    this.type = labels.types[table.type(index)];
    this.binding = labels.bindings[table.binding(index)];
    this.visibility = labels.visibilities[table.visibility(index)];
    this.section =
      sectionIndex === null
        ? (SPECIAL_SECTIONS[table.shndx(index)] ?? hex(table.shndx(index)))
        : table.elf.sections[sectionIndex]?.name || String(sectionIndex);
    this.sectionIndex = sectionIndex;
  }

  /** A getter, because demangling costs far more than the rest of the row. */
  get demangled(): string | null {
    return demangle(this.name);
  }
}

/** Every entry of every symbol table, as one table. */
export function symbolTable(elf: ElfReader): Table<ElfSymbol> {
  const tables = elf.allSymbolTables;
  const [types, bindings, visibilities] = [elf.constants.symbolTypes, BINDINGS, VISIBILITIES].map((family) =>
    Array.from({ length: 16 }, (_, value) => label(family, value)),
  );
  const labels = { types, bindings, visibilities };
  const rows = joinedRows(
    tables,
    (table) => table.count,
    (table, index): ElfSymbol => new SymbolRow(table, index, labels),
  );
  const hasName = (start: string): boolean =>
    tables.some((table) => table.parts.strings().bytes.includes(`\0${start}`));
  const isMangled = ["_Z", "_RN", "_RI"].some(hasName);
  const columns = "table index name demangled version address size type binding visibility section sectionIndex";
  return tableOf("symbol", rows, columns, isMangled ? ["sectionIndex"] : ["sectionIndex", "demangled"]);
}

/** Every relocation, as one table. */
export function relocationTable(elf: ElfReader): Table<ElfRelocation> {
  const rows = joinedRows(
    elf.relocationTables,
    (table) => table.count(),
    (table, index): ElfRelocation => {
      const { offset, type, symbol, addend } = table.get(index);
      const symbols = symbol > 0 && table.symbols && symbol < table.symbols.count ? table.symbols : null;
      return {
        table: table.name,
        offset,
        type: elf.architecture.relocations.fullName(type),
        symbol: symbol === 0 ? null : (symbols?.name(symbol) ?? `<no symbol ${symbol}>`),
        version: symbols?.version(symbol) ?? null,
        addend,
      };
    },
  );
  return tableOf("relocation", rows, "table offset type symbol version addend");
}

/** The dynamic section as a table. */
export function dynamicTable(elf: ElfReader): Table<ElfDynamicEntry> {
  const rows = arrayRows(() =>
    elf.dynamic.entries.map((entry) => ({
      tag: label(elf.constants.dynamicTags, entry.tag),
      value: entry.value,
      text: elf.dynamic.textOf(entry),
    })),
  );
  return tableOf("dynamic tag", rows, "tag value text");
}

/** The notes as a table. */
export function noteTable(elf: ElfReader): Table<ElfNote> {
  const rows = indexedRows(elf.notes.length, (index): ElfNote => {
    const note = elf.notes[index];
    const { section, owner, offset, data } = note;
    const description = describeNote(note, elf.header, elf.architecture);
    return {
      section,
      owner,
      type: noteTypeName(note),
      offset,
      size: BigInt(data.length),
      description,
      data: new Uint8Array(data),
    };
  });
  return tableOf("note", rows, "section owner type offset size description data", ["data"]);
}

/** The symbol versions as a table. */
export function versionTable(elf: ElfReader): Table<ElfVersion> {
  const rows = arrayRows(() =>
    elf.versions.map(({ index, name, file, flags, parents }): ElfVersion => ({
      index,
      kind: file === null ? "defined" : "needed",
      name,
      file,
      flags: VERSION_FLAGS.flagNames(BigInt(flags)).join(" "),
      parents,
    })),
  );
  return tableOf("version", rows, "index kind name file flags parents");
}
