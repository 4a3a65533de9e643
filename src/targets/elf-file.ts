import { basename } from "node:path";
import { isBtf } from "../btf/header.js";
import type { Table } from "../collections/table.js";
import type { Namespace } from "../ctypes/namespace.js";
import { rootNamespace } from "../ctypes/roots.js";
import { Domain } from "../domain/domain.js";
import { noteLoaded } from "../domain/inventory.js";
import { ProgramFile } from "../domain/subject.js";
import type { Value } from "../domain/value.js";
import { DT, ET } from "../elf/constants.js";
import { loadedMemory } from "../elf/loaded-memory.js";
import { openElfSource } from "../elf/open-source.js";
import { ElfReader } from "../elf/reader.js";
import type {
  ElfDynamicEntry,
  ElfNote,
  ElfRelocation,
  ElfSection,
  ElfSegment,
  ElfSymbol,
  ElfVersion,
} from "../elf/rows.js";
import { structureNamespace } from "../elf/structure.js";
import {
  dynamicTable,
  noteTable,
  relocationTable,
  sectionTable,
  segmentTable,
  symbolTable,
  versionTable,
} from "../elf/tables.js";
import type { AddressSpace } from "../memory/address-space.js";
import { CopyOnWrite } from "../memory/copy-on-write.js";
import { sourceMemory } from "../memory/segmented-memory.js";
import type { WindowedMemory } from "../memory/windowed-memory.js";
import { elfOrRawBtf } from "../program/modules/btf-files.js";
import type { SearchOptions } from "../program/modules/file-search.js";
import { checkOptionKind } from "../program/modules/module-files.js";
import { ModuleNamespace } from "../program/modules/module-namespace.js";
import { notConstructible } from "../support/arguments.js";
import { closeOnError, SeicentoError } from "../support/errors.js";
import { lazy } from "../support/lazy.js";
import { checkBufferSize } from "../support/limits.js";
import { warnOfOptions } from "../support/options.js";
import { withHomeExpanded } from "../support/paths.js";
import { visible } from "../support/text.js";
import { partOf } from "./table-homes.js";

const ELF_OPTIONS = ["debugDirs", "sysroot", "sourceDirs", "debuginfod"] as const;
const DF_1_PIE = 0x8000000n;
const KINDS: Record<number, string> = { [ET.REL]: "object", [ET.EXEC]: "executable", [ET.CORE]: "core" };

/** Where to look for a file's debug info. */
export type ElfOptions = SearchOptions;

/** @internal Warns of unknown options, and throws for a known one of the wrong kind. */
export function checkElfOptions(caller: string, options: ElfOptions): void {
  warnOfOptions(caller, options ?? {}, ELF_OPTIONS, "permits");
  for (const name of ELF_OPTIONS) checkOptionKind(name, options?.[name] ?? undefined);
}

/** A domain over an ELF file. Writes change a private copy. */
class ElfDomain extends Domain {
  readonly #file: ElfFile;

  constructor(file: ElfFile, namespace: Namespace, memory: WindowedMemory) {
    super(namespace, new CopyOnWrite(memory));
    this.#file = file;
  }

  override get title(): string {
    return this.#file.path;
  }

  override close(): void {
    this.#file.close();
  }
}

/** An ELF executable, library, object or core. Each part is read when it is first used. */
export class ElfFile extends ProgramFile {
  /** The path, as it was given. */
  readonly path: string;
  readonly #elf: ElfReader;
  readonly #sections = lazy((): Table<ElfSection> => partOf(this, sectionTable(this.#elf)));
  readonly #segments = lazy((): Table<ElfSegment> => partOf(this, segmentTable(this.#elf)));
  readonly #symbols = lazy((): Table<ElfSymbol> => partOf(this, symbolTable(this.#elf)));
  readonly #relocations = lazy((): Table<ElfRelocation> => partOf(this, relocationTable(this.#elf)));
  readonly #structure = lazy((): Domain => {
    const namespace = this.#elf.isMadeUp ? rootNamespace(this.#elf.abi) : structureNamespace(this.#elf);
    return new ElfDomain(this, namespace, sourceMemory(this.#elf.source));
  });
  readonly #namespace: ModuleNamespace;
  readonly #domain = lazy((): Domain => new ElfDomain(this, this.#namespace, loadedMemory(this.#elf)));

  /** @internal */
  constructor(reader: ElfReader, options: ElfOptions = {}) {
    super();
    if (!(reader instanceof ElfReader)) throw notConstructible("ElfFile", "openElf()");
    this.path = reader.source.name;
    this.#elf = reader;
    this.#namespace = new ModuleNamespace(reader, { ...withHomeExpanded(options), name: basename(this.path) });
  }

  /** @internal */
  get reader(): ElfReader {
    return this.#elf;
  }

  /** @internal */
  get module(): ModuleNamespace {
    return this.#namespace;
  }

  /** @internal With this, whatever takes the memory of a domain takes that of a file. */
  get memory(): AddressSpace {
    return this.domain.memory;
  }

