import type { Abi } from "../../ctypes/abi.js";
import { baseTypes } from "../../ctypes/base-types.js";
import { lacksScopes, overloadAmbiguity } from "../../ctypes/name-choice.js";
import { isSameFile, Namespace, type CSymbol, type LineAddress, type SourceLocation } from "../../ctypes/namespace.js";
import { checkSymbolLookup } from "../../ctypes/symbol-lookup.js";
import type { CType } from "../../ctypes/types.js";
import { DebugInfo } from "../../dwarf/debug-info.js";
import { TypeReader } from "../../dwarf/types.js";
import { SHT } from "../../elf/constants.js";
import { demangle } from "../../elf/demangle.js";
import type { ElfReader } from "../../elf/reader.js";
import { ElfSymbolNamespace } from "../../elf/symbol-namespace.js";
import { BoundedMap } from "../../support/bounded-map.js";
import { cached, lazy } from "../../support/lazy.js";
import { visible } from "../../support/text.js";
import { DebugFiles } from "./debug-files.js";
import { debuginfodAdvice, type SearchOptions } from "./file-search.js";
import { BtfSource } from "./type-sources/btf.js";
import { typeSourcesOf } from "./type-sources/index.js";
import type { PlacedSymbol, TypeSource } from "./type-sources/source.js";

const WARNINGS_IN_HINT = 3;
/** A mangled name, or one that the compiler made up from a source name, such as `count.0`. */
const LINKER_SPELLING = /^_[ZR]|\./;

/** How a file takes part in a program. */
interface ModuleOptions extends SearchOptions {
  readonly name: string;
  /** What is added to each of its addresses. */
  readonly bias?: bigint;
  /** Finds the definition of a type that this module only declares. */
  readonly definitionElsewhere?: (name: string) => CType | null;
  /** For a kernel's module, the kernel, whose BTF its own adds to. */
  readonly btfBase?: () => ModuleNamespace | null;
}

