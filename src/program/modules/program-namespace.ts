import type { Abi } from "../../ctypes/abi.js";
import { baseTypes } from "../../ctypes/base-types.js";
import { Namespace, type CSymbol, type LineAddress, type SourceLocation } from "../../ctypes/namespace.js";
import { rootNamespace } from "../../ctypes/roots.js";
import type { CType } from "../../ctypes/types.js";
import { OPTIMISED_OUT } from "../../domain/place.js";
import { lazy } from "../../support/lazy.js";
import { visible } from "../../support/text.js";
import type { ModuleNamespace } from "./module-namespace.js";
import type { Module } from "./module.js";

const MODULES_IN_HINT = 3;

/** The modules of a process, which may change while it runs. */
interface ModuleList {
  modules(): readonly Module[];
  moduleAt(address: bigint): Module | null;
}

/** The types and symbols of a whole process: the executable's first, and then each library's in load order. */
export class ProgramNamespace extends Namespace {
  readonly #list: ModuleList;
  readonly #root: Namespace;

  constructor(
    readonly abi: Abi,
    list: ModuleList,
  ) {
    super();
    this.#list = list;
    this.#root = rootNamespace(abi);
  }

  *typesNamed(name: string): Iterable<CType> {
    let found = false;
    for (const namespace of baseTypes(this.abi).has(name) ? [] : this.#namespaces()) {
      for (const type of namespace.typesNamed(name)) {
        // Every module offers the root's typedefs, which must not hide a later module's own.
        if (type.module === null) continue;
        found = true;
        yield type;
      }
    }
    if (!found) yield* this.#root.typesNamed(name);
  }

  *allTypes(): Iterable<CType> {
    const seen = new Set<string>();
    for (const namespace of [...this.#namespaces(), this.#root]) {
      for (const type of namespace.allTypes()) {
        if ((type.module !== null || namespace === this.#root) && seen.size < seen.add(type.name).size) yield type;
      }
    }
  }

  *symbolsNamed(name: string): Iterable<CSymbol> {
    for (const namespace of this.#namespaces()) {
      for (const symbol of namespace.symbolsNamed(name)) yield this.#withBestType(symbol, namespace);
    }
  }

  /** The executable's own static hides a library's external symbol, which the program never meant by that name. */
  override findSymbol(name: string, options: { file?: string } = {}): CSymbol | null {
    const executable = this.#list.modules().find(({ isExecutable }) => isExecutable)?.namespace;
    const own = executable?.findSymbol(name, options);
    return own && own.unplaced !== OPTIMISED_OUT
      ? this.#withBestType(own, executable!)
      : super.findSymbol(name, options);
  }

  *allSymbols(): Iterable<CSymbol> {
    for (const namespace of this.#namespaces()) yield* namespace.allSymbols();
  }

  override *typeNames(): Iterable<string> {
    for (const namespace of this.#namespaces()) yield* namespace.typeNames();
  }

  override *typeNamesLike(name: string): Iterable<string> {
    for (const namespace of this.#namespaces()) yield* namespace.typeNamesLike(name);
  }

  override *symbolNames(): Iterable<string> {
    for (const namespace of this.#namespaces()) yield* namespace.symbolNames();
  }

  symbolCovering(address: bigint): CSymbol | null {
    return this.#list.moduleAt(address)?.namespace?.symbolCovering(address) ?? null;
  }

  override sourceAt(address: bigint): SourceLocation | null {
    return this.#list.moduleAt(address)?.namespace?.sourceAt(address) ?? null;
  }

  override typeDescribedAt(address: bigint): CType | null {
    return this.#list.moduleAt(address)?.namespace?.typeDescribedAt(address) ?? null;
  }

  override *lineAddresses(file: string): Iterable<LineAddress> {
    for (const namespace of this.#namespaces()) yield* namespace.lineAddresses(file);
  }

  override missingHint(): string {
    const modules = this.#list.modules();
    const executable = modules.find(({ isExecutable }) => isExecutable);
    const lost = modules.filter((module) => !module.namespace).slice(0, MODULES_IN_HINT);
    return (
      (executable?.namespace?.missingHint() ?? "") +
      lost.map(({ name, status }) => `\n${visible(name)} was not read: ${status}`).join("")
    );
  }

  *#namespaces(): Iterable<ModuleNamespace> {
    for (const { namespace } of this.#list.modules()) if (namespace) yield namespace;
  }

  /** The executable holds the live copy of a library's variable such as `stdout`, but only the library may describe it. */
  #withBestType(symbol: CSymbol, home: ModuleNamespace): CSymbol {
    if (symbol.kind !== "variable" || !symbol.external) return symbol;
    const type = lazy((): CType => {
      if (symbol.type.module !== null) return symbol.type;
      for (const namespace of this.#namespaces()) {
        const isExported =
          namespace !== home &&
          namespace.elfSymbols.findSymbols(symbol.name).find({ external: true, size: symbol.size });
        if (isExported) return namespace.findSymbol(symbol.name)!.type;
      }
      return symbol.type;
    });
    return Object.defineProperties(
      {},
      { ...Object.getOwnPropertyDescriptors(symbol), type: { get: type, enumerable: true } },
    ) as CSymbol;
  }
}
