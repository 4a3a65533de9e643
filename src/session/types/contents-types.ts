// Writes the TypeScript types of `contents`, by the rules of `contentsOf`.
import { isReference } from "../../ctypes/classify.js";
import type { Namespace } from "../../ctypes/namespace.js";
import { isStruct, type CType, type StructType } from "../../ctypes/types.js";
import { isWideText } from "../../domain/characters.js";
import { Domain } from "../../domain/domain.js";
import { isPolymorphic } from "../../domain/printers/dynamic.js";
import { printersFor, readingOf } from "../../domain/printers/registry.js";
import { memoryOf } from "../../memory/array-memory.js";
import { attempt } from "../../support/errors.js";
import { memberLines, memberNames, nameOf, type StructNamer, viewType } from "./view-types.js";

/** A type may hold itself through containers and pointers alone, as a tree of vectors does. */
const DEEPEST = 8;

function typeOf(reached: CType | null | undefined, domain: Domain, idOf: StructNamer, depth: number): string {
  if (!reached || depth > DEEPEST) return "any";
  const inner = (type: CType | null | undefined): string => typeOf(type, domain, idOf, depth + 1);
  if (printersFor(reached).length > 0) {
    const reading = readingOf(domain.at(0, reached));
    // A printer that must read memory to say what a value is leaves nothing known of it here.
    if (!reading || reading.kind === "tuple") return "any";
    if (reading.kind === "text") return "string";
    const element = inner(reading.elementType);
    if (reading.kind === "map") return `ReadonlyMap<any, ${element}>`;
    if (reading.kind === "set") return `ReadonlySet<${element}>`;
    return reading.kind === "sequence" || ("isArray" in reading && reading.isArray) ? `${element}[]` : element;
  }
  const type = reached.resolved;
  if (isWideText(type)) return "string";
  if (isStruct(type)) return idOf(type, nameOf(type, reached));
  const plain = viewType(reached, () => "any");
  if (type.kind === "array" && plain !== "string") return `${inner(type.target)}[]`;
  return type.kind === "pointer" && (isReference(type) || isStruct(type.target.resolved)) ? inner(type.target) : plain;
}

/** The type of the `contents` of a `type` from `namespace`. It reads nothing from a target. */
export function contentsType(type: CType, namespace: Namespace, idOf: StructNamer): string {
  return attempt(
    () => typeOf(type, new Domain(namespace, memoryOf(new Uint8Array(0))), idOf, 0),
    () => "any",
  );
}

/** As `structDeclaration`, for the `contents` of a struct. */
export function contentsDeclaration(
  struct: StructType,
  id: string,
  namespace: Namespace,
  idOf: StructNamer,
  isWanted: (member: string) => boolean,
): string | null {
  if (!memberNames(struct)) return null;
  const lines = memberLines(struct, (member, type) => (isWanted(member) ? contentsType(type, namespace, idOf) : null));
  // A pointer to a base class gives the object's own class, which has more.
  return `interface ${id} {\n${lines}${isPolymorphic(struct) ? "  [member: string]: any;\n" : ""}}\n`;
}
