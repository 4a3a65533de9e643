import { LIMITS } from "../support/limits.js";
import { AT, TAG } from "./constants.js";
import type { Entry } from "./entry.js";

const ANONYMOUS = "(anonymous namespace)";
const SCOPES = new Set<number>([
  TAG.namespace,
  TAG.module,
  TAG.structure_type,
  TAG.class_type,
  TAG.union_type,
  TAG.enumeration_type,
]);

/** One enclosing scope. An `optional` one may be left out of a name: an unscoped enum, an inline or unnamed namespace. */
interface ScopeName {
  readonly name: string;
  readonly optional: boolean;
  readonly isEnum: boolean;
  /** dwz does not copy the mark of an inline namespace into a partial unit. */
  readonly mayBeInline: boolean;
}

/** A name that a user gave, split at each `::` outside brackets. */
export function splitName(name: string): string[] {
  const parts = [""];
  let depth = 0;
  for (const piece of name.split(/(::|->|[<>()[\]{}])/)) {
    if (piece === "::" && depth <= 0) parts.push("");
    else parts[parts.length - 1] += piece;
    depth += /^[<([{]$/.test(piece) ? 1 : /^[>)\]}]$/.test(piece) ? -1 : 0;
  }
  return parts.filter(Boolean);
}

/** The scopes around an entry, outermost first. */
function scopesOf(entry: Entry): ScopeName[] {
  const scopes: ScopeName[] = [];
  if (["c", "go"].includes(entry.origin.unit.language)) return scopes;
  for (
    let scope = entry.origin.parent;
    scope && SCOPES.has(scope.tag) && scopes.length < LIMITS.nesting;
    scope = scope.origin.parent
  ) {
    // With type units, a class may be only a stub whose name and scope are elsewhere.
    scope = scope.reference(AT.signature) ?? scope;
    const { name, tag } = scope;
    const isEnum = tag === TAG.enumeration_type;
    const isInline = scope.flag(AT.export_symbols) || /^__(cxx11|\d)$/.test(name ?? "");
    const optional = name === null || isInline || (isEnum && !scope.flag(AT.enum_class));
    const mayBeInline = tag === TAG.namespace && scope.unit.root.tag === TAG.partial_unit;
    if (name !== null || tag === TAG.namespace)
      scopes.unshift({ name: name ?? ANONYMOUS, optional, isEnum, mayBeInline });
  }
  return scopes;
}

/** An entry's name with the namespaces and classes around it, as in `geo::Shape::area`. */
export function qualifiedName(entry: Entry): string | null {
  const { name } = entry;
  if (name === null) return null;
  const written = scopesOf(entry).filter((scope) => !(scope.isEnum && scope.optional));
  return [...written.map((scope) => scope.name), name].join("::");
}

/** Evens out how compilers and people space and spell template arguments. */
function plain(name: string): string {
  if (!/[ <]/.test(name)) return name;
  return name
    .replace(/\b(long long|long|short) unsigned int\b/g, "unsigned $1")
    .replace(/([<,(] ?)([\w: ]+) const\b/g, "$1const $2")
    .replace(/\b(long|short) int\b/g, "$1")
    .replace(/\b(\d+)[uUlL]+\b/g, "$1")
    .replace(/\s+/g, "");
}

/** "exact" if a name means this entry; "loose" if it would with outer scopes or trailing template arguments added. */
export function matchName(wanted: readonly string[], entry: Entry): "exact" | "loose" | null {
  let loose = false;
  const same = (part: string, name: string): boolean => {
    const [short, full] = [plain(part), plain(name)];
    if (short === full) return true;
    const hasDefaults = short.endsWith(">") && full.startsWith(`${short.slice(0, -1)},`);
    loose ||= hasDefaults;
    return hasDefaults;
  };
  if (!same(wanted[wanted.length - 1], entry.name ?? "")) return null;
  let left = wanted.length - 1;
  for (const scope of scopesOf(entry).reverse()) {
    if (left > 0 && same(wanted[left - 1], scope.name)) left--;
    else if (scope.optional) continue;
    else if (left > 0 && scope.mayBeInline) loose = true;
    else return left === 0 ? "loose" : null;
  }
  return left > 0 ? null : loose ? "loose" : "exact";
}
