import type { Abi } from "../../ctypes/abi.js";
import { baseTypes } from "../../ctypes/base-types.js";
import { isSameFile, Namespace, type CSymbol, type LineAddress, type SourceLocation } from "../../ctypes/namespace.js";
import type { CType } from "../../ctypes/types.js";
import { AT, TAG } from "../../dwarf/constants.js";
import { DebugInfo } from "../../dwarf/debug-info.js";
import type { Entry } from "../../dwarf/entry.js";
import { definitionKey, entriesNamed, typeEntries } from "../../dwarf/index/lookup.js";
import { qualifiedName, splitName } from "../../dwarf/qualified-names.js";
import { readSymbol, variablesInside } from "../../dwarf/symbols.js";
import { KEYWORDS, TypeReader } from "../../dwarf/types.js";
import { SHT } from "../../elf/constants.js";
import { demangle } from "../../elf/demangle.js";
import type { ElfReader } from "../../elf/reader.js";
import { linkageStubAt } from "../../elf/plt.js";
import { ElfSymbolNamespace, UNKNOWN_FUNCTION } from "../../elf/symbol-namespace.js";
import { cached, lazy } from "../../support/lazy.js";
import { visible } from "../../support/text.js";
import { DebugFiles } from "./debug-files.js";
import type { SearchOptions } from "./file-search.js";

const WARNINGS_IN_HINT = 3;

/** How a file takes part in a program. */
interface ModuleOptions extends SearchOptions {
  readonly name: string;
  /** What is added to each of its addresses. */
  readonly bias?: bigint;
  /** Finds the definition of a type that this module only declares. */
  readonly definitionElsewhere?: (name: string) => CType | null;
}

