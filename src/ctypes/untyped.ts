// A variable that has a symbol but no debug info is an array of bytes, which casts treat differently from a real array.
import type { CType } from "./types.js";

const standIns = new WeakSet<CType>();

/** Notes that `type` only stands in for a variable's unknown type, and returns it. */
export function markUntyped(type: CType): CType {
  standIns.add(type);
  return type;
}

/** Whether `type` only stands in for a variable's unknown type. */
export function isUntyped(type: CType): boolean {
  return standIns.has(type);
}

/** Marks `type` if it stands in for the unknown type of a process's variable, since a recording does not keep the mark. */
export function recogniseUntyped(type: CType): CType {
  const isBareArray = type.kind === "array" && !type.origin && !type.target.origin;
  return isBareArray && type.target.name === "unsigned char" ? markUntyped(type) : type;
}
