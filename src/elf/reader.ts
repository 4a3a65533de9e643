import type { Architecture } from "../arch/architecture.js";
import { architectureOf } from "../arch/index.js";
import { Cursor, stringAt } from "../bytes/cursor.js";
import { decompress } from "../bytes/decompress.js";
import { ArraySource, type ByteSource } from "../bytes/source.js";
import type { Abi } from "../ctypes/abi.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { lazy } from "../support/lazy.js";
import { didYouMean } from "../support/suggest.js";
import { visible } from "../support/text.js";
import { abiOf } from "./abi.js";
import { machineConstants, MACHINES, PT, SHF, SHT, type MachineConstants } from "./constants.js";
import { readBuildId } from "./debug-links.js";
import { DynamicSection } from "./dynamic.js";
import { presentSize, type Extent } from "./extent.js";
import { readHeader, type Header } from "./header.js";
import { readNotes, type Note } from "./notes.js";
import { readRelocationTables, type Relocation, type RelocationTable } from "./relocations.js";
import { SectionContents } from "./section-contents.js";
import { readSections, type Placement, type Section } from "./sections.js";
import { readSegments, type ProgramSegment } from "./segments.js";
import { systemConstants } from "./solaris.js";
import { StringTable } from "./string-table.js";
import { SymbolIndex } from "./symbol-index.js";
import { readSymbolTables, SymbolTable } from "./symbol-table.js";
import { readVersions, type Version } from "./versions.js";

const MOST_WARNINGS = 100;

/** An ELF file in any source of bytes. Only the header is read at once, and damage past it gives warnings. */
export class ElfReader {
  readonly header: Header;
  readonly architecture: Architecture;
  /** Whether its header and sections were made up for bytes that are no ELF file. */
  readonly isMadeUp: boolean;
  readonly #warnings = new Set<string>();
  readonly #contents = new SectionContents(this);
  readonly #constants = lazy(() => systemConstants(this, machineConstants(this.architecture)));
  readonly #abi = lazy(() => abiOf(this));
  readonly #sections: () => readonly Section[];
  readonly #sectionsByName = lazy(() => new Map(this.sections.toReversed().map((section) => [section.name, section])));
  readonly #segments = lazy(() => readSegments(this));
  readonly #dynamic = lazy(() => new DynamicSection(this));
  readonly #notes = lazy(() => readNotes(this));
  readonly #versions = lazy(() => readVersions(this));
  readonly #symbolTables = lazy(() => readSymbolTables(this));
  readonly #packedSymbolTables = lazy(() => this.salvage([], () => this.#unpackSymbolTables()));
  readonly #symbolIndex = lazy(() => new SymbolIndex(this.allSymbolTables));
  readonly #relocationTables = lazy(() => readRelocationTables(this));

  /** Throws if `source` has no ELF header, unless `madeUp` stands for one. */
  constructor(
    readonly source: ByteSource,
    madeUp?: { readonly header: Header; readonly sections: readonly Section[] },
    readonly placement?: Placement,
  ) {
    this.header = madeUp?.header ?? readHeader(source);
    this.isMadeUp = madeUp !== undefined;
    this.#sections = lazy(() => madeUp?.sections ?? readSections(this));
    const { machine, osAbi, flags } = this.header;
    const architecture = architectureOf(machine, MACHINES.names().get(machine) ?? `machine ${machine}`);
    this.architecture = architecture.variantFor?.(osAbi, flags) ?? architecture;
  }

  /** The sizes and byte order of C on the file's machine. */
  get abi(): Abi {
    return this.#abi();
  }

  /** The names of numbers, as the file's machine and system use them. */
  get constants(): MachineConstants {
    return this.#constants();
  }

  get sections(): readonly Section[] {
    return this.#sections();
  }

  get segments(): readonly ProgramSegment[] {
    return this.#segments();
  }

  get loadSegments(): readonly ProgramSegment[] {
    return this.segments.filter(({ type }) => type === PT.LOAD);
  }

  get dynamic(): DynamicSection {
    return this.#dynamic();
  }

  get notes(): readonly Note[] {
    return this.#notes();
  }

  get versions(): readonly Version[] {
    return this.#versions();
  }

  /** `.dynsym` and `.symtab`. */
  get symbolTables(): readonly SymbolTable[] {
    return this.#symbolTables();
  }

