import { typesEqual } from "../../ctypes/equality.js";
import type { Value } from "../../domain/value.js";
import { attempt } from "../../support/errors.js";
import { addressLiteral, literal, type Place } from "../place.js";
import { ValuePlace } from "./value.js";

/** A box of a pointer graph. `code` gives the value that the graph was drawn from. */
export function boxPlace(boxes: readonly Value[], index: number, code: string): Place {
  const box = boxes[index];
  const { domain, address, type } = box;
  if (address === null) return new ValuePlace(box, code);
  const isNamed = attempt(
    () => typesEqual(domain.type(type.name), type),
    () => false,
  );
  const written = `${code}.domain.at(${addressLiteral(address)}, ${literal(type.name)})`;
  return new ValuePlace(box, isNamed ? written : `${written} /* check that this names the right type */`);
}