/** The types and symbols of one executable or library: what each of its sources of types adds to those before. */
export class ModuleNamespace extends Namespace {
  readonly abi: Abi;
  readonly module: string;
  readonly bias: bigint;
  readonly files: DebugFiles;
  readonly reader: TypeReader;
  readonly #elf: ElfReader;
  readonly #options: ModuleOptions;
  readonly #btf: BtfSource = new BtfSource(this);
  readonly #sources: readonly TypeSource[] = typeSourcesOf(this, this.#btf);
  readonly #quickestFirst = this.#sources.toReversed();
  readonly #definitions = new Map<string, CType | null>();
  readonly #chosen = new BoundedMap<string, CSymbol | null>();
  readonly #debugInfo = lazy(() => {
    const container = this.files.container();
    return container && new DebugInfo(container);
  });
  readonly #elfSymbols = lazy(() => {
    const separate = this.#elf.sectionOfType(SHT.SYMTAB) ? null : this.files.main;
    const file = separate?.sectionOfType(SHT.SYMTAB) ? separate : this.#elf;
    return new ElfSymbolNamespace(file, { bias: this.bias, module: this.module });
  });

  constructor(elf: ElfReader, options: ModuleOptions) {
    super();
    this.#elf = elf;
    this.#options = options;
    this.abi = elf.abi;
    this.module = options.name;
    this.bias = options.bias ?? 0n;
    this.files = new DebugFiles(elf, options);
    const findDefinition = (name: string): CType | null => this.findDefinition(name);
    this.reader = new TypeReader({ abi: this.abi, module: this.module, bias: this.bias, findDefinition });
  }

  /** The file that it describes. */
  get elf(): ElfReader {
    return this.#elf;
  }

  get debugInfo(): DebugInfo | null {
    return this.#debugInfo();
  }

  /** Whether its types come from BTF, for want of DWARF. */
  get usesBtf(): boolean {
    return this.#btf.isInUse;
  }

  /** The BTF of the kernel that it is a module of, or null. */
  get kernelBtf(): BtfSource | null {
    const kernel = this.#options.btfBase?.();
    return kernel ? kernel.#btf : null;
  }

  /** What the symbol tables alone say, which is quick to ask. */
  get elfSymbols(): Namespace {
    return this.#elfSymbols();
  }

  override get warnings(): readonly string[] {
    const rejected = this.files.main
      ? []
      : this.files.search.rejected.map((line) => `A debug file was not used: ${line}`);
    return [...rejected, ...(this.debugInfo?.warnings ?? this.#btf.warnings)];
  }

  /** The first definition of exactly `name` here. */
  definition(name: string): CType | null {
    return cached(this.#definitions, name, () => firstOf(this.#sources, (source) => source.definition?.(name)));
  }

  /** The same, but from any module. */
  findDefinition(name: string): CType | null {
    return this.definition(name) ?? this.#options.definitionElsewhere?.(name) ?? null;
  }

  *typesNamed(name: string): Iterable<CType> {
    const base = baseTypes(this.abi).get(name);
    if (base) return yield base;
    for (const source of this.#sources) {
      let isFound = false;
      for (const type of source.typesNamed(name)) {
        isFound = true;
        yield type;
      }
      if (isFound) return;
    }
  }

  *allTypes(): Iterable<CType> {
    const taken = new Set<string>();
    for (const source of this.#sources) {
      const names: string[] = [];
      for (const type of source.allTypes()) {
        const { name } = type;
        names.push(name);
        if (!taken.has(name)) yield type;
      }
      for (const name of names) taken.add(name);
    }
  }

  override *typeNames(): Iterable<string> {
    for (const source of this.#sources) yield* source.typeNames();
  }

  override *typeNamesLike(name: string): Iterable<string> {
    for (const source of this.#sources) yield* source.typeNames(name);
  }

  *symbolsNamed(name: string): Iterable<CSymbol> {
    const seen = new Set<string>();
    let gone: CSymbol | null = null;
    let hasWholeName = false;
    for (const source of this.#sources) {
      const isDescribed = hasWholeName;
      for (const symbol of source.symbolsNamed(name)) {
        // A static that an earlier source did not give is a function's own, and a global's name should not mean it.
        if (isDescribed && (!symbol.external || symbol.address === null)) continue;
        hasWholeName ||= !symbol.unplaced && !lacksScopes(name, symbol.name);
        if (symbol.unplaced && source.describesSymbols) gone ??= symbol;
        else if (seen.size < seen.add(identityOf(symbol)).size) yield source.complete?.(symbol) ?? symbol;
      }
    }
    if (seen.size > 0) return;
    const fallback = gone ?? firstOf(this.#sources, (source) => source.fallbackConstant?.(name));
    if (fallback) yield fallback;
  }

  override findSymbol(name: string, options: { file?: string } = {}): CSymbol | null {
    const { file } = checkSymbolLookup("findSymbol", name, options);
    if (file !== undefined) return super.findSymbol(name, { file });
    return cached(this.#chosen, name, () => {
      const symbol = super.findSymbol(name);
      if (symbol?.kind === "function") this.checkNotOverloaded(lacksScopes(name, symbol.name) ? symbol.name : name);
      return symbol;
    });
  }

  /** Throws if several functions have `name`, and differ in their parameters. */
  checkNotOverloaded(name: string): void {
    const functions = [...this.elfSymbols.symbolsNamed(name)].filter(({ kind }) => kind === "function");
    const signatures = functions.flatMap((symbol) => demangle(symbol.name)?.replace(/ \[clone .*/, "") ?? []);
    const different = [...new Set(signatures)];
    if (different.length > 1) throw overloadAmbiguity(name, different);
  }

  *allSymbols(): Iterable<CSymbol> {
    const seen = new Set<string>();
    const addresses = new Set<bigint | null>();
    for (const source of this.#sources) {
      for (const symbol of source.allSymbols()) {
        const key = `${symbol.name} ${identityOf(symbol)}`;
        if (seen.has(key)) continue;
        if (source.describesSymbols) {
          seen.add(key);
          addresses.add(symbol.address);
        } else if (LINKER_SPELLING.test(symbol.name) && addresses.has(symbol.address)) continue;
        yield symbol;
      }
    }
  }

  override *symbolNames(): Iterable<string> {
    for (const source of this.#quickestFirst) yield* source.symbolNames();
  }

  symbolCovering(address: bigint): CSymbol | null {
    return firstOf(this.#quickestFirst, (source) => source.symbolCovering(address));
  }

  override sourceAt(address: bigint): SourceLocation | null {
    return this.debugInfo?.sourceAt(address - this.bias) ?? null;
  }

  override typeDescribedAt(address: bigint): CType | null {
    return firstOf(this.#sources, (source) => source.typeDescribedAt?.(address));
  }

  override *lineAddresses(file: string): Iterable<LineAddress> {
    for (const { address, line } of this.debugInfo?.lineStarts((path) => isSameFile(path, file)) ?? []) {
      yield { address: BigInt.asUintN(64, address + this.bias), line };
    }
  }

  override missingHint(): string {
    const problems = (this.debugInfo?.warnings ?? this.#btf.warnings)
      .slice(0, WARNINGS_IN_HINT)
      .map((line) => `\n${line}`)
      .join("");
    if (this.debugInfo) return problems;
    if (this.usesBtf) return `${problems}\n${visible(this.module)} has only BTF, which describes less than DWARF does.`;
    if (problems) return problems;
    const { tried } = this.files.search;
    const where = tried.length
      ? ["Looked in the file itself, and for:", ...tried].join("\n  ")
      : "It has neither a build ID nor a debug link to find any by.";
    return `${this.elfSymbols.missingHint()}\n${visible(this.module)} has no debug info. ${where}\nBuild it with -g, install its debug package, or give debugDirs.${debuginfodAdvice(this.#elf.buildId, this.files.options)}`;
  }

  /** The type that debug info gives to a symbol from the tables, or null. */
  describedType(symbol: PlacedSymbol, name: string): CType | null {
    return firstOf(this.#sources, (source) => source.typeOfSymbol?.(symbol, name));
  }
}

function firstOf<T>(sources: readonly TypeSource[], ask: (source: TypeSource) => T | null | undefined): T | null {
  for (const source of sources) {
    const answer = ask(source);
    if (answer) return answer;
  }
  return null;
}

/** Equal for two descriptions of one symbol. */
function identityOf(symbol: CSymbol): string {
  return `${symbol.address ?? `=${symbol.value ?? symbol.threadOffset}`}`;
}
