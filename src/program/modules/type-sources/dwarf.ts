import { baseTypes } from "../../../ctypes/base-types.js";
import type { CSymbol, Namespace } from "../../../ctypes/namespace.js";
import type { CType } from "../../../ctypes/types.js";
import { AT, TAG } from "../../../dwarf/constants.js";
import type { DebugInfo } from "../../../dwarf/debug-info.js";
import type { Entry } from "../../../dwarf/entry.js";
import { definitionKey, entriesNamed, typeEntries } from "../../../dwarf/index/lookup.js";
import { qualifiedName, splitName } from "../../../dwarf/qualified-names.js";
import { readSymbol, variablesInside } from "../../../dwarf/symbols.js";
import { KEYWORDS, type TypeReader } from "../../../dwarf/types.js";
import { standardString } from "../../../languages/c++/declared-strings.js";
import { lazy } from "../../../support/lazy.js";
import type { PlacedSymbol, TypeSource } from "./source.js";
import { typeDescriptors } from "./type-descriptors.js";
import { entriesOfType } from "./written-names.js";

/** What this source needs of its module. */
export interface DwarfHome {
  readonly module: string;
  readonly bias: bigint;
  readonly debugInfo: DebugInfo | null;
  readonly reader: TypeReader;
  readonly elfSymbols: Namespace;
}

/** The types and symbols of a module's DWARF. */
export class DwarfSource implements TypeSource {
  readonly describesSymbols = true;
  readonly #home: DwarfHome;
  readonly #variablesByAddress = lazy(() => {
    const variables = new Map<bigint | null, CSymbol>();
    for (const entry of this.#home.debugInfo?.names.entries("symbols") ?? [])
      if (entry.tag === TAG.variable)
        for (const symbol of this.#described([entry])) variables.set(symbol.address, symbol);
    return variables;
  });

  readonly #descriptors = lazy(() => {
    const { debugInfo, elfSymbols, bias } = this.#home;
    const goTypes = elfSymbols.findSymbol("runtime.types")?.address ?? null;
    return typeDescriptors(debugInfo, this.#home.reader.abi, goTypes === null ? null : goTypes - bias);
  });

  constructor(home: DwarfHome) {
    this.#home = home;
  }

  definition(name: string): CType | null {
    const { debugInfo, reader } = this.#home;
    for (const entry of debugInfo ? typeEntries(debugInfo, name, false) : []) return reader.read(entry);
    return standardString(name, reader.abi);
  }

  *typesNamed(name: string): Iterable<CType> {
    const { debugInfo, reader } = this.#home;
    let first: Entry | null = null;
    const seen = new Set<string>();
    const keyOf = (entry: Entry): string => `${qualifiedName(entry)} ${definitionKey(entry)}`;
    for (const entry of debugInfo ? entriesOfType(debugInfo, name) : []) {
      // Most callers want only the first, so it is not compared with anything until there is a second.
      if (first && seen.size === 0) seen.add(keyOf(first));
      if (!first || seen.size < seen.add(keyOf(entry)).size) yield reader.read(entry);
      first ??= entry;
    }
  }

  typeDescribedAt(address: bigint): CType | null {
    const entry = this.#descriptors().get(address - this.#home.bias);
    return entry ? this.#home.reader.read(entry()) : null;
  }

  *allTypes(): Iterable<CType> {
    const { debugInfo, reader } = this.#home;
    const seen = new Set<string>();
    for (const entry of debugInfo?.names.entries("types") ?? []) {
      const isNew = (): boolean =>
        seen.size < seen.add(`${KEYWORDS.get(entry.tag) ?? ""} ${qualifiedName(entry)}`).size;
      const type = debugInfo!.salvage(null, () => (isNew() ? reader.read(entry) : null));
      if (type && !baseTypes(reader.abi).has(type.name)) yield type;
    }
  }

  typeNames(like?: string): Iterable<string> {
    return this.#home.debugInfo?.names.names("types", like) ?? [];
  }

  symbolsNamed(name: string): Iterable<CSymbol> {
    return this.#described(this.#symbolEntries(name));
  }

  allSymbols(): Iterable<CSymbol> {
    return this.#described(this.#home.debugInfo?.names.entries("symbols") ?? []);
  }

  symbolNames(): Iterable<string> {
    return this.#home.debugInfo?.names.names("symbols") ?? [];
  }

  symbolCovering(address: bigint): CSymbol | null {
    const entry = this.#home.debugInfo?.functionAt(address - this.#home.bias);
    const [described] = entry ? this.#described([entry]) : [];
    return described && described.address! <= address ? described : null;
  }

  /** A C++ `static const` member may have a value and no storage. */
  fallbackConstant(name: string): CSymbol | null {
    for (const entry of this.#declarations(name))
      if (entry.has(AT.const_value)) return [...this.#described([entry])][0] ?? null;
    return null;
  }

  typeOfSymbol({ kind, address, size }: PlacedSymbol, name: string): CType | null {
    if (kind === "function") {
      const entry = address === null ? null : this.#home.debugInfo?.functionAt(address - this.#home.bias);
      return entry ? this.#home.reader.read(entry) : null;
    }
    for (const symbol of this.#described(this.#symbolEntries(name))) if (symbol.address === address) return symbol.type;
    for (const entry of this.#declarations(name)) return this.#home.reader.typeOf(entry);
    // An alias or assembler name has no entry of its own.
    const original = address !== null && size ? this.#variablesByAddress().get(address) : undefined;
    return original?.size === size ? original.type : null;
  }

  *#described(entries: Iterable<Entry>): Iterable<CSymbol> {
    const home = { types: this.#home.reader, bias: this.#home.bias, module: this.#home.module };
    for (const entry of entries) {
      const symbol = this.#home.debugInfo!.salvage(null, () => readSymbol(entry, home));
      if (symbol) yield symbol;
    }
  }

  /** Entries by name, and then gdb's `function::variable` for a function's statics. */
  *#symbolEntries(name: string): Iterable<Entry> {
    const { debugInfo } = this.#home;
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
    return this.#home.debugInfo && typeof name === "string"
      ? entriesNamed(this.#home.debugInfo, name, "declarations", undefined, () => false)
      : [];
  }
}
