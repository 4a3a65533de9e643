// The run-time class of a C++ object, from the name of the vtable that it points to, as the Itanium ABI lays that out.
import { comparableName, shortName } from "../../ctypes/short-names.js";
import { symbolHolding } from "../../ctypes/symbol-extent.js";
import { isStruct, type CType } from "../../ctypes/types.js";
import type { Domain } from "../../domain/domain.js";
import { UndescribedClass, type ClassFinder } from "../../domain/printers/dynamic.js";
import { wordAt } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { LIMITS } from "../../support/limits.js";
import { hex } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { tagOf, valueAt } from "../layout.js";

const MOST_SLOTS = 16;

/** "perhaps" is for a class that is only declared, or has such a base, as clang leaves those of other libraries. */
type HasVtable = "yes" | "perhaps" | "no";

const answers = new WeakMap<CType, HasVtable>();
const classes = new WeakMap<Domain, Map<string, CType | null>>();

function hasVtable({ resolved: type }: CType, depth = 0): HasVtable {
  if (type.kind !== "struct" || type.language !== "c++" || depth > LIMITS.nesting) return "no";
  return cached(answers, type, () => {
    // A recording has only the members that were looked at.
    const fields = attempt(
      () => type.body?.fields,
      () => [],
    );
    if (!fields) return /^std::(__\w+::)?exception$/.test(tagOf(type)) ? "yes" : "perhaps";
    if (fields.some(({ name }) => name?.startsWith("_vptr"))) return "yes";
    const ofBases = fields.filter(({ base }) => base).map((field) => hasVtable(field.type, depth + 1));
    return ofBases.includes("yes") ? "yes" : ofBases.includes("perhaps") ? "perhaps" : "no";
  });
}

function isOrDerivesFrom(type: CType, base: string, depth = 0): boolean {
  if (tagOf(type) === base) return true;
  return (
    depth < LIMITS.nesting && type.fields.some((field) => field.base && isOrDerivesFrom(field.type, base, depth + 1))
  );
}

/** The classes whose methods are in a vtable. Only these tell apart classes of one name, or find a function's own. */
function* classesOfMethods(domain: Domain, table: bigint): Iterable<CType> {
  for (let slot = 0; slot < MOST_SLOTS; slot++) {
    const method = attempt(
      () => domain.symbolAt(wordAt(domain, table, slot * domain.abi.pointerSize))?.type.resolved,
      () => null,
    );
    const self = method?.kind === "function" ? method.parameters[0]?.type.resolved : null;
    if (self?.kind === "pointer" && isStruct(self.target.resolved)) yield self.target.resolved;
  }
}

function findClass(domain: Domain, name: string, table: bigint, base: string | null): CType | null {
  const wanted = comparableName(name);
  // DWARF leaves the function out of the name of a class that is inside one.
  const isNamed = (type: CType): boolean => `::${wanted}`.endsWith(`::${comparableName(tagOf(type))}`);
  const fits = (type: CType): boolean =>
    type.knownSize !== null && isNamed(type) && (base === null || isOrDerivesFrom(type, base));
  const isPrivate = name.includes("(anonymous namespace)");
  // A program has one class of each public name, so the first will do, and the other modules need not be indexed.
  for (const type of isPrivate ? [] : domain.namespace.typesNamed(name)) if (fits(type)) return type;
  for (const type of classesOfMethods(domain, table)) if (fits(type)) return type;
  const local = domain.findTypes(isPrivate ? name : name.replace(/^.*::(?=\w+$)/s, "")).filter(fits);
  const isOneClass = local.every((type) => type.knownSize === local[0].knownSize && type.file === local[0].file);
  return isOneClass ? (local[0] ?? null) : null;
}

/** The name of the class whose vtable `table` points into, or null. */
function vtableOwner(domain: Domain, table: bigint): string | null {
  // A vtable with no functions ends where its pointers point.
  const symbol = table > 0n ? symbolHolding(domain, table - 1n)?.symbol.name : undefined;
  const [, braced, worded] = /^(?:\{vtable\((.*)\)\}|vtable for (.*))$/s.exec(symbol ?? "") ?? [];
  return braced ?? worded ?? null;
}

/** How far the start of the whole object is from the part that points to `table`. */
function offsetToTop(domain: Domain, table: bigint): bigint {
  const { pointerSize } = domain.abi;
  return BigInt.asIntN(pointerSize * 8, wordAt(domain, table - BigInt(2 * pointerSize)));
}

function knownClass(domain: Domain, name: string, table: bigint, base: string | null): CType | null {
  const known = cached(classes, domain, () => new Map<string, CType | null>());
  return cached(known, `${table} ${name} ${base}`, () => findClass(domain, name, table, base));
}

/**
 * The class whose objects start with a pointer to `table`; null if that is no primary vtable. `type` is null where
 * there is no debug info.
 */
export function classWithVtable(domain: Domain, table: bigint): { name: string; type: CType | null } | null {
  const name = table % BigInt(domain.abi.pointerSize) === 0n ? vtableOwner(domain, table) : null;
  const isPrimary = attempt(
    () => name !== null && offsetToTop(domain, table) === 0n,
    () => false,
  );
  return name !== null && isPrimary ? { name: shortName(name), type: knownClass(domain, name, table, null) } : null;
}

function wholeObject(object: Value): Value {
  const { domain } = object;
  const table = wordAt(domain, object.address!);
  const name = vtableOwner(domain, table);
  const problem = `The run-time type of the object at ${hex(object.address!)} is not known`;
  if (name === null) {
    const cause = "it may be freed, overwritten or unconstructed";
    throw new SeicentoError(`${problem}: ${hex(table)} is no class's vtable, so ${cause}`);
  }
  const base = tagOf(object.type);
  if (comparableName(name) === comparableName(base)) return object;
  const type = knownClass(domain, name, table, base);
  if (type) return valueAt(domain, object.address! + offsetToTop(domain, table), type);
  const [own, declared] = [name, base].map((spelling) => visible(shortName(spelling)));
  throw new UndescribedClass(
    `${problem}: it has the vtable of ${own}, which no debug info derives from ${declared}`,
    own,
  );
}

/** Finds the whole of a C++ object that has virtual functions or bases. */
export const VTABLE_FINDER: ClassFinder = {
  serves: (type) => hasVtable(type) !== "no",
  whole(object) {
    if (hasVtable(object.type) === "yes") return wholeObject(object);
    return attempt(
      () => wholeObject(object),
      () => object,
    );
  },
};
