import type { CType } from "../../ctypes/types.js";
import type { Reading } from "../../domain/printers/printer.js";
import { word } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import { SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { findPart, part, valueAt } from "../layout.js";

/** Marks a type that is stored in the interface itself. It is in a descriptor's kind, or from Go 1.26 in its flags. */
const DIRECT = 1n << 5n;

/** The type that a pointer to a run-time descriptor stands for. */
export function typeDescribedBy(pointer: Value): CType {
  const type = pointer.domain.namespace.typeDescribedAt(word(pointer));
  if (type) return type;
  throw new SeicentoError(`the debug info has no type for the descriptor at ${hex(word(pointer))}`);
}

/** An interface is a pointer to a type, or to a table that has one, and a word of data. */
export function readInterface(value: Value): Reading {
  const [first, data] = [part(value, "tab|_type"), part(value, "data")];
  const held = (): Value | null => {
    if (word(first) === 0n) return null;
    const pointer = findPart(value, "tab") ? part(first.deref(), "Type|_type") : first;
    const type = typeDescribedBy(pointer);
    const flags = word(part(pointer.deref(), "Kind_|kind")) | word(part(pointer.deref(), "TFlag|tflag"));
    return flags & DIRECT ? data.moved(0n, type) : valueAt(value.domain, word(data), type);
  };
  return { kind: "wrapper", held, empty: "nil", isDynamic: true };
}