  /** `symbolTables`, and the one packed in `.gnu_debugdata` if there is no `.symtab`. */
  get allSymbolTables(): readonly SymbolTable[] {
    return [...this.symbolTables, ...this.#packedSymbolTables()];
  }

  get symbolIndex(): SymbolIndex {
    return this.#symbolIndex();
  }

  get relocationTables(): readonly RelocationTable[] {
    return this.#relocationTables();
  }

  get buildId(): string | null {
    return readBuildId(this);
  }

  /** The path of the dynamic loader, or null. */
  get interpreter(): string | null {
    const segment = this.isDebugOnly ? undefined : this.segments.find(({ type }) => type === PT.INTERP);
    return (segment && stringAt(this.cursor(segment, "The interpreter").bytes, 0)) || null;
  }

  /** Whether code and data were left out, as `objcopy --only-keep-debug` does. */
  get isDebugOnly(): boolean {
    // A linker also makes a section NOBITS if it holds only zeros or is not loaded, but then others have contents.
    if (this.sections.some(({ type, flags, size }) => type === SHT.PROGBITS && flags & SHF.ALLOC && size > 0n))
      return false;
    return this.sections.some(
      ({ type, flags, name }) =>
        type === SHT.NOBITS &&
        (name === ".text" ||
          name === ".data" ||
          name === ".dynamic" ||
          (flags & (SHF.EXECINSTR | SHF.WRITE)) === SHF.EXECINSTR),
    );
  }

  /** The damage found in what has been read so far. */
  get warnings(): string[] {
    return [...this.#warnings];
  }

  /** The same object, as it is once it has been loaded. */
  placed(placement: Placement): ElfReader {
    return new ElfReader(this.source, undefined, placement);
  }

  /** The first section called `name`. A `.debug_*` name also finds its `.zdebug_*` form. */
  section(name: string): Section | undefined {
    const byName = this.#sectionsByName();
    return byName.get(name) ?? byName.get(name.replace(/^\.debug/, ".zdebug"));
  }

  sectionOfType(type: number): Section | undefined {
    return this.sections.find((section) => section.type === type);
  }

  /** As `section`, but throws if there is none. */
  requireSection(name: string): Section {
    const section = this.section(name);
    if (section) return section;
    const hint = this.sections.length ? didYouMean(name, this.#sectionsByName().keys()) : " It has no section table.";
    throw new SeicentoError(`${visible(this.source.name)} has no section called ${visible(name)}.${hint}`);
  }

  /** A section's contents, decompressed and relocated; a slice of the file if it needs neither. Throws if it has none. */
  sectionSource(section: string | Section): ByteSource {
    return this.#contents.source(typeof section === "string" ? this.requireSection(section) : section);
  }

  /** The sections called `name` as a reader of DWARF wants them. Throws if they have relocations that cannot be applied. */
  debugSections(name: string): ByteSource[] {
    return this.#contents.debugSections(name);
  }

  /** The relocations of an object's section that could not be applied, which leave their places wrong. */
  unappliedRelocations(section: Section): readonly Relocation[] {
    return this.#contents.unapplied(section);
  }

  /** All of `sectionSource`. The bytes may be shared: never change them. */
  sectionBytes(section: string | Section): Uint8Array {
    const source = this.sectionSource(section);
    return source.read(0, source.size);
  }

  /** A cursor over as much of `extent` as the file has. */
  cursor(extent: Extent, what: string): Cursor {
    const size = presentSize(this, extent);
    const bytes = size ? this.source.read(Number(extent.offset), size) : new Uint8Array(0);
    return new Cursor(bytes, this.header.littleEndian, what);
  }

  /** The string table in `extent`. `what` names it in warnings. */
  strings(extent: Extent, what: string): StringTable {
    return new StringTable(this.cursor(extent, what).bytes, () =>
      this.warn(`Some of ${what} are outside their string table`),
    );
  }

  /** The leading `extents` that together fit in the file. More must overlap, and would multiply the work. */
  withinBudget<E extends Extent>(extents: readonly E[], what: string): E[] {
    let budget = this.source.size;
    const kept = extents.filter((extent) => (budget -= presentSize(this, extent)) >= 0);
    if (kept.length < extents.length) this.warn(`Some ${what} are left out, because their tables overlap`);
    return kept;
  }

  warn(message: string): void {
    if (this.#warnings.size < MOST_WARNINGS) this.#warnings.add(message);
  }

  /** Runs `read`; if it meets damage, warns and gives `fallback`. */
  salvage<T, F>(fallback: F, read: () => T): T | F {
    return attempt(read, (error) => {
      this.warn(error.message);
      return fallback;
    });
  }

  #unpackSymbolTables(): SymbolTable[] {
    const section = this.section(".gnu_debugdata");
    if (!section || this.sectionOfType(SHT.SYMTAB)) return [];
    const what = "Section .gnu_debugdata";
    const inner = new ElfReader(new ArraySource(decompress("xz", this.sectionBytes(section), what), what));
    return inner.symbolTables.map((table) => new SymbolTable(inner, { ...table.parts, name: section.name }));
  }
}
