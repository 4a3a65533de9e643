// Turns what a name was found to mean in a frame into the value that the frame's code would use.
import { lacksScopes } from "../../ctypes/name-choice.js";
import type { CSymbol } from "../../ctypes/namespace.js";
import { UndefinedType } from "../../ctypes/types.js";
import { OPTIMISED_OUT, UnavailableValue } from "../../domain/place.js";
import type { Value } from "../../domain/value.js";
import { AT, TAG } from "../../dwarf/constants.js";
import type { Entry } from "../../dwarf/entry.js";
import { entriesNamed } from "../../dwarf/index/lookup.js";
import { matchName, qualifiedName, splitName } from "../../dwarf/qualified-names.js";
import { readSymbol } from "../../dwarf/symbols.js";
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { DynamicLinkage } from "../libc/exports.js";
import { moduleLabelled } from "../modules/module-labels.js";
import type { ModuleNamespace } from "../modules/module-namespace.js";
import type { Module } from "../modules/module.js";
import { inEffect, symbolInScope, symbolSeenFrom } from "../modules/symbol-binding.js";
import type { FrameContext } from "./frame-context.js";
import { linkageNameOf } from "./pc-info.js";

/** The mangled name of a static, or of something in an unnamed namespace, which only its own unit can name. */
const INTERNAL_LINKAGE = /^_ZN?(\d+\w+?)?L\d|_GLOBAL__N/;

function isExternal(entry: Entry): boolean {
  return entry.holderOf(AT.external).flag(AT.external);
}

/** The variables, functions and constants outside one frame's function. */
export class FrameGlobals {
  readonly #subprogram: Entry;
  readonly #context: FrameContext;
  readonly #module: Module;
  readonly #namespace: ModuleNamespace;
  readonly #definitions = new WeakMap<Entry, CSymbol | null>();

  constructor(subprogram: Entry, context: FrameContext) {
    this.#subprogram = subprogram;
    this.#context = context;
    this.#module = context.code.module;
    this.#namespace = this.#module.namespace!;
  }

