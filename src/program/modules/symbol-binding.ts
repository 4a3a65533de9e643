// What a symbol's name means to the code of one module: its own definition, or the one that the loader gave it.
import { lacksScopes } from "../../ctypes/name-choice.js";
import type { CSymbol } from "../../ctypes/namespace.js";
import type { CType } from "../../ctypes/types.js";
import { isUntyped } from "../../ctypes/untyped.js";
import { OPTIMISED_OUT } from "../../domain/place.js";
import { addressOf } from "../../elf/symbol-index.js";
import { BoundedMap } from "../../support/bounded-map.js";
import { attempt } from "../../support/errors.js";
import { cached, lazy } from "../../support/lazy.js";
import { DynamicLinkage, placeKey } from "../libc/exports.js";
import type { Module } from "./module.js";

/** A dynamic symbol of one module. */
interface Dynamic {
  readonly module: Module;
  readonly linkage: DynamicLinkage;
  readonly index: number;
}

/** What names mean to each module, for as long as the list of modules is the same. */
const seenByModules = new WeakMap<readonly Module[], Map<string, CSymbol | null>>();

/** A copy of `symbol` with some facts replaced. Copying descriptors leaves those that are read lazily unread. */
function withFacts(symbol: CSymbol, facts: Partial<CSymbol>): CSymbol {
  const descriptors = { ...Object.getOwnPropertyDescriptors(symbol), ...Object.getOwnPropertyDescriptors(facts) };
  return Object.defineProperties({}, descriptors) as CSymbol;
}

function addressIn({ module, linkage, index }: Dynamic): bigint | null {
  const address = addressOf(linkage.table, index);
  return address === null ? null : BigInt.asUintN(64, address + module.bias);
}

/** The type that some other module gives to a variable. The live copy of `stdout` is where only the linker knows it. */
function typeElsewhere(symbol: CSymbol, home: Module, user: Module): CType | null {
  const name = symbol.name.replace(/\[abi:\w+\]/g, "");
  const declared = user === home ? null : user.namespace?.describedType(symbol, name);
  if (declared) return declared;
  for (const other of home.siblings.filter((module) => module !== home)) {
    const linkage = DynamicLinkage.of(other.elf);
    const isSame = (index: number): boolean => linkage!.isDefined(index) && linkage!.table.size(index) === symbol.size;
    const index = linkage?.named(name).find(isSame);
    const type = index === undefined ? null : definitionOf({ module: other, linkage: linkage!, index }, name)?.type;
    if (type && !isUntyped(type)) return type;
  }
  return null;
}

/** `symbol`, which is in `home`, with a type from `user` or another module if its own module has none for it. */
export function withBestType(symbol: CSymbol, home: Module, user = home): CSymbol {
  if (symbol.kind !== "variable" || !symbol.external) return symbol;
  const type = lazy(() => (isUntyped(symbol.type) && typeElsewhere(symbol, home, user)) || symbol.type);
  return withFacts(symbol, {
    get type() {
      return type();
    },
  });
}

/** The symbol that an export is, as its module's debug info has it if it can be found there by `name`. */
function definitionOf(exported: Dynamic, name: string): CSymbol | null {
  const address = addressIn(exported);
  for (const spelling of new Set([name, exported.linkage.table.name(exported.index)])) {
    for (const symbol of exported.module.namespace!.symbolsNamed(spelling))
      if (symbol.address === address && symbol.external && !lacksScopes(spelling, symbol.name)) return symbol;
  }
  return null;
}

/** The exports of `scope` that the loader would accept for a reference, in the order in which it comes to them. */
function* definitionsIn(scope: readonly Module[], name: string, version?: string): Iterable<Dynamic> {
  for (const module of scope) {
    const linkage = DynamicLinkage.of(module.elf);
    for (const index of linkage?.named(name) ?? []) {
      const own = linkage!.table.versionOf(index)?.name;
      const fits = version === undefined || own === undefined ? linkage!.isDefault(index) : own === version;
      if (fits && linkage!.isDefined(index)) yield { module, linkage: linkage!, index };
    }
  }
}

/** The address that the loader stored for a reference; null if it has stored none, or that cannot be read. */
function storedAddress({ module, linkage, index }: Dynamic): bigint | null {
  const slot = linkage.slotOf(index);
  return (slot !== null && module.loader?.raw.word(slot + module.bias)) || null;
}

function holderOf(modules: readonly Module[], address: bigint | null): Module | undefined {
  return address === null ? undefined : modules.find(({ start, end }) => start <= address && address < end);
}

