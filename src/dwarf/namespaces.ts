// The namespaces of one unit, as a tree. A namespace may be opened many times, and dwz moves parts to other units.
import { cached, lazy } from "../support/lazy.js";
import { LIMITS } from "../support/limits.js";
import { AT, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import type { Unit } from "./unit.js";

const TREES_KEPT = 4;

/** Whether an entry is a C++ namespace or a Fortran module. */
export function isNamespace({ tag }: Entry): boolean {
  return tag === TAG.namespace || tag === TAG.module;
}

/** A name without its template arguments. */
export function bareName(name: string): string {
  return name.startsWith("operator") ? name : name.replace(/\s*<.*/s, "");
}

/** What an entry imports, through any chain of aliases; the entry itself if it imports nothing. */
export function importedBy(entry: Entry): Entry | null {
  let target: Entry | null = entry;
  for (
    let links = 0;
    target && (target.tag === TAG.imported_declaration || target.tag === TAG.imported_module);
    links++
  )
    target = links < LIMITS.nesting ? target.reference(AT.import) : null;
  return target?.reference(AT.signature) ?? target;
}

/** What some entries declare, by name, and the `using` directives among them. */
export class Declarations {
  readonly directives: Entry[] = [];
  /** Whether some types are in type units, where not all of them are mentioned here. */
  hasTypeUnits = false;
  readonly #byName = new Map<string, Entry[]>();

  constructor(entries: Iterable<Entry>) {
    for (const entry of entries) {
      this.hasTypeUnits ||= entry.has(AT.signature);
      if (entry.tag === TAG.imported_module) this.directives.push(entry);
      else this.#add(entry);
      if (entry.tag === TAG.enumeration_type && !entry.flag(AT.enum_class))
        for (const enumerator of entry.children()) this.#add(enumerator);
    }
  }

  /** The entries called `name`, whatever their template arguments. An import is given as itself. */
  named(name: string): readonly Entry[] {
    return this.#byName.get(bareName(name)) ?? [];
  }

  #add(entry: Entry): void {
    const target = entry.tag === TAG.imported_declaration ? entry.reference(AT.import) : null;
    const name = entry.name ?? (target?.reference(AT.signature) ?? target)?.name;
    if (name) cached(this.#byName, bareName(name), (): Entry[] => []).push(entry);
  }
}

/** The children of a unit's root, with those of the partial units that it imports in their places. */
function* topLevelOf(root: Entry, seen = new Set([root.unit])): Iterable<Entry> {
  for (const child of root.children()) {
    const imported = child.tag === TAG.imported_unit ? child.reference(AT.import) : null;
    const isNew = imported?.tag === TAG.partial_unit && seen.size < seen.add(imported.unit).size;
    if (isNew) yield* topLevelOf(imported, seen);
    else yield child;
  }
}

/** One namespace, or the global scope, as far as one unit describes it. */
export class NamespaceScope {
  static #recent: { unit: Unit; tree: NamespaceScope }[] = [];
  /** Its qualified name and `::`, as a symbol would have them. */
  readonly prefix: string;
  readonly #contents: () => { declarations: Declarations; inner: Map<string, Entry[]> };
  readonly #children = new Map<string, NamespaceScope>();

  private constructor(
    readonly parent: NamespaceScope | null,
    name: string,
    entries: () => Iterable<Entry>,
  ) {
    this.prefix = (parent?.prefix ?? "") + (name && `${name}::`);
    this.#contents = lazy(() => {
      // A definition may lie outside the scope of the declaration that it completes.
      const own = [...entries()].filter((entry) => !entry.has(AT.specification) && !entry.has(AT.abstract_origin));
      const inner = new Map<string, Entry[]>();
      for (const entry of own.filter(isNamespace)) cached(inner, entry.name ?? "", (): Entry[] => []).push(entry);
      return { declarations: new Declarations(own), inner };
    });
  }

  /** The global scope of a unit. A tree holds on to its unit's bytes, so only a few are kept. */
  static of(unit: Unit): NamespaceScope {
    const known = this.#recent.find((recent) => recent.unit === unit);
    if (known) return known.tree;
    const tree = new NamespaceScope(null, "", () => topLevelOf(unit.root));
    this.#recent = [{ unit, tree }, ...this.#recent].slice(0, TREES_KEPT);
    return tree;
  }

  get declarations(): Declarations {
    return this.#contents().declarations;
  }

  /** Itself and the inline and unnamed namespaces inside it, whose members count as its own. */
  withInline(): NamespaceScope[] {
    const isInline = (body: Entry): boolean => body.name === null || body.flag(AT.export_symbols);
    const inline = [...this.#contents().inner].filter(([, bodies]) => bodies.some(isInline));
    return [this, ...inline.flatMap(([name]) => this.#child(name).withInline())];
  }

  /** Itself and the namespaces around it, innermost first. */
  outwards(): NamespaceScope[] {
    return [this, ...(this.parent?.outwards() ?? [])];
  }

  /** In the global scope, the namespace that `entry` is a body of, though it may be in another unit. */
  scopeOf(entry: Entry): NamespaceScope {
    const { parent } = entry;
    return (parent && isNamespace(parent) ? this.scopeOf(parent) : this).#child(entry.name ?? "");
  }

  #child(name: string): NamespaceScope {
    const entries = (): Entry[] => (this.#contents().inner.get(name) ?? []).flatMap((body) => [...body.children()]);
    return cached(this.#children, name, () => new NamespaceScope(this, name, entries));
  }
}
