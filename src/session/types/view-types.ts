// Writes the TypeScript types of views, by the rules of `viewOf`. A target's names appear only in strings and comments.
import { integerOf, isReference, isText } from "../../ctypes/classify.js";
import { memberPaths } from "../../ctypes/members.js";
import { isStruct, type CType, type StructType } from "../../ctypes/types.js";
import { isSlice } from "../../domain/slices.js";
import { attempt } from "../../support/errors.js";
import { checkNesting } from "../../support/limits.js";
import { visible } from "../../support/text.js";
import { members } from "../completion/offers.js";

const LONGEST_ID = 60;

/** Gives the name of the interface for `struct`, which was reached under the C name `name`. */
export type StructNamer = (struct: StructType, name: string) => string;

/** `text` as a string literal that is plain ASCII. */
export function literal(text: string): string {
  return JSON.stringify(text).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** `text` as a doc comment, which nothing in it can end, and in which nothing is a tag. */
export function comment(text: string): string {
  return `/** ${visible(text).replaceAll("*/", "* /").replaceAll("@", "＠")} */`;
}

/** Makes an identifier from each C name, and never the same one twice. */
export class Identifiers {
  private readonly taken = new Set<string>();
  private readonly uses = new Map<string, number>();

  constructor(private readonly lead: string) {}

  /** As in `struct_order`. Its keyword keeps it apart from every word that TypeScript reserves. */
  next(struct: StructType, name: string): string {
    const tag = name.replace(/^(struct|union|class) /, "").replace(/[^A-Za-z0-9_]+/g, "_");
    const stem = `${this.lead}${struct.keyword}_${tag.slice(0, LONGEST_ID).replace(/_+$/, "")}`;
    let [id, count] = [stem, this.uses.get(stem) ?? 1];
    while (this.taken.has(id)) id = `${stem}_${++count}`;
    this.uses.set(stem, count);
    this.taken.add(id);
    return id;
  }
}

/** What a struct is called. One with no tag goes by the typedef that it was reached through. */
export function nameOf(struct: StructType, reached: CType): string {
  while (reached.kind === "qualified") reached = reached.target;
  return visible(struct.tag === null ? reached.name : struct.name);
}

function typeOf(reached: CType, idOf: StructNamer, depth: number): string {
  checkNesting(depth, "A type");
  const type = reached.resolved;
  if (isText(type)) return "string";
  if (type.kind === "array") return `${typeOf(type.target, idOf, depth + 1)}[]`;
  if (type.kind === "function") return "bigint";
  if (type.kind === "pointer")
    return isReference(type) || isStruct(type.target.resolved) ? typeOf(type.target, idOf, depth + 1) : "bigint";
  if (isStruct(type)) return isSlice(type) ? "any" : idOf(type, nameOf(type, reached));
  const integer = integerOf(type);
  if (integer) return integer.size <= 4 ? "number" : "bigint";
  return type.kind === "float" ? "number" : "any";
}

/** The type of the view of a `type`. It is `any` where that depends on the value, or the debug info is damaged. */
export function viewType(type: CType, idOf: StructNamer): string {
  return attempt(
    () => typeOf(type, idOf, 0),
    () => "any",
  );
}

/** The names of the members of `struct`, or null if they cannot be known. */
export function memberNames(struct: StructType): string[] | null {
  return attempt(
    () => struct.body && [...memberPaths(struct).keys()],
    () => null,
  );
}

/** The body of an interface with the members of `struct`. One for which `typeOfMember` gives null is `any`. */
export function memberLines(struct: StructType, typeOfMember: (name: string, type: CType) => string | null): string {
  const lines = Array.from(memberPaths(struct), ([member, path]) => {
    const key = /^[A-Za-z_]\w*$/.test(member) && member !== "new" ? member : literal(member);
    const type = typeOfMember(member, path.at(-1)!.type);
    if (!type) return `  ${key}: any;\n`;
    const inC = attempt(
      () => members(struct).describe(member)!,
      () => member,
    );
    // A member takes more than it gives: either kind of integer, the name of a constant, or another value.
    return `  ${comment(inC)}\n  get ${key}(): ${type};\n  set ${key}(value: unknown);\n`;
  });
  return lines.join("");
}

/** The declaration of the view of a struct. A member that is not wanted is `any`, and its type is not even decoded. */
export function structDeclaration(
  struct: StructType,
  { id, name }: { id: string; name: string },
  idOf: StructNamer,
  isWanted: (member: string) => boolean,
): string {
  if (!memberNames(struct)) return `type ${id} = any;\n`;
  const lines = memberLines(struct, (member, type) => (isWanted(member) ? viewType(type, idOf) : null));
  return `interface ${id} extends StructView<${literal(name)}> {\n${lines}}\n`;
}