  /** "executable", "shared library", "object", "core", "debug file", "raw BTF" or "file". */
  get kind(): string {
    const elf = this.#elf;
    if (elf.isMadeUp) return "raw BTF";
    if (elf.isDebugOnly) return "debug file";
    if (elf.header.type !== ET.DYN) return KINDS[elf.header.type] ?? "file";
    // Older linkers do not flag a PIE, but only a program gets a DT_DEBUG entry.
    const isProgram = (elf.dynamic.value(DT.FLAGS_1) ?? 0n) & DF_1_PIE || elf.dynamic.value(DT.DEBUG) !== undefined;
    return isProgram ? "executable" : "shared library";
  }

  /** The architecture, as in "x86-64". */
  get machine(): string {
    return this.#elf.architecture.name;
  }

  /** The file's class. */
  get bits(): 32 | 64 {
    return this.#elf.header.wordSize === 8 ? 64 : 32;
  }

  /** The file's byte order. */
  get littleEndian(): boolean {
    return this.#elf.header.littleEndian;
  }

  /** The address where the program starts. */
  get entry(): bigint {
    return this.#elf.header.entry;
  }

  /** The path of the dynamic loader, or null. */
  get interpreter(): string | null {
    return this.#elf.interpreter;
  }

  /** The libraries that it asks for. */
  get needed(): string[] {
    return this.#elf.dynamic.texts(DT.NEEDED);
  }

  /** The GNU build ID in hex, or null. */
  get buildId(): string | null {
    return this.#elf.buildId;
  }

  /** The path of the file with its DWARF, which may be itself; null if none was found. */
  get debugFile(): string | null {
    return this.#namespace.files.main?.source.name ?? null;
  }

  /** The ELF header, as a value in `structure`. */
  get header(): Value {
    if (this.#elf.isMadeUp) throw new SeicentoError(`${visible(this.path)} is raw BTF, so it has no ELF header`);
    return this.structure.variable("ehdr");
  }

  /** The section headers. */
  get sections(): Table<ElfSection> {
    return this.#sections();
  }

  /** The program headers. */
  get segments(): Table<ElfSegment> {
    return this.#segments();
  }

  /** Every entry of `.dynsym` and `.symtab`; in a stripped file, also those packed in `.gnu_debugdata`. */
  get symbols(): Table<ElfSymbol> {
    return this.#symbols();
  }

  /** Every relocation, with packed (RELR) ones listed singly. */
  get relocations(): Table<ElfRelocation> {
    return this.#relocations();
  }

  /** The entries of the dynamic section. */
  get dynamic(): Table<ElfDynamicEntry> {
    return dynamicTable(this.#elf);
  }

  /** The notes. */
  get notes(): Table<ElfNote> {
    return noteTable(this.#elf);
  }

  /** The symbol versions that it defines and needs. */
  get versions(): Table<ElfVersion> {
    return versionTable(this.#elf);
  }

  /** The file's own bytes, with the `Elf32_*` and `Elf64_*` types and symbols such as `ehdr`, `phdrs` and `shdrs`. */
  get structure(): Domain {
    return this.#structure();
  }

  /** The program as it would be loaded, at the addresses it was linked for, with the types of its debug info. */
  get domain(): Domain {
    return this.#domain();
  }

  /** Damage in the file's tables, and any found in the rows and contents that have been read. */
  get warnings(): readonly string[] {
    const elf = this.#elf;
    void [elf.segments, elf.notes, elf.versions, elf.allSymbolTables, elf.relocationTables];
    return elf.warnings;
  }

  /** A copy of a section's contents, decompressed and, in an object, relocated. Give its name, index or row. */
  sectionBytes(section: string | number | ElfSection): Uint8Array {
    const elf = this.#elf;
    const index = typeof section === "number" ? section : (section as ElfSection | undefined)?.index;
    const found = typeof section === "string" ? elf.requireSection(section) : elf.sections[index ?? -1];
    if (!found) {
      throw new SeicentoError(
        `${visible(this.path)} has no such section; give a name, an index below ${elf.sections.length} or a row of sections`,
      );
    }
    const source = elf.sectionSource(found);
    checkBufferSize(source.size, source.name);
    const bytes = new Uint8Array(source.size);
    source.readInto(bytes, 0);
    return bytes;
  }

  /** Releases the file. What has not been read by then cannot be. */
  close(): void {
    this.#namespace.files.close();
    this.#elf.source.close();
  }
}

/** Opens an ELF file, or a raw BTF file, read-only. Any other file is refused with what it seems to be. */
export function openElf(path: string, options: ElfOptions = {}): ElfFile {
  if (typeof path !== "string") throw new SeicentoError('openElf() needs a path, as in openElf("/bin/ls")');
  checkElfOptions("openElf", options);
  const source = openElfSource(path, path, isBtf);
  return closeOnError(source, () => {
    const file = new ElfFile(elfOrRawBtf(source, withHomeExpanded(options)), options);
    noteLoaded({
      name: path,
      kind: file.reader.isMadeUp ? file.kind : `ELF ${file.kind}`,
      machine: file.machine,
      size: BigInt(source.size),
      buildId: file.buildId,
    });
    return file;
  });
}
