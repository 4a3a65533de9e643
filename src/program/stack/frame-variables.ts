import { ambiguity, CHOOSE_BY_SCOPE, overloadAmbiguity } from "../../ctypes/name-choice.js";
import type { SourceLocation } from "../../ctypes/namespace.js";
import type { CType } from "../../ctypes/types.js";
import { checkUnambiguous, partAt, pathToBase } from "../../domain/c/base-casts.js";
import { withoutGlobalMark } from "../../domain/c/scope.js";
import type { Value } from "../../domain/value.js";
import { AT, TAG } from "../../dwarf/constants.js";
import type { Entry } from "../../dwarf/entry.js";
import { NameLookup, type Meaning, type Query } from "../../dwarf/name-lookup.js";
import { isNamespace } from "../../dwarf/namespaces.js";
import { qualifiedName } from "../../dwarf/qualified-names.js";
import { declaredIn, type Call } from "../../dwarf/scopes.js";
import { KEYWORDS } from "../../dwarf/types.js";
import { demangle } from "../../elf/demangle.js";
import { BoundedMap } from "../../support/bounded-map.js";
import { attempt } from "../../support/errors.js";
import { cached, lazy } from "../../support/lazy.js";
import type { ModuleNamespace } from "../modules/module-namespace.js";
import { capturesOf, isArtificial } from "./captures.js";
import type { FrameContext } from "./frame-context.js";
import { FrameGlobals } from "./frame-globals.js";
import type { FrameNames, Local } from "./frame.js";
import { linkageNameOf } from "./pc-info.js";

const VALUE_TAGS = new Set<number>([
  TAG.variable,
  TAG.formal_parameter,
  TAG.constant,
  TAG.enumerator,
  TAG.member,
  TAG.subprogram,
  TAG.template_value_parameter,
]);
const ALIAS_TAGS = new Set<number>([TAG.typedef, TAG.template_type_parameter]);
/** In these there is no `using`, so the index of the unit's names finds all that is outside a function. */
const WITHOUT_IMPORTS = ["c", "go", "rust"];
/** In these a local variable is not in scope until its declaration. */
const DECLARED_IN_ORDER = ["c", "c++", "go"];

function isVariable(entry: Entry): boolean {
  return (
    (entry.tag === TAG.variable || entry.tag === TAG.formal_parameter || entry.tag === TAG.constant) &&
    !entry.flag(AT.declaration) &&
    entry.name !== null
  );
}

function isValue(meaning: Meaning): boolean {
  return typeof meaning === "string" || VALUE_TAGS.has(meaning.tag);
}

function isFunction(meaning: Meaning): boolean {
  return typeof meaning !== "string" && meaning.tag === TAG.subprogram;
}

function isInstanceMember(meaning: Meaning): meaning is Entry {
  return (
    typeof meaning !== "string" &&
    meaning.tag === TAG.member &&
    !meaning.flag(AT.declaration) &&
    !meaning.flag(AT.external)
  );
}

/** A meaning's whole name, which for a function has its parameters. */
function titleOf(meaning: Meaning): string {
  if (typeof meaning === "string") return meaning;
  return (isFunction(meaning) && demangle(linkageNameOf(meaning) ?? "")) || (qualifiedName(meaning) ?? "?");
}

/** The names that the code of one frame can use: its blocks, its captures, `this`, its namespaces and its unit. */
export class FrameVariables implements FrameNames {
  readonly #call: Call;
  readonly #context: FrameContext;
  readonly #namespace: ModuleNamespace;
  readonly #lookup: () => NameLookup;
  readonly #globals = lazy(() => new FrameGlobals(this.#call[0], this.#context));
  readonly #meanings = lazy(() => new BoundedMap<string, Meaning[]>());
  readonly #types = lazy(() => new BoundedMap<string, CType | null>());
  /** Innermost block first. */
  readonly #variables = lazy(() => this.#salvage(() => this.#call.toReversed().flatMap(declaredIn).filter(isVariable)));