/** The types and symbols of one executable or library: those of its DWARF, then what only its symbol tables have. */
export class ModuleNamespace extends Namespace {
  readonly abi: Abi;
  readonly module: string;
  readonly bias: bigint;
  readonly files: DebugFiles;
  readonly reader: TypeReader;
  readonly #elf: ElfReader;
  readonly #definitions = new Map<string, CType | null>();
  readonly #debugInfo = lazy(() => {
    const container = this.files.container();
    return container && new DebugInfo(container);
  });
  readonly #elfSymbols = lazy(() => {
    const separate = this.#elf.sectionOfType(SHT.SYMTAB) ? null : this.files.main;
    const file = separate?.sectionOfType(SHT.SYMTAB) ? separate : this.#elf;
    return new ElfSymbolNamespace(file, { bias: this.bias, module: this.module });
  });
  readonly #variablesByAddress = lazy(() => {
    const variables = new Map<bigint | null, CSymbol>();
    for (const entry of this.debugInfo?.names.entries("symbols") ?? [])
      if (entry.tag === TAG.variable)
        for (const symbol of this.#described([entry])) variables.set(symbol.address, symbol);
    return variables;
  });

  constructor(elf: ElfReader, options: ModuleOptions) {
    super();
    this.#elf = elf;
    this.abi = elf.abi;
    this.module = options.name;
    this.bias = options.bias ?? 0n;
    this.files = new DebugFiles(elf, options);
    const findDefinition = (name: string): CType | null =>
      this.definition(name) ?? options.definitionElsewhere?.(name) ?? null;
    this.reader = new TypeReader({ abi: this.abi, module: this.module, findDefinition });
  }

  /** The file that it describes. */
  get elf(): ElfReader {
    return this.#elf;
  }

  get debugInfo(): DebugInfo | null {
    return this.#debugInfo();
  }

  /** What the symbol tables alone say, which is quick to ask. */
  get elfSymbols(): Namespace {
    return this.#elfSymbols();
  }

  override get warnings(): readonly string[] {
    const rejected = this.files.main
      ? []
      : this.files.search.rejected.map((line) => `A debug file was not used: ${line}`);
    return [...rejected, ...(this.debugInfo?.warnings ?? [])];
  }

  /** The first definition of exactly `name` here. */
  definition(name: string): CType | null {
    return cached(this.#definitions, name, () => {
      for (const entry of this.debugInfo ? typeEntries(this.debugInfo, name, false) : [])
        return this.reader.read(entry);
      return null;
    });
  }

  *typesNamed(name: string): Iterable<CType> {
    const base = baseTypes(this.abi).get(name);
    if (base) return yield base;
    let first: Entry | null = null;
    const seen = new Set<string>();
    for (const entry of this.debugInfo ? typeEntries(this.debugInfo, name) : []) {
      // Most callers want only the first, so it is not compared with anything until there is a second.
      if (first && seen.size === 0) seen.add(definitionKey(first));
      if (!first || seen.size < seen.add(definitionKey(entry)).size) yield this.reader.read(entry);
      first ??= entry;
    }
    if (!first) yield* this.elfSymbols.typesNamed(name);
  }

  *allTypes(): Iterable<CType> {
    const seen = new Set<string>();
    const { debugInfo } = this;
    for (const entry of debugInfo?.names.entries("types") ?? []) {
      const isNew = (): boolean =>
        seen.size < seen.add(`${KEYWORDS.get(entry.tag) ?? ""} ${qualifiedName(entry)}`).size;
      const type = debugInfo!.salvage(null, () => (isNew() ? this.reader.read(entry) : null));
      if (type && !baseTypes(this.abi).has(type.name)) yield type;
    }
    for (const type of this.elfSymbols.allTypes())
      if (!seen.has(` ${type.name}`) || type.kind !== "typedef") yield type;
  }

  override *typeNames(): Iterable<string> {
    yield* this.debugInfo?.names.names("types") ?? [];
    yield* this.elfSymbols.typeNames();
  }

  override *typeNamesLike(name: string): Iterable<string> {
    yield* this.debugInfo?.names.names("types", name) ?? [];
    yield* this.elfSymbols.typeNames();
  }

  *symbolsNamed(name: string): Iterable<CSymbol> {
    const seen = new Set<unknown>();
    const gone: CSymbol[] = [];
    for (const symbol of this.#described(this.#symbolEntries(name))) {
      if (symbol.unplaced) gone.push(symbol);
      else if (seen.size < seen.add(identityOf(symbol)).size) yield symbol;
    }
    const described = seen.size > 0;
    for (const symbol of this.elfSymbols.symbolsNamed(name)) {
      // A static that DWARF did not give is a function's own, and a global's name should not mean it.
      if ((described && (!symbol.external || symbol.address === null)) || seen.has(identityOf(symbol))) continue;
      seen.add(identityOf(symbol));
      yield this.#typed(symbol);
    }
    if (seen.size === 0) yield* gone.length ? gone.slice(0, 1) : this.#classConstants(name);
  }

  *allSymbols(): Iterable<CSymbol> {
    const seen = new Set<unknown>();
    const addresses = new Map<bigint | null, string>();
    for (const symbol of this.#described(this.debugInfo?.names.entries("symbols") ?? [])) {
      addresses.set(symbol.address, symbol.name);
      if (seen.size < seen.add(`${symbol.name} ${identityOf(symbol)}`).size) yield symbol;
    }
    for (const symbol of this.elfSymbols.allSymbols()) {
      const isSpeltDifferently = /^_[ZR]|\./.test(symbol.name) && addresses.has(symbol.address);
      if (!isSpeltDifferently && !seen.has(`${symbol.name} ${identityOf(symbol)}`)) yield symbol;
    }
  }

  override *symbolNames(): Iterable<string> {
    const mangled = /^_[ZR]/;
    for (const name of this.elfSymbols.symbolNames()) if (!this.debugInfo || !mangled.test(name)) yield name;
    yield* this.debugInfo?.names.names("symbols") ?? [];
  }

  symbolCovering(address: bigint): CSymbol | null {
    const symbol = this.elfSymbols.symbolCovering(address);
    if (symbol) return this.#typed(symbol);
    const stub = linkageStubAt(this.#elf, address - this.bias);
    if (stub) {
      const name = `${demangle(stub.name) ?? stub.name}@plt`;
      return {
        name,
        kind: "function",
        type: UNKNOWN_FUNCTION,
        address: stub.start + this.bias,
        size: stub.size,
        external: false,
        module: this.module,
      };
    }
    const entry = this.debugInfo?.functionAt(address - this.bias);
    const [described] = entry ? this.#described([entry]) : [];
    return described && described.address! <= address ? described : null;
  }

  override sourceAt(address: bigint): SourceLocation | null {
    return this.debugInfo?.sourceAt(address - this.bias) ?? null;
  }

  override *lineAddresses(file: string): Iterable<LineAddress> {
    for (const { address, line } of this.debugInfo?.lineStarts((path) => isSameFile(path, file)) ?? []) {
      yield { address: BigInt.asUintN(64, address + this.bias), line };
    }
  }

  override missingHint(): string {
    if (this.debugInfo)
      return this.debugInfo.warnings
        .slice(0, WARNINGS_IN_HINT)
        .map((line) => `\n${line}`)
        .join("");
    const { tried } = this.files.search;
    const where = tried.length
      ? ["Looked in the file itself, and for:", ...tried].join("\n  ")
      : "It has neither a build ID nor a debug link to find any by.";
    return `${this.elfSymbols.missingHint()}\n${visible(this.module)} has no debug info. ${where}\nBuild it with -g, install its debug package, or give debugDirs.`;
  }

  *#described(entries: Iterable<Entry>): Iterable<CSymbol> {
    const home = { types: this.reader, bias: this.bias, module: this.module };
    for (const entry of entries) {
      const symbol = this.debugInfo!.salvage(null, () => readSymbol(entry, home));
      if (symbol) yield symbol;
    }
  }

  /** Entries by name, and then gdb's `function::variable` for a function's statics. */
  *#symbolEntries(name: string): Iterable<Entry> {
    const { debugInfo } = this;
    if (!debugInfo || typeof name !== "string") return;
    const isOutsideClass = (entry: Entry): boolean => entry.origin.parent?.tag === TAG.namespace;
    yield* entriesNamed(debugInfo, name, "symbols", undefined, (entry) => name.includes("::") || isOutsideClass(entry));
    const parts = splitName(name);
    if (parts.length < 2) return;
    for (const entry of entriesNamed(
      debugInfo,
      parts.slice(0, -1).join("::"),
      "symbols",
      ({ tag }) => tag === TAG.subprogram,
    )) {
      for (const scope of [entry, entry.reference(AT.abstract_origin)])
        if (scope) yield* variablesInside(scope, parts[parts.length - 1]);
    }
  }

  #declarations(name: string): Iterable<Entry> {
    return this.debugInfo && typeof name === "string"
      ? entriesNamed(this.debugInfo, name, "declarations", undefined, () => false)
      : [];
  }

  /** A C++ `static const` member may have a value and no storage. */
  #classConstants(name: string): CSymbol[] {
    for (const entry of this.#declarations(name)) if (entry.has(AT.const_value)) return [...this.#described([entry])];
    return [];
  }

  /** A symbol from the tables, demangled, whose type is sought in DWARF only if it is asked for. */
  #typed(symbol: CSymbol): CSymbol {
    const name = demangle(symbol.name) ?? symbol.name;
    const type = lazy(() => this.describedType(symbol, name) ?? symbol.type);
    return Object.defineProperty({ ...symbol, name }, "type", { get: type, enumerable: true });
  }

  /** The type that DWARF gives to a symbol from the tables, or null. */
  describedType({ kind, address, size }: Pick<CSymbol, "kind" | "address" | "size">, name: string): CType | null {
    if (kind === "function") {
      const entry = address === null ? null : this.debugInfo?.functionAt(address - this.bias);
      return entry ? this.reader.read(entry) : null;
    }
    for (const symbol of this.#described(this.#symbolEntries(name))) if (symbol.address === address) return symbol.type;
    for (const entry of this.#declarations(name)) return this.reader.typeOf(entry);
    // An alias or assembler name has no entry of its own.
    const original = address !== null && size ? this.#variablesByAddress().get(address) : undefined;
    return original?.size === size ? original.type : null;
  }
}

/** Equal for two descriptions of one symbol. */
function identityOf(symbol: CSymbol): string {
  return `${symbol.address ?? `=${symbol.value ?? symbol.threadOffset}`}`;
}
