import type { CSymbol, Namespace } from "../../../ctypes/namespace.js";
import type { CType } from "../../../ctypes/types.js";
import { demangle } from "../../../elf/demangle.js";
import { linkageStubAt } from "../../../elf/plt.js";
import type { ElfReader } from "../../../elf/reader.js";
import { simpleSourceName } from "../../../elf/source-names.js";
import { UNKNOWN_FUNCTION } from "../../../elf/symbol-namespace.js";
import { lazy } from "../../../support/lazy.js";
import type { PlacedSymbol, TypeSource } from "./source.js";

/** What this source needs of its module. */
export interface ElfSymbolHome {
  readonly module: string;
  readonly bias: bigint;
  readonly elf: ElfReader;
  readonly elfSymbols: Namespace;
  readonly debugInfo: object | null;
  describedType(symbol: PlacedSymbol, name: string): CType | null;
}

/** A module's symbol tables and linkage stubs, with the types that any C program has. */
export class ElfSymbolSource implements TypeSource {
  readonly describesSymbols = false;
  readonly #home: ElfSymbolHome;

  constructor(home: ElfSymbolHome) {
    this.#home = home;
  }

  typesNamed(name: string): Iterable<CType> {
    return this.#home.elfSymbols.typesNamed(name);
  }

  allTypes(): Iterable<CType> {
    return this.#home.elfSymbols.allTypes();
  }

  typeNames(): Iterable<string> {
    return this.#home.elfSymbols.typeNames();
  }

  symbolsNamed(name: string): Iterable<CSymbol> {
    return this.#home.elfSymbols.symbolsNamed(name);
  }

  allSymbols(): Iterable<CSymbol> {
    return this.#home.elfSymbols.allSymbols();
  }

  /** Mangled names are left out where DWARF has their source forms, and are otherwise given in both forms. */
  *symbolNames(): Iterable<string> {
    const { elfSymbols, debugInfo } = this.#home;
    for (const name of elfSymbols.symbolNames()) if (!debugInfo || !/^_[ZR]/.test(name)) yield name;
    for (const name of debugInfo ? [] : elfSymbols.symbolNames()) {
      const source = simpleSourceName(name);
      if (source) yield source;
    }
  }

  symbolCovering(address: bigint): CSymbol | null {
    const { elf, elfSymbols, bias, module } = this.#home;
    const symbol = elfSymbols.symbolCovering(address);
    if (symbol) return this.complete(symbol);
    const stub = linkageStubAt(elf, address - bias);
    if (!stub) return null;
    const name = `${demangle(stub.name) ?? stub.name}@plt`;
    return {
      name,
      kind: "function",
      type: UNKNOWN_FUNCTION,
      address: stub.start + bias,
      size: stub.size,
      external: false,
      module,
    };
  }

  /** A symbol from the tables, demangled, whose type is sought in the other sources only if it is asked for. */
  complete(symbol: CSymbol): CSymbol {
    const name = demangle(symbol.name) ?? symbol.name;
    const type = lazy(() => this.#home.describedType(symbol, name) ?? symbol.type);
    return Object.defineProperty({ ...symbol, name }, "type", { get: type, enumerable: true });
  }
}
