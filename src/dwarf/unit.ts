import type { Language } from "../ctypes/types.js";
import { Cursor } from "../bytes/cursor.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { lazy } from "../support/lazy.js";
import { hex } from "../support/numbers.js";
import { AbbreviationTable } from "./abbrev.js";
import { AT, FORM, LANGUAGES, TAG } from "./constants.js";
import { dialectOf, type Dialect } from "./dialects.js";
import { Entry } from "./entry.js";
import type { DwarfFile } from "./file.js";
import { isStringIndex, type RawValue } from "./forms.js";
import type { InfoSection } from "./info.js";
import { joinPath, readLineHeader, type LineHeader } from "./line-header.js";
import { LineTable } from "./line.js";
import { Outline } from "./index/outline.js";
import type { UnitHeader } from "./unit-header.js";

const USUAL_ROOT_SIZE = 1024;

/** What is decoded from a unit in bulk, and let go when others need the room. */
interface Loaded {
  reader?: Cursor;
  abbreviations?: AbbreviationTable;
  outline?: Outline;
  lines?: LineTable | null;
}

/** A compilation, partial or type unit. Its bytes are read when an entry is first wanted. */
export class Unit {
  readonly file: DwarfFile;
  /** For a split unit, the skeleton in the program, which has its addresses and lines. */
  skeleton: Unit | null = null;
  #loaded: Loaded | null = null;
  readonly #root = lazy(() => this.#readRoot());
  readonly #dialect = lazy((): Dialect => {
    const code = this.root.number(AT.language) ?? this.skeleton?.root.number(AT.language) ?? null;
    if (code === null) return this.file.debugInfo.sharedLanguages.dialectOf(this);
    return LANGUAGES.has(code) ? "ordinary" : dialectOf(code);
  });
  // Type units and those that dwz made name no compiler.
  readonly #mayShortenTemplateNames = lazy(() => this.language === "c++" && !this.producer.startsWith("GNU"));
  readonly #lineHeader = lazy((): LineHeader | null => {
    const owner: Unit = this.skeleton ?? this;
    const offset = owner.root.number(AT.stmt_list);
    return offset === null ? null : readLineHeader(owner, offset);
  });

  constructor(
    readonly section: InfoSection,
    readonly header: UnitHeader,
  ) {
    this.file = section.file;
  }

  get root(): Entry {
    return this.#root();
  }

  /** The language that the unit itself names, if any. */
  get statedLanguage(): Language | null {
    const code = this.root.number(AT.language);
    return code === null ? null : (LANGUAGES.get(code) ?? "other");
  }

  /** The rules to read its names by. Units that dwz made name no language, so they are taken to have the program's. */
  get language(): Language {
    return this.statedLanguage ?? this.file.debugInfo.mainLanguage;
  }

  /** The language that it was written in, or null. Unlike `language` it is never a guess, and may take longer to find. */
  get sourceLanguage(): Language | null {
    if (this.root.tag === TAG.compile_unit) return this.statedLanguage ?? this.skeleton?.statedLanguage ?? null;
    return this.statedLanguage ?? this.file.debugInfo.sharedLanguages.of(this);
  }

  /** Which defaults and habits its types are read by. */
  get dialect(): Dialect {
    return this.#dialect();
  }

  /** The name of its compiler, often with the flags that it was given; empty if it does not say. */
  get producer(): string {
    return this.root.string(AT.producer) ?? "";
  }

  /** Whether it could have been compiled with clang's `-gsimple-template-names`. */
  get mayShortenTemplateNames(): boolean {
    return this.#mayShortenTemplateNames();
  }

  /** The folder that the compiler ran in. */
  get folder(): string | null {
    return this.root.string(AT.comp_dir) ?? this.skeleton?.folder ?? null;
  }

  /** The path of the main source file. */
  get path(): string | null {
    const name = this.root.string(AT.name);
    return name === null ? null : joinPath(this.folder, name);
  }

  /** What addresses in range and location lists are counted from. */
  get baseAddress(): bigint {
    return (this.skeleton ?? this).root.address(AT.low_pc) ?? 0n;
  }

  get abbreviations(): AbbreviationTable {
    return (this.#load().abbreviations ??= this.#newAbbreviations());
  }

  get outline(): Outline {
    return (this.#load().outline ??= new Outline(this));
  }

  get lineHeader(): LineHeader | null {
    return this.#lineHeader();
  }

  get lines(): LineTable | null {
    return (this.#load().lines ??= this.lineHeader && new LineTable(this.lineHeader, this.file.debugInfo.container));
  }

  /** A cursor at an offset from the start of the unit. */
  cursor(offset: number): Cursor {
    return (this.#load().reader ??= this.#read(this.header.size)).at(offset);
  }

  /** The offset just past the children of the entry at `offset`. */
  endOf(offset: number): number {
    return this.outline.endOf(offset);
  }

  /** The entry at `offset`, or null at the end of a list of children. */
  entryOrEnd(offset: number): Entry | null {
    return offset === this.header.size ? null : Entry.read(this, this.cursor(offset), this.abbreviations);
  }

  entry(offset: number): Entry {
    return (offset >= this.header.rootOffset && this.entryOrEnd(offset)) || this.#noEntry(offset);
  }

  /** The text that a value of a string form stands for; null for any other form. */
  text(form: number, value: RawValue): string | null {
    if (typeof value !== "number") return typeof value === "string" ? value : null;
    if (form === FORM.strp || form === FORM.line_strp)
      return this.file.string(form === FORM.strp ? "str" : "line_str", value);
    if (form === FORM.strp_sup || form === FORM.GNU_strp_alt)
      return this.file.debugInfo.supplementary.string("str", value);
    return isStringIndex(form) ? this.file.string("str", this.stringOffsets(value).uint(this.header.offsetSize)) : null;
  }

  /** A cursor at item `index` of this unit's part of `.debug_str_offsets`. */
  stringOffsets(index: number): Cursor {
    const { version, offsetSize } = this.header;
    const base = this.root.number(AT.str_offsets_base) ?? (version === 5 ? 2 * offsetSize : 0);
    return this.file.cursor("str_offsets", base + index * offsetSize);
  }

  /** Item `index` of this unit's part of `.debug_addr`. */
  indexedAddress(index: number): bigint {
    const { root, file } = this.skeleton ?? this;
    const base = root.number(AT.addr_base) ?? root.number(AT.GNU_addr_base) ?? 0;
    return file.cursor("addr", base + index * this.header.addressSize).word(this.header.addressSize);
  }

  /** A cursor at the version 5 range or location list that an attribute names, by offset or by index. */
  list(section: "rnglists" | "loclists", form: number, value: number): Cursor {
    if (form !== FORM.rnglistx && form !== FORM.loclistx) return this.file.cursor(section, value);
    const { offsetSize } = this.header;
    const base = this.root.number(section === "rnglists" ? AT.rnglists_base : AT.loclists_base) ?? 2 * offsetSize + 4;
    return this.file.cursor(section, base + this.file.cursor(section, base + value * offsetSize).uint(offsetSize));
  }

  /** Lets go of the unit's bytes and tables. They are read again if needed. */
  unload(): void {
    this.#loaded = null;
  }

  #load(): Loaded {
    if (this.#loaded) return this.#loaded;
    this.file.debugInfo.makeRoomFor(this);
    return (this.#loaded = {});
  }

  #read(size: number): Cursor {
    const { source } = this.section;
    return new Cursor(
      source.read(this.header.start, size),
      this.file.littleEndian,
      `The unit at ${hex(this.header.start)} in ${source.name}`,
    );
  }

  #newAbbreviations(): AbbreviationTable {
    return new AbbreviationTable(this.file.cursor("abbrev"), this.header.abbreviationOffset);
  }

  /** Finding the unit for an address may need every root, so only the start of the unit is read if that will do. */
  #readRoot(): Entry {
    const { rootOffset, size } = this.header;
    if (this.#loaded) return this.entry(rootOffset);
    const start = new Uint8Array(Math.min(size, USUAL_ROOT_SIZE));
    this.section.source.readInto(start, this.header.start);
    const cursor = new Cursor(start, this.file.littleEndian, this.section.source.name, rootOffset);
    return (
      attempt(
        () => Entry.read(this, cursor, this.#newAbbreviations()),
        () => null,
      ) ?? this.entry(rootOffset)
    );
  }

  #noEntry(offset: number): never {
    throw new SeicentoError(
      `${this.section.source.name} has no entry at ${hex(this.header.start + offset)}; it is damaged`,
    );
  }
}
