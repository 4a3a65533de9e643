import { refine as refineAny } from "../domain/refine.js";
import { Value } from "../domain/value.js";

/** A pointer to the same struct with its refined type. Anything but a pointer comes back unchanged. */
export function refine<T>(p: T): T {
  return p instanceof Value && p.type.resolved.kind === "pointer" ? (refineAny(p) as T) : p;
}