/** The definition that one of a module's dynamic symbols was bound to, or would be; null if there is none. */
function bind(reference: Dynamic): Dynamic | null {
  const { module, linkage, index } = reference;
  if (module.isExecutable && linkage.isDefined(index)) return reference;
  const [name, version] = [linkage.table.name(index), linkage.table.versionOf(index)?.name];
  // What the loader did comes before what it would do now, since more libraries may have become global.
  const stored = storedAddress(reference);
  const holder = holderOf(module.siblings, stored);
  for (const definition of holder ? definitionsIn([holder], name, version) : [])
    if (addressIn(definition) === stored) return definition;
  if (linkage.bindsLocally(index)) return reference;
  const [first] = definitionsIn(module.loader?.seenFrom(module) ?? [], name, version);
  return first ?? (linkage.isDefined(index) ? reference : null);
}

/** What `reference` means. `own` is its module's own definition of it, if it has one. */
function boundSymbol(reference: Dynamic, name: string, own: CSymbol | null): CSymbol | null {
  const { module } = reference;
  const stored = storedAddress(reference);
  const holder = holderOf(module.siblings, stored);
  // The definition that took the place of the module's own may be in a module whose file is missing.
  if (own && holder && !holder.elf) return withFacts(own, { address: stored, module: holder.label });
  const definition = bind(reference);
  if (!definition) return null;
  const symbol = (definition.module === module && own) || definitionOf(definition, name);
  return symbol && withBestType(symbol, definition.module, module);
}

/** What `module`'s code really uses for a symbol that the module defines. Another's may have taken its place. */
export function inEffect(symbol: CSymbol, module: Module): CSymbol {
  const isPlaced = symbol.address !== null || symbol.threadOffset !== undefined;
  const linkage = isPlaced && !module.isExecutable ? DynamicLinkage.of(module.elf) : null;
  const key = placeKey(symbol.address === null ? null : symbol.address - module.bias, symbol.threadOffset);
  const exports = linkage?.exportsAt(key) ?? [];
  if (!linkage || exports.length === 0) return withBestType(symbol, module);
  const index = exports.find((other) => linkage.table.name(other) === symbol.name);
  // A library calls its own functions by hidden aliases, which nothing can replace.
  const reference =
    index ??
    (symbol.kind === "variable" ? exports[0] : exports.find((other) => /^_[ZR]/.test(linkage.table.name(other))));
  return (reference !== undefined && boundSymbol({ module, linkage, index: reference }, symbol.name, symbol)) || symbol;
}

/** The symbol that `module` imports as `name`; null if it imports none, or nothing defines it. */
export function importedSymbol(module: Module, name: string): CSymbol | null {
  const linkage = DynamicLinkage.of(module.elf);
  const [index, ...overloads] = linkage?.named(name).filter((other) => !linkage.isDefined(other)) ?? [];
  const isOverloaded = overloads.some((other) => linkage!.table.name(other) !== linkage!.table.name(index));
  return index === undefined || isOverloaded ? null : boundSymbol({ module, linkage: linkage!, index }, name, null);
}

/** The export that the loader would find if `module` asked for `name`. */
export function symbolInScope(module: Module, name: string): CSymbol | null {
  const [definition] = definitionsIn(module.loader?.seenFrom(module) ?? [], name);
  if (!definition) return null;
  definition.module.namespace!.checkNotOverloaded(name);
  const symbol = definitionOf(definition, name);
  return symbol && withBestType(symbol, definition.module, module);
}

/** What `name` means in `module` itself: what it imports, then what it defines, and then what the loader would find. */
export function symbolSeenFrom(module: Module, name: string): CSymbol | null {
  const known = cached(seenByModules, module.siblings, () => new BoundedMap<string, CSymbol | null>());
  return cached(known, `${module.start} ${name}`, () => findSeenFrom(module, name));
}

function findSeenFrom(module: Module, name: string): CSymbol | null {
  const imported = importedSymbol(module, name);
  if (imported) return imported;
  const own = attempt(
    () => module.namespace?.findSymbol(name) ?? null,
    (error) => error,
  );
  const isOwn = own && !(own instanceof Error) && own.unplaced !== OPTIMISED_OUT && !lacksScopes(name, own.name);
  if (isOwn) return inEffect(own, module);
  const exported = symbolInScope(module, name);
  if (exported) return exported;
  if (own instanceof Error) throw own;
  return own && own.unplaced !== OPTIMISED_OUT ? inEffect(own, module) : null;
}