  /** Whether the module's symbol tables define or import `name` for all its units. It is quick to ask. */
  isLinked(name: string): boolean {
    if (DynamicLinkage.of(this.#module.elf)?.named(name).length) return true;
    for (const symbol of this.#namespace.elfSymbols.symbolsNamed(name))
      if (symbol.external || (symbol.name !== name && !INTERNAL_LINKAGE.test(symbol.name))) return true;
    return false;
  }

  /** Whether any unit of the module has `name`, or the loader would find it. An unscoped name is left to the caller. */
  isAnywhere(name: string): boolean {
    if (!name.includes("::")) return false;
    for (const symbol of this.#namespace.symbolsNamed(name)) if (!lacksScopes(name, symbol.name)) return true;
    return symbolInScope(this.#module, name) !== null;
  }

  /** The entries of the frame's own unit that `name` can mean, those in the function's innermost scope first. */
  inUnit(name: string, group: "symbols" | "types"): Entry[] {
    const parts = splitName(name);
    const candidates = parts.length > 0 ? this.#candidates(parts[parts.length - 1], group) : [];
    const scopes = name.startsWith("::") ? [""] : splitName(qualifiedName(this.#subprogram) ?? "");
    return scopes.flatMap((_, dropped) =>
      candidates.filter((entry) => matchName([...scopes.slice(0, -1 - dropped), ...parts], entry) === "exact"),
    );
  }

  /** The value of a symbol that the unit does not describe. */
  named(name: string): Value | null {
    const symbol = symbolSeenFrom(this.#module, name);
    return symbol && this.#valueOf(symbol);
  }

  /** An argument or local. A static of an inline function is shared between modules, so it may have moved. */
  variable(entry: Entry): Value {
    const value = attempt(
      () => this.#context.valueOf(entry),
      (error) => this.#context.thread.domain.unavailable(new UndefinedType("?"), error.message),
    );
    const { address } = value;
    const { start, end, isExecutable } = this.#module;
    const mayBeShared = !isExecutable && entry.tag === TAG.variable && entry.unit.language === "c++";
    if (!mayBeShared || address === null || address < start || address >= end) return value;
    const symbol = this.#read(entry);
    const shared = symbol?.address === address ? inEffect(symbol, this.#module).address : null;
    return shared === null ? value : value.domain.at(shared, value.type);
  }

  /** The value of what an entry outside the function declares or defines. Null leaves it to the module's scope. */
  declaredBy(entry: Entry): Value | null {
    if (entry.tag === TAG.template_value_parameter) return this.variable(entry);
    // A plain C name is all that the linker goes by, and a recording then notes it once for all frames.
    if (entry.unit.language === "c" && isExternal(entry) && linkageNameOf(entry) === entry.name) return null;
    const symbol = cached(this.#definitions, entry, () => this.#definitionOf(entry));
    if (symbol) return this.#valueOf(symbol);
    if (entry.holderOf(AT.const_value).has(AT.const_value)) return this.variable(entry);
    const { reader } = this.#namespace;
    const type = entry.tag === TAG.subprogram ? reader.read(entry) : reader.typeOf(entry);
    const isOuterLocal = entry.has(AT.location) || entry.tag === TAG.formal_parameter;
    const reason = isOuterLocal ? "it belongs to the function around this one" : OPTIMISED_OUT;
    return this.#context.thread.domain.unavailable(type, reason);
  }

  #definitionOf(entry: Entry): CSymbol | null {
    const name = qualifiedName(entry) ?? "";
    const linkageName = linkageNameOf(entry);
    const parts = splitName(name);
    const isSame = (other: Entry): boolean =>
      other.origin.is(entry.origin) ||
      (isExternal(entry) && entry.tag !== TAG.subprogram && isExternal(other) && matchName(parts, other) === "exact");
    const own = this.#firstPlaced([entry, ...this.#candidates(entry.name ?? "", "symbols").filter(isSame)]);
    if (own) return inEffect(own, this.#module);
    if (entry.holderOf(AT.const_value).has(AT.const_value)) return null;
    // With link-time optimisation, a static's storage may be described in any unit.
    if (!isExternal(entry)) return this.#firstPlaced(entriesNamed(this.#namespace.debugInfo!, name, "symbols", isSame));
    const wanted = linkageName !== null && linkageName !== entry.name ? linkageName : name;
    const linked = symbolSeenFrom(this.#module, wanted);
    return linked && !lacksScopes(wanted, linked.name) ? linked : null;
  }

  #firstPlaced(entries: Iterable<Entry>): CSymbol | null {
    for (const entry of entries) {
      const isAutomatic = entry.tag === TAG.formal_parameter || this.#usesFrame(entry);
      const symbol = isAutomatic ? null : this.#read(entry);
      if (symbol && !symbol.unplaced) return symbol;
    }
    return null;
  }

  /** Whether an entry is a variable in the frame of some other function. */
  #usesFrame(entry: Entry): boolean {
    const tag = entry.parent?.tag;
    if (entry.tag !== TAG.variable || (tag !== TAG.subprogram && tag !== TAG.lexical_block)) return false;
    const symbol = this.#read(entry);
    return symbol?.address === null && symbol.threadOffset === undefined;
  }

  #candidates(name: string, group: "symbols" | "types"): Entry[] {
    const units = new Set([this.#subprogram.unit, this.#subprogram.origin.unit]);
    return [...units].flatMap((unit) => this.#namespace.debugInfo!.names.candidatesIn(unit, name, group));
  }

  #read(entry: Entry): CSymbol | null {
    const { reader: types, bias, module } = this.#namespace;
    return readSymbol(entry, { types, bias, module });
  }

  #valueOf(symbol: CSymbol): Value {
    const { thread } = this.#context;
    const { threadOffset } = symbol;
    const home = threadOffset === undefined ? undefined : moduleLabelled(this.#module.siblings, symbol.module);
    if (!home) return thread.domain.valueOfSymbol(symbol);
    return attempt(
      () => thread.domain.at(thread.threadLocal(home, threadOffset!), symbol.type),
      (error) =>
        thread.domain.unavailable(symbol.type, error instanceof UnavailableValue ? error.reason : error.message),
    );
  }
}
