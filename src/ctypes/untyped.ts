// A variable that has a symbol but no debug info is an array of bytes, which casts treat differently from a real array.
// In a kernel, where even its size may not be known, it has a type that cannot be read at all.
import { visible } from "../support/text.js";
import { UndefinedType, type CType } from "./types.js";

const UNKNOWN = "<unknown type>";

const standIns = new WeakSet<CType>();

/** Notes that `type` only stands in for a variable's unknown type, and returns it. */
export function markUntyped(type: CType): CType {
  standIns.add(type);
  return type;
}

/** A stand-in that cannot be read at all, and says how to cast the variable `name`. Even its size may be unknown. */
export function unknownType(name: string, size: number | null): CType {
  const refusal = `no debug info gives its type; cast it, as in (int)${visible(name)}`;
  return Object.assign(new UndefinedType(UNKNOWN, size), { refusal });
}

/** Whether `type` only stands in for a variable's unknown type. */
export function isUntyped(type: CType): boolean {
  return standIns.has(type) || (type.kind === "undefined" && type.spelling === UNKNOWN);
}

/** Marks `type` if it stands in for the unknown type of a process's variable, since a recording does not keep the mark. */
export function recogniseUntyped(type: CType): CType {
  const isBareArray = type.kind === "array" && !type.origin && !type.target.origin;
  return isBareArray && type.target.name === "unsigned char" ? markUntyped(type) : type;
}
