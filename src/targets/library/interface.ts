import type { Column } from "../../collections/columns.js";
import { arrayRows } from "../../collections/rows.js";
import { Table, type TableStyle } from "../../collections/table.js";
import { byWrittenTag, declaration } from "../../ctypes/spelling.js";
import type { CType } from "../../ctypes/types.js";
import { SHN, STB, STT } from "../../elf/constants.js";
import { demangle } from "../../elf/demangle.js";
import { dynamicSymbolTable, isVisibleOutside } from "../../elf/dynamic-exports.js";
import type { ElfReader } from "../../elf/reader.js";
import { isDefinition, isFunction, type SymbolEntry } from "../../elf/symbol-index.js";
import { SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { compare } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { ElfFile } from "../elf-file.js";
import { DeclaredTypes } from "./declared-types.js";

/** Filtering or sorting a table keeps its style, so that marks it as an interface. */
const interfaceStyles = new WeakSet<TableStyle>();

/** One version of one symbol that a library offers. */
export interface ExportedSymbol {
  /** Such as "GLIBC_2.34", or null if it has none. */
  readonly version: string | null;
  /** "private" in a version such as SUNWprivate_1.1 or GLIBC_PRIVATE. */
  readonly scope: "public" | "private";
  readonly name: string;
  readonly demangled: string | null;
  readonly kind: "function" | "variable" | "thread-local";
  /** A variable's size in bytes. Null for a function, whose length is no part of the interface. */
  readonly size: number | null;
  /** False for a version that is kept only for programs that are already linked. */
  readonly isDefault: boolean;
  readonly isWeak: boolean;
  /** Its C declaration, or null if the debug info does not give one. */
  readonly prototype: string | null;
  readonly type: CType | null;
}

/** An entry of the dynamic symbol table that takes part in linking. */
export interface LinkedSymbol extends SymbolEntry {
  readonly name: string;
  readonly version: string | null;
  readonly isDefault: boolean;
  readonly isWeak: boolean;
}

/** The reader of `file`, which `caller` needs to be a dynamically linked ELF file. */
export function dynamicReader(file: ElfFile, caller: string): ElfReader {
  if (!(file instanceof ElfFile))
    throw new SeicentoError(`${caller} needs ELF files, as from openElf("/lib/x86_64-linux-gnu/libc.so.6")`);
  if (file.reader.dynamic.entries.length > 0 && !file.reader.isDebugOnly) return file.reader;
  throw new SeicentoError(
    `${caller} needs a shared library or a dynamically linked program, but the ${file.kind} ${visible(file.path)} has no dynamic section. Try its .symbols`,
  );
}

/** The global symbols of the dynamic symbol table, whether defined or not. */
export function linkedSymbols(elf: ElfReader): LinkedSymbol[] {
  const table = dynamicSymbolTable(elf);
  const symbols: LinkedSymbol[] = [];
  for (let index = 1; table && index < table.count; index++) {
    const [name, binding] = [table.name(index), table.binding(index)];
    if (!name || binding === STB.LOCAL || table.type(index) === elf.architecture.elf?.registerSymbolType) continue;
    const { name: version = null, isDefault = true } = table.versionOf(index) ?? {};
    symbols.push({ table, index, name, version, isDefault, isWeak: binding === STB.WEAK });
  }
  return symbols;
}

/** What other files can link to: unlike for the loader, only definitions, and not the symbols that just name versions. */
export function exportsOf(elf: ElfReader): LinkedSymbol[] {
  const versions = new Set(elf.versions.map(({ name }) => name));
  return linkedSymbols(elf).filter(
    ({ table, index, name }) =>
      isDefinition(table, index) &&
      isVisibleOutside(table, index) &&
      !(table.shndx(index) === SHN.ABS && versions.has(name)),
  );
}

function rowOf(symbol: LinkedSymbol, types: DeclaredTypes): ExportedSymbol {
  const { table, index, name, version, isDefault, isWeak } = symbol;
  const kind = isFunction(symbol) ? "function" : table.type(index) === STT.TLS ? "thread-local" : "variable";
  const type = lazy(() => types.of(symbol));
  const row = {
    version,
    scope: /private/i.test(version ?? "") ? "private" : "public",
    name,
    get demangled() {
      return demangle(name);
    },
    kind,
    size: kind === "function" ? null : Number(table.size(index)),
    isDefault,
    isWeak,
    get prototype() {
      // A demangled function's name already lists its parameters.
      if (kind === "function" && type() && demangle(name)?.includes("(")) return demangle(name);
      return type() && declaration(type()!, demangle(name) ?? name, byWrittenTag);
    },
  };
  return Object.defineProperty(row, "type", { get: type }) as ExportedSymbol;
}

function columnsFor(symbols: readonly LinkedSymbol[]): Column[] {
  const hidden = ["demangled", "isWeak", ...(symbols.every(({ isDefault }) => isDefault) ? ["isDefault"] : [])];
  const names = "version scope name demangled kind size isDefault isWeak prototype".split(" ");
  return names.map((name) => ({ name, hidden: hidden.includes(name) }));
}

/** Sorts GLIBC_2.9 before GLIBC_2.10, in any locale. */
function versionKey(version: string | null): string {
  return (version ?? "").replace(/\d+/g, (digits) => digits.padStart(12, "0"));
}

/** Whether `subject` is a table from `libraryInterface`, or some of its rows. */
export function isInterface(subject: unknown): subject is Table<ExportedSymbol> {
  return subject instanceof Table && interfaceStyles.has(subject.style);
}

/** The symbols that a library exports, public before private and by version, with prototypes from its debug info. */
export function libraryInterface(library: ElfFile): Table<ExportedSymbol> {
  const elf = dynamicReader(library, "libraryInterface()");
  const types = new DeclaredTypes(library.module);
  const symbols = exportsOf(elf);
  const rows = arrayRows(() =>
    symbols
      .map((symbol) => ({ row: rowOf(symbol, types), key: versionKey(symbol.version) }))
      .sort((a, b) => compare(b.row.scope, a.row.scope) || compare(a.key, b.key) || compare(a.row.name, b.row.name))
      .map(({ row }) => row),
  );
  const notes = (): string[] => [
    ...(library.debugFile ? [] : ["Prototypes need debug info: build with -g, or install the debug package."]),
    ...elf.warnings,
  ];
  const style = { columns: columnsFor(symbols), noun: "exported symbol", notes };
  interfaceStyles.add(style);
  return new Table(rows, style);
}
