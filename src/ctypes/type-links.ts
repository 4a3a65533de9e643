// The graph of which structs point to which.
import { cached } from "../support/lazy.js";
import { checkNesting } from "../support/limits.js";
import type { Namespace } from "./namespace.js";
import { isAnonymous, writtenName } from "./spelling.js";
import { isStruct, type CType, type StructType } from "./types.js";

/** An embedded struct with more pointers than this lends one for each target, or nesting would multiply them. */
const MOST_LENT_MEMBERS = 16;

/** A member, such as `next` or `link.prev`, that points to a struct or union. */
interface TypeLink {
  readonly member: string;
  readonly to: StructType;
}

/** Looks through typedefs, qualifiers and the `through` kinds, noting the last typedef's name. */
function innermost(type: CType, through: readonly CType["kind"][]): { type: CType; alias: string | null } {
  let alias: string | null = null;
  for (let depth = 1; "target" in type; depth++, type = type.target) {
    checkNesting(depth, "A type");
    if (type.kind === "typedef") alias = type.spelling;
    else if (through.includes(type.kind)) alias = null;
    else if (type.kind !== "qualified") break;
  }
  return { type, alias };
}

/** Finds which structs point to which. Debug info repeats a struct in each unit, and the copies count as one. */
export class TypeLinks {
  readonly #names = new Map<StructType, string>();
  readonly #firstCopies = new Map<string, StructType>();
  readonly #links = new Map<StructType, TypeLink[]>();

  /** The name of a struct that was found here; one with no tag takes its typedef's. */
  nameOf(struct: StructType): string {
    return this.#names.get(struct) ?? writtenName(struct);
  }

  /** The defined struct or union that `subject` is, behind any of the `through` kinds; otherwise null. */
  structOf(subject: CType, through: readonly CType["kind"][] = []): StructType | null {
    const { type, alias } = innermost(subject, through);
    if (!isStruct(type) || !type.body) return null;
    const name = this.#names.get(type) ?? (isAnonymous(type) ? alias : writtenName(type));
    if (name === null) return type;
    this.#names.set(type, name);
    return cached(this.#firstCopies, `${type.knownSize} ${type.fields.length} ${name}`, () => type);
  }

  /** Every defined struct and union that has a name in `namespace`. */
  structsIn(namespace: Namespace): StructType[] {
    return [...new Set([...namespace.allTypes()].flatMap((type) => this.structOf(type) ?? []))];
  }

  /** The single pointers to structs in `struct`, including those in its arrays and embedded structs. */
  linksOf(struct: StructType, depth = 0): readonly TypeLink[] {
    checkNesting(depth, "A struct");
    return cached(this.#links, struct, () =>
      struct.fields.flatMap((field) => {
        const { type } = innermost(field.type, ["array"]);
        const member = (field.name ?? "") + (field.type.resolved.kind === "array" ? "[]" : "");
        const to = type.kind === "pointer" ? this.structOf(type.target) : null;
        if (to) return [{ member, to }];
        if (!isStruct(type)) return [];
        let lent = this.linksOf(type, depth + 1);
        if (lent.length > MOST_LENT_MEMBERS) lent = [...new Map(lent.map((link) => [link.to, link])).values()];
        return lent.map((link) => ({ member: member ? `${member}.${link.member}` : link.member, to: link.to }));
      }),
    );
  }

  /** `roots` and what they reach by at most `depth` pointers, nearest first. */
  reach(roots: readonly StructType[], depth = Infinity): StructType[] {
    const distances = new Map(roots.map((root) => [root, 0]));
    for (const [struct, distance] of distances) {
      if (distance >= depth) break;
      for (const { to } of this.linksOf(struct)) if (!distances.has(to)) distances.set(to, distance + 1);
    }
    return [...distances.keys()];
  }
}
