import type { Abi } from "../../ctypes/abi.js";
import { baseTypes } from "../../ctypes/base-types.js";
import { ambiguity, lacksScopes, placeOfSymbol } from "../../ctypes/name-choice.js";
import { Namespace, type CSymbol, type LineAddress, type SourceLocation } from "../../ctypes/namespace.js";
import { rootNamespace } from "../../ctypes/roots.js";
import { checkSymbolLookup } from "../../ctypes/symbol-lookup.js";
import type { CType } from "../../ctypes/types.js";
import { OPTIMISED_OUT } from "../../domain/place.js";
import { BoundedMap } from "../../support/bounded-map.js";
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { visible } from "../../support/text.js";
import { moduleLabelled } from "./module-labels.js";
import type { ModuleNamespace } from "./module-namespace.js";
import type { Module } from "./module.js";
import { importedSymbol, inEffect, symbolInScope, withBestType } from "./symbol-binding.js";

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
  /** What names mean, for as long as the list of modules is the same. */
  readonly #chosen = new WeakMap<readonly Module[], Map<string, CSymbol | null>>();
  readonly #types = new WeakMap<readonly Module[], Map<string, CType | null>>();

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

  override findType(name: string): CType | null {
    const types = cached(this.#types, this.#list.modules(), () => new BoundedMap<string, CType | null>());
    return cached(types, name, () => super.findType(name));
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
    for (const module of this.#list.modules()) {
      for (const symbol of module.namespace?.symbolsNamed(name) ?? []) yield withBestType(symbol, module);
    }
  }

  /** What the executable would mean by `name`, where even its static hides a library's symbol; or else the only one. */
  override findSymbol(name: string, options: { file?: string } = {}): CSymbol | null {
    const { file } = checkSymbolLookup("findSymbol", name, options);
    if (file !== undefined) return this.#choose(name, file);
    const chosen = cached(this.#chosen, this.#list.modules(), () => new BoundedMap<string, CSymbol | null>());
    return cached(chosen, name, () => this.#choose(name));
  }

  #choose(name: string, file?: string): CSymbol | null {
    const executable = this.#list.modules().find(({ isExecutable }) => isExecutable);
    if (!executable || typeof name !== "string") return this.#onlySymbol(name, file);
    const imported = (): CSymbol | null => (file === undefined ? importedSymbol(executable, name) : null);
    const exported = (): CSymbol | null => (file === undefined ? symbolInScope(executable, name) : null);
    const own = attempt(
      () => executable.namespace?.findSymbol(name, { file }),
      (error) => {
        if (!imported()) throw error;
      },
    );
    if (!own || own.unplaced === OPTIMISED_OUT) return imported() ?? exported() ?? this.#onlySymbol(name, file);
    if (!lacksScopes(name, own.name)) return withBestType(own, executable);
    // What has exactly this name beats what has it in some namespace, unless it is a function that is never called.
    const whole = exported();
    return imported() ?? (whole?.kind === "variable" ? whole : withBestType(own, executable));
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

  /** Among the modules that the loader would not search, none has a better claim than another. */
  #onlySymbol(name: string, file?: string): CSymbol | null {
    const modules = this.#list.modules();
    const first = super.findSymbol(name, { file });
    const home = moduleLabelled(modules, first?.module);
    if (!first || !home || first.kind === "constant") return first;
    // The symbol tables say quickly whether a module is worth a search of its debug info.
    const others = modules.filter(
      (module) => module !== home && module.namespace?.elfSymbols.findSymbols(first.name).length,
    );
    const rivals = others.flatMap((module) => {
      const symbol = attempt(
        () => module.namespace!.findSymbol(first.name, { file }),
        () => null,
      );
      return symbol?.external && first.external && module.path !== "[vdso]" ? [inEffect(symbol, module)] : [];
    });
    const chosen = inEffect(first, home);
    const places = [...new Set([chosen, ...rivals].map(placeOfSymbol))];
    if (places.length === 1) return chosen;
    const advice = `Use a frame's eval(), or choose a module with { file: "…" }.`;
    throw ambiguity(name, `${places.length} modules have their own. ${advice}`, places);
  }
}
