import { namedTypes, typeChange } from "../ctypes/changes.js";
import { checkNamespace, joinNamespaces, shiftNamespace } from "../ctypes/combined-namespaces.js";
import { isTagged, partsOf, TypeComparer, typeNamesEqual, typesEqual } from "../ctypes/equality.js";
import type { Namespace } from "../ctypes/namespace.js";
import { isAnonymous } from "../ctypes/spelling.js";
import { isStruct, type CType } from "../ctypes/types.js";
import { htmlToText } from "../display/render/html.js";
import { memberLines } from "../display/diff/type-diff.js";
import { toNames } from "../domain/names/printer.js";
import type { DomainOrFile } from "../domain/subject.js";
import { SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import { namespaceOf } from "./domains.js";
import { integerIn, type CValue } from "./integers.js";

type Names = Namespace | DomainOrFile;

function typesIn(ns: Names): CType[] {
  return [...checkNamespace(namespaceOf(ns)).allTypes()];
}

function printLines(lines: readonly string[]): null {
  process.stdout.write(lines.map((line) => `${line}\n`).join(""));
  return null;
}

/** Prints the name of every type. */
export function all_types(ns: Names): null {
  return printLines(typesIn(ns).map((type) => visible(type.name)));
}

/** A namespace whose symbols are `off` bytes further on. */
export function mknsoff(ns: Names, off: CValue): Namespace {
  return shiftNamespace(namespaceOf(ns), integerIn(off));
}

/** `mknsoff`, as the heading in Cinquecento's manual misprints it. */
export function mksnoff(ns: Names, off: CValue): Namespace {
  return mknsoff(ns, off);
}

/** The types with no namesake in `other`. One with no tag is matched by its content. */
function missingFrom(other: Names, ns: Names, comparer: TypeComparer): Map<CType, CType> {
  const [own, others] = [ns, other].map((side) => typesIn(side).filter((type) => isTagged(type) && isAnonymous(type)));
  const names = namedTypes(namespaceOf(other));
  const missing = [
    ...[...namedTypes(namespaceOf(ns)).values()].filter((type) => !names.has(type.name)),
    ...own.filter((type) => !others.some((candidate) => comparer.equal(type, candidate))),
  ];
  return new Map(missing.map((type) => [type, type]));
}

/** Prints how the types differ, and returns those only in `ns1`, those only in `ns2`, and the unequal namesakes. */
export function nsdiff(ns1: Names, ns2: Names): [Map<CType, CType>, Map<CType, CType>, Map<CType, CType>] {
  const comparer = new TypeComparer();
  const [only1, only2] = [missingFrom(ns2, ns1, comparer), missingFrom(ns1, ns2, comparer)];
  const differing = new Map<CType, CType>();
  const details: string[][] = [];
  const counterparts = namedTypes(namespaceOf(ns2));
  const line = (type: CType): string => `\t${visible(type.name)}`;
  for (const [name, type] of namedTypes(namespaceOf(ns1))) {
    const other = counterparts.get(name);
    if (!other || comparer.equal(type, other)) continue;
    differing.set(type, other).set(other, type);
    const members = memberLines(typeChange(name, type, other)?.members ?? []);
    details.push([line(type), ...members.map((member) => `\t\t${htmlToText(member).trim()}`)]);
  }
  printLines(["in ns1 but not ns2:", ...[...only1.keys()].map(line)]);
  printLines(["in ns2 but not ns1:", ...[...only2.keys()].map(line)]);
  printLines(["differences between ns1 and ns2:", ...details.flat()]);
  return [only1, only2, differing];
}

/** Calls `fn` with every type. */
export function nsiter(ns: Names, fn: (type: CType) => unknown): null {
  if (typeof fn !== "function") throw new SeicentoError("nsiter() needs a function to call with each type");
  for (const type of typesIn(ns)) fn(type);
  return null;
}

/** A namespace with everything in both, where `ns2` wins. */
export function nsjoin(ns1: Names, ns2: Names): Namespace {
  return joinNamespaces(namespaceOf(ns1), namespaceOf(ns2));
}

/** Prints a namespace as a names file. */
export function printns(ns: Names): null {
  process.stdout.write(toNames(namespaceOf(ns)));
  return null;
}

/** The dump library's name for `printns`. */
export function dumpns(dn: Names): null {
  return printns(dn);
}

/** Prints a type's definition, as nsutil's does, and returns that text, as dump's does. */
export function printtype(t: CType): string {
  const text = toNames(t);
  process.stdout.write(text);
  return text;
}

/** Whether two types are equal all the way down. */
export function typeequal(t1: CType, t2: CType): boolean {
  return typesEqual(t1, t2);
}

/** Whether two types have the same name. */
export function typenameequal(t1: CType, t2: CType): boolean {
  return typeNamesEqual(t1, t2);
}

function holdsPointerToStruct(root: CType): boolean {
  const held = new Set([root]);
  for (const type of held) {
    if (type.kind === "pointer" && isStruct(type.target.resolved)) return true;
    if (type.kind !== "function") for (const part of partsOf(type)) held.add(part);
  }
  return false;
}

/** Prints the name of every type that contains a pointer to a struct or union. */
export function types_with_ptrs(ns: Names): null {
  const types = typesIn(ns).filter(holdsPointerToStruct);
  return printLines(types.map((type) => visible(type.name)));
}
