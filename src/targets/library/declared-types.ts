import type { CSymbol } from "../../ctypes/namespace.js";
import type { CType } from "../../ctypes/types.js";
import { AT, TAG } from "../../dwarf/constants.js";
import type { DebugInfo } from "../../dwarf/debug-info.js";
import type { Entry } from "../../dwarf/entry.js";
import { STT } from "../../elf/constants.js";
import { demangle } from "../../elf/demangle.js";
import { addressOf, isFunction, type SymbolEntry } from "../../elf/symbol-index.js";
import type { ModuleNamespace } from "../../program/modules/module-namespace.js";
import { cached, lazy } from "../../support/lazy.js";

const DW_LANG_ASSEMBLER = 0x8001;

/** Finds the types that a library's debug info gives to its exports, which are often aliases of internal names. */
export class DeclaredTypes {
  readonly #module: ModuleNamespace;
  readonly #prototypes = lazy(() => prototypesIn(this.#module.debugInfo!));
  readonly #namesByAddress = lazy(() => {
    const names = new Map<CSymbol["address"], string[]>();
    for (const { address, name } of this.#module.elfSymbols.allSymbols()) cached(names, address, () => []).push(name);
    return names;
  });

  constructor(module: ModuleNamespace) {
    this.#module = module;
  }

  /** The type of an exported symbol, or null if the debug info does not say. */
  of(symbol: SymbolEntry): CType | null {
    const find = (): CType | null => (isFunction(symbol) ? this.#ofFunction(symbol) : this.#ofVariable(symbol));
    return this.#module.debugInfo?.salvage(null, find) ?? null;
  }

  #ofVariable({ table, index }: SymbolEntry): CType | null {
    const [name, size] = [table.name(index), table.size(index)];
    const symbol = { kind: "variable", address: addressOf(table, index), size } as const;
    const type = this.#module.describedType(symbol, demangle(name) ?? name);
    // An old version of an array shares its name, and often its address, with a longer one.
    return type && (type.knownSize ?? Number(size)) === Number(size) ? type : null;
  }

  #ofFunction({ table, index }: SymbolEntry): CType | null {
    const address = addressOf(table, index);
    if (address === null) return null;
    const name = table.name(index);
    const isOld = table.versionOf(index)?.isDefault === false;
    const code = this.#module.debugInfo!.functionAt(address);
    const own = code && !isAssembly(code) ? this.#module.reader.read(code) : null;
    if (table.type(index) === STT.IFUNC) {
      const chosen = own && resolvedBy(own);
      if (chosen) return chosen;
    } else if (own) return own;
    // An old version may differ from today's prototype, and an indirect function's other names include its resolver's.
    const aliases = table.type(index) === STT.IFUNC ? [] : (this.#namesByAddress().get(address) ?? []);
    const names = [...(isOld ? [] : [name]), ...aliases.filter((alias) => alias !== name)];
    const declared = names.map((alias) => this.#prototypes().get(alias)).find(Boolean);
    return declared ? this.#module.reader.read(declared) : null;
  }
}

/** The prototypes by which C code calls functions that are defined elsewhere, by the names that the linker sees. */
function prototypesIn(debugInfo: DebugInfo): Map<string, Entry> {
  const prototypes = new Map<string, Entry>();
  for (const unit of debugInfo.units()) {
    debugInfo.salvage(null, () => {
      for (const entry of unit.root.children()) {
        if (entry.tag !== TAG.subprogram || !entry.flag(AT.declaration) || !entry.flag(AT.prototyped)) continue;
        const name = entry.string(AT.linkage_name) ?? entry.name;
        if (name) cached(prototypes, name, () => entry);
      }
    });
  }
  return prototypes;
}

/** An assembler describes where a function is, but not what it takes or returns. */
function isAssembly(entry: Entry): boolean {
  return entry.unit.root.number(AT.language) === DW_LANG_ASSEMBLER;
}

/** An indirect function's address is that of a resolver, which returns a pointer to the real function. */
function resolvedBy(resolver: CType): CType | null {
  const result = resolver.kind === "function" ? resolver.target.resolved : null;
  const target = result?.kind === "pointer" ? result.target.resolved : null;
  return target?.kind === "function" ? target : null;
}
