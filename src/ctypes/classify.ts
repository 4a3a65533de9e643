import { isCountedText } from "./storage.js";
import type { CType, EnumType, IntType, StructType, TypedefType } from "./types.js";

/** The integer type that holds a value of `type`, looking through typedefs and enums; null if it is no integer. */
export function integerOf(type: CType): IntType | null {
  const resolved = type.resolved;
  return resolved.kind === "int" ? resolved : resolved.kind === "enum" ? resolved.underlying : null;
}

/** Whether `type` is plain `char`, whose arrays and pointers are text. `int8` and `unsigned char` hold numbers. */
export function isTextChar(type: CType): boolean {
  const resolved = type.resolved;
  if (resolved.kind !== "int" || resolved.spelling !== "char" || resolved.size !== 1) return false;
  for (; type.kind === "typedef" || type.kind === "qualified"; type = type.target) {
    if (type.kind === "typedef" && /^_*u?int8(_t)?$/.test(type.spelling)) return false;
  }
  return true;
}

/** Whether `type` is an array of, or a pointer to, plain `char`, or is another language's counted string. */
export function isText(type: CType): boolean {
  if (isCountedText(type)) return true;
  const resolved = type.resolved;
  const holdsElements = resolved.kind === "array" || (resolved.kind === "pointer" && resolved.sigil === "*");
  return holdsElements && isTextChar(resolved.target);
}

/** Whether `type` is a C++ reference. */
export function isReference(type: CType): boolean {
  const resolved = type.resolved;
  return resolved.kind === "pointer" && resolved.sigil.startsWith("&");
}

/** Whether a value of `type` is one number: an integer, enum, float or pointer. */
export function isScalar(type: CType): boolean {
  const { kind } = type.resolved;
  return kind === "int" || kind === "pointer" || kind === "enum" || kind === "float";
}

/** Whether the members or constants of `type` are known, and not just its tag. A typedef always is. */
export function isDefined(type: StructType | EnumType | TypedefType): boolean {
  return type.kind === "typedef" || (type.kind === "enum" ? type.underlying : type.body) !== null;
}
