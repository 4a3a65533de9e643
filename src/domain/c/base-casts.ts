import type { CType } from "../../ctypes/types.js";
import { LIMITS } from "../../support/limits.js";
import type { Value } from "../value.js";

/** How far a pointer moves when it is cast between a C++ class and one of its bases. */
export function baseAdjustment(pointer: Value, from: CType, to: CType): bigint {
  if (pointer.type.resolved.kind !== "pointer" || pointer.scalar() === 0n) return 0n;
  const distance = (derived: CType, base: CType): bigint | null => {
    const start = pointer.domain.at(pointer.scalar(), derived);
    const found = findBase(start, base.resolved.name, LIMITS.nesting);
    return found && found.address! - start.address!;
  };
  return distance(from, to) ?? -(distance(to, from) ?? 0n);
}

function findBase(object: Value, name: string, depthLeft: number): Value | null {
  for (const field of depthLeft > 0 ? object.type.fields.filter(({ base }) => base) : []) {
    const part = object.member(field);
    const found = field.type.resolved.name === name ? part : findBase(part, name, depthLeft - 1);
    if (found) return found;
  }
  return null;
}
