// Looks a name up as the compiler did at one place in a function: through blocks, classes, namespaces and `using`.
import type { SourceLocation } from "../ctypes/namespace.js";
import { lazy } from "../support/lazy.js";
import { checkNesting, LIMITS } from "../support/limits.js";
import { AT, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import { typeEntries } from "./index/lookup.js";
import { bareName, Declarations, importedBy, isNamespace, NamespaceScope } from "./namespaces.js";
import { matchName, qualifiedName, splitName } from "./qualified-names.js";
import { declaredIn, type Call } from "./scopes.js";
import { KEYWORDS } from "./types.js";
import type { Unit } from "./unit.js";

/** An entry, or the qualified name of something that the unit does not describe. */
export type Meaning = Entry | string;

/** What is looked for. */
export interface Query {
  /** Whether an entry could be meant. One that could not hides nothing. */
  accepts(entry: Entry): boolean;
  /** Whether a qualified name is known from elsewhere, since compilers leave out most that a unit only declares. */
  exists(qualifiedName: string): boolean;
  /** Passes over the variables that are declared after the current line. */
  readonly skipsLater?: boolean;
}

/** A block or function, a class or enum, or a namespace. */
type Scope = Declarations | Entry | NamespaceScope;

const ALIAS_TAGS = new Set<number>([TAG.typedef, TAG.template_type_parameter, TAG.const_type, TAG.volatile_type]);
/** The names before a `::` can only be those of namespaces and types. */
const SCOPE_QUERY: Query = {
  accepts: (entry) => isNamespace(entry) || KEYWORDS.has(entry.tag) || ALIAS_TAGS.has(entry.tag),
  exists: () => false,
};

/** The unit in which a function was written. Its entry may be in a unit made by the linker or by dwz. */
export function homeUnitOf(subprogram: Entry): Unit {
  let home = subprogram.unit;
  let entry: Entry | null = subprogram;
  for (let links = 0; entry && links < LIMITS.nesting; links++, entry = entry.completes)
    if (entry.unit.root.tag === TAG.compile_unit) home = entry.unit;
  return home;
}

/** The class or enum that a type is another name for, with its members; null for any other type. */
function definitionOf(type: Entry | null, depth = 0): Entry | null {
  checkNesting(depth, "A chain of typedefs");
  const entry = type?.reference(AT.signature) ?? type;
  if (!entry || !KEYWORDS.has(entry.tag))
    return entry && ALIAS_TAGS.has(entry.tag) ? definitionOf(entry.type, depth + 1) : null;
  const name = entry.flag(AT.declaration) && qualifiedName(entry);
  const [definition] = name ? typeEntries(entry.unit.file.debugInfo, name, false) : [];
  return definition && KEYWORDS.has(definition.tag) ? definition : entry;
}

/** The members of a class, with those of its anonymous unions and structs. */
function membersOf(type: Entry, depth = 0): Entry[] {
  checkNesting(depth, "A chain of anonymous members");
  return [...type.children()].flatMap((child) => {
    const anonymous = child.tag === TAG.member && child.name === null ? definitionOf(child.type) : null;
    return anonymous ? membersOf(anonymous, depth + 1) : [child];
  });
}

function isInFunction({ parent }: Entry): boolean {
  return parent?.tag === TAG.subprogram || parent?.tag === TAG.lexical_block || parent?.tag === TAG.inlined_subroutine;
}

/** Whether an entry has the template arguments that `name` has. Those of a function may be left out. */
function hasArgumentsOf(name: string, entry: Entry): boolean {
  if (name !== bareName(name)) return matchName([name], entry) !== null;
  return entry.tag === TAG.subprogram || bareName(entry.name ?? "") === (entry.name ?? "");
}

/** The scopes that are in force at one place in a function. */
export class NameLookup {
  readonly #call: Call;
  readonly #place: SourceLocation | null;
  readonly #blocks = lazy(() => this.#call.toReversed().map((block) => new Declarations(declaredIn(block))));
  readonly #global = lazy(() => NamespaceScope.of(homeUnitOf(this.#call[0])));
  /** Innermost first. */
  readonly #scopes = lazy((): Scope[] => [...this.#blocks(), ...this.#scopesAround(this.#call[0])]);
  readonly #classes = new Map<string, { declarations: Declarations; bases: Entry[] }>();

  constructor(call: Call, place: SourceLocation | null) {
    this.#call = call;
    this.#place = place;
  }

  /** Whether types that the code uses may be described only in other units. */
  get hasTypeUnits(): boolean {
    return this.#global().declarations.hasTypeUnits;
  }

  /** Whether dwz has moved some of the unit to others, which its index of names then leaves out. */
  get hasPartialUnits(): boolean {
    const [first] = homeUnitOf(this.#call[0]).root.children();
    return first?.tag === TAG.imported_unit;
  }

  /** What an unqualified name means in the function's own blocks. */
  inBlocks(name: string, query: Query): Entry[] {
    for (const block of this.#blocks()) {
      const found = this.#declaredAs(block, name, query);
      if (found.length > 0) return found;
    }
    return [];
  }

  /** What `name` means. Several meanings are overloads, declarations of one thing, or an ambiguity. */
  find(name: string, query: Query): Meaning[] {
    const parts = splitName(name).map((part) => part.trim());
    if (parts.length === 0) return [];
    const queryFor = (index: number): Query => (index === parts.length - 1 ? query : SCOPE_QUERY);
    const isGlobal = name.startsWith("::");
    let scope: Scope | null = isGlobal ? this.#global() : null;
    for (const [index, part] of parts.entries()) {
      const found: Meaning[] = scope
        ? this.#inside(scope, part, queryFor(index))
        : this.#unqualified(part, queryFor(index));
      if (index === parts.length - 1) return found;
      const inner = found.length > 0 ? this.#asScope(found[0] as Entry) : null;
      if (!inner) return this.#undescribed(scope, parts.slice(index).join("::"), query);
      scope = inner;
    }
    return [];
  }

  /** A name whose first scope the unit says nothing of. */
  #undescribed(scope: Scope | null, rest: string, query: Query): Meaning[] {
    const onlyElsewhere = { accepts: () => false, exists: query.exists };
    return scope ? this.#inside(scope, rest, onlyElsewhere) : this.#unqualified(rest, onlyElsewhere);
  }

  #asScope(entry: Entry): Scope | null {
    return isNamespace(entry) ? this.#global().scopeOf(entry) : definitionOf(entry);
  }

  /** The scopes around a function. A lambda's or local class's include the function that it was written in. */
  #scopesAround(subprogram: Entry): Scope[] {
    const scopes: Scope[] = [];
    for (let entry = subprogram.origin.parent; entry?.parent; entry = entry.origin.parent) {
      checkNesting(scopes.length, "A DWARF entry");
      entry = entry.reference(AT.signature) ?? entry;
      if (isNamespace(entry)) return [...scopes, ...this.#global().scopeOf(entry).outwards()];
      scopes.push(KEYWORDS.has(entry.tag) ? definitionOf(entry)! : new Declarations(declaredIn(entry)));
    }
    return [...scopes, this.#global()];
  }

  /** In C++, the names that a directive brings in count as members of the nearest namespace around both it and them. */
  #unqualified(name: string, query: Query): Meaning[] {
    const scopes = this.#scopes();
    const innermost = scopes.find((scope) => scope instanceof NamespaceScope)!;
    const levels = new Map<NamespaceScope, Scope>();
    const isCpp = this.#call[0].origin.unit.language === "c++";
    for (const scope of scopes) {
      const around = (scope instanceof NamespaceScope ? scope : innermost).outwards();
      const pending = this.#nominatedBy(scope);
      for (const nominated of pending) {
        if (levels.has(nominated)) continue;
        levels.set(nominated, isCpp ? nominated.outwards().find((outer) => around.includes(outer))! : scope);
        pending.push(...this.#nominatedBy(nominated));
      }
      const joined = [...levels].flatMap(([nominated, level]) => (level === scope ? [nominated] : []));
      const found = [scope, ...joined].flatMap((each) => this.#directlyIn(each, name, query));
      // What is only known from elsewhere need not have been declared here, so it makes nothing ambiguous.
      const described = found.filter((meaning) => typeof meaning !== "string");
      if (found.length > 0) return described.length > 0 ? described : found;
    }
    return [];
  }

  /** After `scope::`, directives count only if the scope has no such member itself. */
  #inside(scope: Scope, name: string, query: Query, seen = new Set<Scope>()): Meaning[] {
    if (seen.size === seen.add(scope).size) return [];
    const own = this.#directlyIn(scope, name, query);
    return own.length > 0 ? own : this.#nominatedBy(scope).flatMap((other) => this.#inside(other, name, query, seen));
  }

  #directlyIn(scope: Scope, name: string, query: Query): Meaning[] {
    if (scope instanceof Declarations) return this.#declaredAs(scope, name, query);
    if (!(scope instanceof NamespaceScope)) return this.#inClass(scope, name, query);
    const namespaces = scope.withInline();
    const described = namespaces.flatMap(({ declarations }) => this.#declaredAs(declarations, name, query));
    if (described.length > 0) return described;
    return [...new Set(namespaces.map(({ prefix }) => prefix + name))].filter(query.exists).slice(0, 1);
  }

  #inClass(type: Entry, name: string, query: Query, depth = 0): Meaning[] {
    checkNesting(depth, "A chain of base classes");
    const { declarations, bases } = this.#classOf(type);
    // A class's own name means the class, and not its constructors.
    if (type.name !== null && bareName(type.name) === name && type.tag !== TAG.enumeration_type)
      return query.accepts(type) ? [type] : [];
    const own = this.#declaredAs(declarations, name, query);
    if (own.length > 0) return own;
    const className = type.name && qualifiedName(type);
    if (className && query.exists(`${className}::${name}`)) return [`${className}::${name}`];
    return bases.flatMap((base) => this.#inClass(base, name, query, depth + 1));
  }

  #classOf(type: Entry): { declarations: Declarations; bases: Entry[] } {
    const key = `${type.unit.header.start} ${type.offset} ${type.name}`;
    let known = this.#classes.get(key);
    if (!known) {
      const members = membersOf(type);
      const bases = members.flatMap((member) => (member.tag === TAG.inheritance && definitionOf(member.type)) || []);
      this.#classes.set(key, (known = { declarations: new Declarations(members), bases }));
    }
    return known;
  }

  /** The entries that a scope declares as `name`, with `using` declarations, aliases and `using enum` followed. */
  #declaredAs(declarations: Declarations, name: string, query: Query): Entry[] {
    const enumerators = this.#targetsOf(declarations.directives)
      .filter(({ tag }) => tag === TAG.enumeration_type)
      .flatMap((type) => [...definitionOf(type)!.children()].filter((child) => child.name === name));
    const declared = declarations.named(name).filter((entry) => {
      if (entry.tag === TAG.imported_declaration) return !this.#isLaterImport(entry);
      return !(query.skipsLater && entry.tag === TAG.variable && this.#isLater(entry) && isInFunction(entry));
    });
    const entries = [...declared.flatMap((entry) => importedBy(entry) ?? []), ...enumerators];
    return entries.filter((entry) => query.accepts(entry) && hasArgumentsOf(name, entry));
  }

  #nominatedBy(scope: Scope): NamespaceScope[] {
    const holders =
      scope instanceof NamespaceScope ? scope.withInline().map(({ declarations }) => declarations) : [scope];
    const directives = holders.flatMap((holder) => (holder instanceof Declarations ? holder.directives : []));
    return this.#targetsOf(directives)
      .filter(isNamespace)
      .map((entry) => this.#global().scopeOf(entry));
  }

  #targetsOf(directives: readonly Entry[]): Entry[] {
    return directives.flatMap((directive) => (!this.#isLaterImport(directive) && importedBy(directive)) || []);
  }

  /** In a class, order does not matter. In a function, gcc gives each `using` the line on which its block ends. */
  #isLaterImport(entry: Entry): boolean {
    if (!this.#isLater(entry) || KEYWORDS.has(entry.parent?.tag ?? 0)) return false;
    return !isInFunction(entry) || entry.unit.producer.includes("clang");
  }

  /** Whether an entry comes further down the file that is running. */
  #isLater(entry: Entry): boolean {
    const line = entry.holderOf(AT.decl_line).number(AT.decl_line) ?? 0;
    return line > (this.#place?.line || Infinity) && entry.file(AT.decl_file) === this.#place!.file;
  }
}
