// How a C++ object and its bases are reached from each other.
import { memberPaths, pathOffset, type Field } from "../../ctypes/members.js";
import type { CType } from "../../ctypes/types.js";
import { SeicentoError } from "../../support/errors.js";
import { checkNesting } from "../../support/limits.js";
import { visible } from "../../support/text.js";
import type { Value } from "../value.js";

/** The bases that lead from a class down to one of its parts. */
type BasePath = readonly Field[];

function classAt(type: CType, path: BasePath): CType {
  return (path.at(-1)?.type ?? type).resolved;
}

/** The parts of a class that pass `isWanted`, not counting their own bases. All ways to a virtual base lead to one part. */
function partsOf(type: CType, isWanted: (part: CType) => boolean): BasePath[] {
  const virtualBases = new Set<string>();
  function* search(path: BasePath): Iterable<BasePath> {
    checkNesting(path.length, "A chain of base classes");
    const part = classAt(type, path);
    if (isWanted(part)) return yield path;
    for (const field of part.fields) {
      const isNew = field.base !== "virtual" || virtualBases.size < virtualBases.add(field.type.resolved.name).size;
      if (field.base && isNew) yield* search([...path, field]);
    }
  }
  return [...search([])];
}

function ambiguous(name: string, type: CType, paths: readonly BasePath[], suffix = ""): SeicentoError {
  const ways = paths.map((path) => path.map((field) => field.type.name).join("::") + suffix);
  return new SeicentoError(visible(`${name} is ambiguous in ${type.name}: it could be ${ways.join(" or ")}`));
}

/** The way from a class to itself or its base called `name`, which may lack outer scopes or template arguments. */
export function pathToBase(type: CType, name: string): BasePath | null {
  const isSpelt = (full: string): boolean => `::${full}`.replaceAll(" ", "").endsWith(`::${name.replaceAll(" ", "")}`);
  const exact = partsOf(type, (part) => part.name === name);
  const paths = exact.length ? exact : partsOf(type, ({ name }) => isSpelt(name) || isSpelt(name.replace(/<.*>$/, "")));
  if (paths.length > 1) throw ambiguous(name, type, paths);
  return paths[0] ?? null;
}

function exactPath(derived: CType, base: CType): BasePath | null {
  const { name } = base.resolved;
  const paths = partsOf(derived, (part) => part.name === name);
  if (paths.length > 1) throw ambiguous(name, derived, paths);
  return paths[0] ?? null;
}

/** The part of `object` at the end of a path of bases. */
export function partAt(object: Value, path: BasePath): Value {
  return path.reduce((part, field) => part.member(field), object);
}

/** Throws if two bases have a member called `name`, and neither hides the other's. */
export function checkUnambiguous(type: CType, name: string): void {
  if (!memberPaths(type).get(name)?.[0].base) return;
  const paths = partsOf(
    type,
    (part) => memberPaths(part).get(name)?.[0].base === undefined && memberPaths(part).has(name),
  );
  const isHidden = (path: BasePath): boolean => {
    const shared = path.findLast(({ base }) => base === "virtual")?.type.resolved.name;
    const hides = (other: BasePath): boolean =>
      partsOf(classAt(type, other), (part) => part.name === shared).some((way) => way.at(-1)?.base === "virtual");
    return shared !== undefined && paths.some(hides);
  };
  const rivals = paths.filter((path) => !isHidden(path));
  if (rivals.length > 1) throw ambiguous(name, type, rivals, `::${name}`);
}

/** `object` as itself or one of its bases; null if `type` is neither. */
export function asBase(object: Value, type: CType): Value | null {
  const path = exactPath(object.type, type);
  return path && partAt(object, path).moved(0n, type);
}

/** The `type` that has `object` as a base; null if it has no such base. */
export function asDerived(object: Value, type: CType): Value | null {
  const path = exactPath(type, object.type);
  if (!path) return null;
  const offset = pathOffset(path);
  // Only the whole object knows where its virtual bases are.
  const whole = offset === null ? asBase(object.dynamic(), type) : object.moved(BigInt(-offset), type);
  if (whole) return whole;
  throw new SeicentoError(visible(`This ${object.type.name} is not part of a ${type.name}`));
}
