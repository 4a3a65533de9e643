import { SeicentoError } from "../support/errors.js";
import { cached } from "../support/lazy.js";
import { checkNesting } from "../support/limits.js";
import { startBit } from "./members.js";
import { isAnonymous } from "./spelling.js";
import { isStruct, isType, type CType, type EnumType, type StructType } from "./types.js";

/** Two types to compare, and the pair whose parts they are. */
interface Pair {
  readonly a: CType;
  readonly b: CType;
  readonly whole?: Pair;
}

/** `type` without `const` and the like. */
export function unqualified(type: CType): CType {
  for (let depth = 0; type.kind === "qualified"; depth++) {
    checkNesting(depth, "A type");
    type = type.target;
  }
  return type;
}

/** Whether `type` is a struct, union or enum. */
export function isTagged(type: CType): type is StructType | EnumType {
  return isStruct(type) || type.kind === "enum";
}

/** The types that `type` is directly built from. */
export function partsOf(type: CType): CType[] {
  if (isStruct(type)) return type.fields.map((field) => field.type);
  if (type.kind === "function") return [type.target, ...type.parameters.map((parameter) => parameter.type)];
  return "target" in type && type.kind !== "enum" ? [type.target] : [];
}

/** A printed names file tells two definitions of one name apart as `name` and `name$2`. */
function withoutCopyNumber(name: string): string {
  return name.replace(/(?<=.)\$\d+$/, "");
}

function nameKey(type: CType): string {
  if (isTagged(type)) return `${type.kind} ${isAnonymous(type) ? "" : withoutCopyNumber(type.tag!)}`;
  if (type.kind === "array") return `array ${type.length}`;
  if (type.kind === "int" && type.spelling === "signed char") return "int char";
  return "spelling" in type ? `${type.kind} ${withoutCopyNumber(type.spelling)}` : type.kind;
}

/** Everything that equality asks of `type` itself, leaving out its parts. */
export function outlineOf(type: CType): string {
  if (isStruct(type) && type.body) {
    const members = type.fields.map((field) => [field.name, startBit(field), field.bitSize, field.lengthMember]);
    return JSON.stringify([type.kind, type.knownSize, members]);
  }
  if (type.kind === "enum" && type.underlying) {
    const constants = type.constants.map(({ name, value }) => `${name}=${value}`).sort();
    return JSON.stringify([type.kind, type.size, type.underlying.signed, constants]);
  }
  if (type.kind === "int") return `${nameKey(type)} ${type.size} ${type.signed}`;
  return type.kind === "pointer" ? `pointer ${type.size}` : nameKey(type);
}

/** Compares types all the way down, remembering its answers so that a whole namespace is quick to compare. */
export class TypeComparer {
  readonly #answers = new Map<CType, Map<CType, boolean>>();
  readonly #outlines = new Map<CType, string>();

  equal(first: CType, second: CType): boolean {
    // A pair is taken to be equal while its parts are compared, which is what ends a cycle.
    const assumed: Pair[] = [];
    const queue: Pair[] = [{ a: unqualified(first), b: unqualified(second) }];
    for (const pair of queue) {
      const { a, b } = pair;
      const known = a === b || this.#answersFor(a).get(b);
      if (known) continue;
      const [left, right] = [partsOf(a), partsOf(b)];
      if (known === false || left.length !== right.length || !this.#alike(a, b)) {
        for (const { a, b } of assumed) this.#answersFor(a).delete(b);
        for (let at: Pair | undefined = pair; at; at = at.whole) this.#answersFor(at.a).set(at.b, false);
        return false;
      }
      this.#answersFor(a).set(b, true);
      assumed.push(pair);
      left.forEach((part, index) => queue.push({ a: unqualified(part), b: unqualified(right[index]), whole: pair }));
    }
    return true;
  }

  #alike(a: CType, b: CType): boolean {
    const [left, right] = [a, b].map((type) => cached(this.#outlines, type, () => outlineOf(type)));
    // A root namespace gives `long double` no size, which contradicts nothing.
    return left === right && (a.kind !== "float" || !a.knownSize || !b.knownSize || a.size === b.size);
  }

  #answersFor(type: CType): Map<CType, boolean> {
    return cached(this.#answers, type, () => new Map());
  }
}

function checkTypes(...types: unknown[]): void {
  if (!types.every(isType)) throw new SeicentoError('Only types can be compared, such as domain.type("struct node")');
}

/** Whether two types describe memory alike, all the way down. Tags, qualifiers, `...` and attributes are ignored. */
export function typesEqual(a: CType, b: CType): boolean {
  checkTypes(a, b);
  return new TypeComparer().equal(a, b);
}

/** Whether two types are written alike, without looking inside any struct, union or enum. */
export function typeNamesEqual(first: CType, second: CType, depth = 0): boolean {
  checkTypes(first, second);
  checkNesting(depth, "A type");
  const [a, b] = [unqualified(first), unqualified(second)];
  if (nameKey(a) !== nameKey(b)) return false;
  if (isTagged(a)) return true;
  const [left, right] = [partsOf(a), partsOf(b)];
  return left.length === right.length && left.every((part, at) => typeNamesEqual(part, right[at], depth + 1));
}