  /** `place` is the line that is running. */
  constructor(call: Call, context: FrameContext, place: SourceLocation | null) {
    this.#call = call;
    this.#context = context;
    this.#namespace = context.code.module.namespace!;
    this.#lookup = lazy(() => new NameLookup(call, place));
  }

  locals(kind?: "argument"): Local[] {
    const describe = (name: string, kind: Local["kind"], value: Value): Local => ({
      name,
      kind,
      type: value.type,
      value,
    });
    const described = (kind: Local["kind"], entries: Entry[]): Local[] =>
      entries.map((entry) => describe(entry.name!, kind, this.#globals().variable(entry)));
    const variables = this.#variables();
    const parameters = described(
      "argument",
      variables.filter(({ tag }) => tag === TAG.formal_parameter),
    );
    if (kind) return parameters;
    return [
      ...parameters,
      ...described(
        "local",
        variables.filter((entry) => entry.tag !== TAG.formal_parameter && !isArtificial(entry)),
      ),
      ...[...this.#captures()].map(([name, value]) => describe(name, "local", value)),
    ];
  }

  findValue(name: string): Value | null {
    const meanings = cached(this.#meanings(), name, () => this.#meaningsOf(name));
    const [first] = meanings;
    const isOwn = typeof first === "object" && this.#isOwn(first) && !isArtificial(first);
    const captured = isOwn ? undefined : this.#captures().get(name);
    if (captured || first === undefined) return captured ?? null;
    if (isInstanceMember(first)) return this.#memberOfThis(name, meanings.filter(isInstanceMember));
    const titles = meanings.length > 1 && this.#hasImports ? [...new Set(meanings.map(titleOf))] : [];
    if (titles.length > 1) {
      if (meanings.every(isFunction)) throw overloadAmbiguity(name, titles);
      throw ambiguity(name, `${titles.length} scopes that are in use here have that name. ${CHOOSE_BY_SCOPE}`, titles);
    }
    if (typeof first === "string") return this.#globals().named(first);
    return this.#isOwn(first) ? this.#globals().variable(first) : this.#globals().declaredBy(first);
  }

  findType(name: string): CType | null {
    return cached(this.#types(), name, () => this.#typeCalled(name));
  }

  #typeCalled(name: string): CType | null {
    const [, keyword, tag] = /^(?:(struct|class|union|enum) )?(.*)$/s.exec(name)!;
    const accepts = (entry: Entry): boolean => {
      const own = KEYWORDS.get(entry.tag);
      if (keyword) return own?.replace("class", "struct") === keyword.replace("class", "struct");
      return ALIAS_TAGS.has(entry.tag) || (own !== undefined && entry.unit.language !== "c");
    };
    const inModule = (qualified: string): CType | null =>
      this.#namespace.definition(keyword ? `${keyword} ${qualified}` : qualified);
    const { reader } = this.#namespace;
    const types = this.#find(tag, "types", { accepts, exists: () => false }, (other) => inModule(other) !== null).map(
      (meaning) => {
        if (typeof meaning === "string") return inModule(meaning)!;
        return meaning.tag === TAG.template_type_parameter ? reader.typeOf(meaning) : reader.read(meaning);
      },
    );
    if (types.length > 1 && this.#hasImports && new Set(types.map(({ resolved }) => resolved.name)).size > 1) {
      const names = [...new Set(types.map((type) => type.name))];
      throw ambiguity(name, `${names.length} types that are in use here have that name. ${CHOOSE_BY_SCOPE}`, names);
    }
    return types[0] ?? null;
  }

  valueNames(): string[] {
    return [...new Set([...this.#variables().map((entry) => entry.name!), ...this.#captures().keys()])];
  }

  get #hasImports(): boolean {
    return !WITHOUT_IMPORTS.includes(this.#call[0].origin.unit.language);
  }

  #isOwn(entry: Entry): boolean {
    return this.#variables().some((variable) => variable.is(entry));
  }

  #captures(): Map<string, Value> {
    const find = (): Map<string, Value> =>
      capturesOf(this.#call[0], this.#variables(), (entry) => this.#globals().variable(entry));
    return new Map(this.#salvage(() => [...find()]));
  }

  /** The values that `name` means; none if it is nothing, or if the nearest thing of that name is a type. */
  #meaningsOf(name: string): Meaning[] {
    const globals = this.#globals();
    const query: Query = {
      accepts: (entry) =>
        isValue(entry) ||
        ALIAS_TAGS.has(entry.tag) ||
        (this.#hasImports && (KEYWORDS.has(entry.tag) || isNamespace(entry))),
      exists: (qualified) => globals.isLinked(qualified),
    };
    const all = this.#find(name, "symbols", query, (qualified) => globals.isAnywhere(qualified)).filter(isValue);
    const isLocal = typeof all[0] === "object" && all[0].tag === TAG.variable && this.#isOwn(all[0]);
    if (!isLocal || !DECLARED_IN_ORDER.includes(this.#call[0].origin.unit.language)) return all;
    // Before its declaration, a local's name still means any variable that it is going to hide.
    const earlier = this.#find(name, "symbols", { ...query, skipsLater: true }).filter(isValue);
    return earlier.length > 0 && !earlier.some(isFunction) ? earlier : all;
  }

  /** Looks through the scopes in force. `isAnywhere` may be slow, so it is asked only if that finds nothing. */
  #find(name: string, group: "symbols" | "types", query: Query, isAnywhere?: Query["exists"]): Meaning[] {
    const lookup = this.#lookup();
    return this.#salvage(() => {
      if (this.#hasImports) {
        if (!isAnywhere) return lookup.find(name, query);
        const found = lookup.hasTypeUnits ? [] : lookup.find(name, query);
        return found.length > 0 ? found : lookup.find(name, { ...query, exists: isAnywhere });
      }
      const local = name.includes("::") ? [] : lookup.inBlocks(name, query);
      const indexed = local.length > 0 ? local : this.#globals().inUnit(name, group).filter(query.accepts);
      const isMoved = indexed.length === 0 && lookup.hasPartialUnits;
      const found = isMoved ? lookup.find(name, { ...query, exists: () => false }) : indexed;
      const plain = withoutGlobalMark(name);
      const mayBeInLibrary = group === "types" && found.length === 0 && !this.#context.code.module.isExecutable;
      return mayBeInLibrary && isAnywhere?.(plain) ? [plain] : found;
    });
  }

  /** One of `members`, which a name found in the classes around the function, in the object that it was called on. */
  #memberOfThis(name: string, members: readonly Entry[]): Value {
    const [member] = members;
    const { domain } = this.#context.thread;
    const missing = (reason: string): Value => domain.unavailable(this.#namespace.reader.typeOf(member), reason);
    const self = this.findValue("this");
    const pointer = self?.type.resolved;
    if (!self || pointer?.kind !== "pointer") return missing("it is a member, and there is no object here");
    const object = attempt(
      () => self.deref(),
      () => domain.unavailable(pointer.target, self.place.kind === "missing" ? self.place.reason : "this is not known"),
    );
    // A member of an anonymous union has no class name of its own to go by.
    const owner = members.length === 1 && member.parent?.name ? qualifiedName(member.parent) : null;
    const path = owner === null ? [] : pathToBase(object.type, owner);
    if (!path) return missing(`it is a member of ${owner}, and there is no such object here`);
    const part = partAt(object, path);
    checkUnambiguous(part.type, member.name ?? name);
    return part.field(member.name ?? name);
  }

  #salvage<T>(read: () => T[]): T[] {
    return this.#namespace.debugInfo!.salvage([], read);
  }
}
