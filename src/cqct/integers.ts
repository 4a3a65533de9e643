import { Value } from "../domain/value.js";
import type { Integer } from "../support/numbers.js";

/** An integer, or an integer or pointer from a domain. Cinquecento has only the second kind, its cvalue. */
export type CValue = Integer | Value;

/** @internal The integer that `given` is or holds. Whoever takes it checks it. */
export function integerIn(given: CValue): Integer {
  return given instanceof Value ? given.scalar() : given;
}
