import type { Abi } from "../ctypes/abi.js";
import { intType, VOID } from "../ctypes/base-types.js";
import { Namespace, type CSymbol } from "../ctypes/namespace.js";
import { rootNamespace } from "../ctypes/roots.js";
import { ArrayType, FunctionType, type CType } from "../ctypes/types.js";
import { markUntyped } from "../ctypes/untyped.js";
import { cached } from "../support/lazy.js";
import { partitionPoint } from "../support/numbers.js";
import { SHN, STB, STT } from "./constants.js";
import type { ElfReader } from "./reader.js";
import { isFixedAddress } from "./sections.js";
import { symbolsWithSourceName } from "./source-names.js";
import { addressOf, isDefinition, isFunction, versionedName, type SymbolEntry } from "./symbol-index.js";
import type { SymbolTable } from "./symbol-table.js";

/** The type of a function that has no debug info. */
export const UNKNOWN_FUNCTION = new FunctionType(VOID, [], false, false);

/** How a file's symbols appear in a program. */
interface SymbolPlacement {
  /** What is added to each address. */
  readonly bias?: bigint;
  /** What to call the file in each symbol's `module`. */
  readonly module?: string;
}

/** A file's symbols, over its machine's base types. With no debug info, data is `unsigned char[size]`. */
export class ElfSymbolNamespace extends Namespace {
  readonly abi: Abi;
  readonly #elf: ElfReader;
  readonly #root: Namespace;
  readonly #placement: SymbolPlacement;
  readonly #fileSymbols = new Map<SymbolTable, number[]>();

  constructor(elf: ElfReader, placement: SymbolPlacement = {}) {
    super();
    this.abi = elf.abi;
    this.#elf = elf;
    this.#root = rootNamespace(this.abi);
    this.#placement = placement;
  }

  typesNamed(name: string): Iterable<CType> {
    return this.#root.typesNamed(name);
  }

  allTypes(): Iterable<CType> {
    return this.#root.allTypes();
  }

  symbolsNamed(name: string): Iterable<CSymbol> {
    if (typeof name !== "string") return [];
    const entries = this.#elf.symbolIndex.named(name);
    return this.#distinct(entries.length > 0 ? entries : this.#withSourceName(name));
  }

  allSymbols(): Iterable<CSymbol> {
    return this.#distinct(this.#definitions());
  }

  override *symbolNames(): Iterable<string> {
    for (const entry of this.#definitions()) yield versionedName(entry).name;
  }

  symbolCovering(address: bigint): CSymbol | null {
    const entry = this.#elf.symbolIndex.covering(BigInt.asUintN(64, address - this.#biasOf(address)));
    return entry && this.#symbol(entry);
  }

  override missingHint(): string {
    const isStripped = !this.#elf.symbolTables.some((table) => table.parts.name === ".symtab");
    return isStripped ? " The file is stripped, so it names little but what it exports." : "";
  }

  #biasOf(address: bigint): bigint {
    return isFixedAddress(this.#elf, address) ? 0n : (this.#placement.bias ?? 0n);
  }

  *#withSourceName(name: string): Iterable<SymbolEntry> {
    for (const table of this.#elf.allSymbolTables) {
      for (const index of symbolsWithSourceName(table, name)) if (isDefinition(table, index)) yield { table, index };
    }
  }

  *#definitions(): Iterable<SymbolEntry> {
    for (const table of this.#elf.allSymbolTables) {
      for (let index = 0; index < table.count; index++) if (isDefinition(table, index)) yield { table, index };
    }
  }

  /** Most exported symbols are in two tables. */
  *#distinct(entries: Iterable<SymbolEntry>): Iterable<CSymbol> {
    const seen = new Set<string>();
    for (const entry of entries) {
      const symbol = this.#symbol(entry);
      const key = `${symbol.address ?? entry.table.value(entry.index)} ${symbol.name}`;
      if (!seen.has(key)) yield symbol;
      seen.add(key);
    }
  }

  #symbol(entry: SymbolEntry): CSymbol {
    const { table, index } = entry;
    const size = table.size(index) || null;
    const external = table.binding(index) !== STB.LOCAL;
    const file = external ? null : this.#fileOf(entry);
    const common = { name: versionedName(entry).name, size, external, file, module: this.#placement.module };
    if (table.shndx(index) === SHN.ABS) {
      const type = intType(this.abi, "unsigned long");
      return { ...common, kind: "constant", type, address: null, value: table.value(index) };
    }
    const unbiased = addressOf(table, index);
    const address = unbiased === null ? null : BigInt.asUintN(64, unbiased + this.#biasOf(unbiased));
    if (isFunction(entry)) return { ...common, kind: "function", type: UNKNOWN_FUNCTION, address };
    const threadOffset = table.type(index) === STT.TLS ? table.value(index) : undefined;
    const type = markUntyped(new ArrayType(intType(this.abi, "unsigned char"), size === null ? null : Number(size)));
    return {
      ...common,
      kind: "variable",
      type,
      address,
      ...(address === null && { unplaced: whyUnplaced(entry), threadOffset }),
    };
  }

  /** A local symbol belongs to the `STT_FILE` symbol before it. */
  #fileOf({ table, index }: SymbolEntry): string | null {
    const files = cached(this.#fileSymbols, table, () => {
      const found: number[] = [];
      for (let at = 0; at < table.count; at++) if (table.type(at) === STT.FILE) found.push(at);
      return found;
    });
    const before = partitionPoint(files.length, (at) => files[at] < index);
    return (before > 0 && table.name(files[before - 1])) || null;
  }
}

function whyUnplaced({ table, index }: SymbolEntry): string {
  if (table.type(index) === STT.TLS) return "it is thread-local, so only a thread has a copy";
  return table.shndx(index) === SHN.COMMON
    ? "it is a common symbol, which has no place until it is linked"
    : "it is not in a section that is loaded";
}
