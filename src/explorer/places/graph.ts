import type { Value } from "../../domain/value.js";
import { addressCode, codeOnly, DOMAIN, indexIn, type Place, UNKNOWN } from "../place.js";
import { ValuePlace } from "./value.js";

/** A pointer graph, whose boxes open as values. `code` gives `start`, which it was drawn from. */
export function graphPlace(start: Value, boxes: readonly Value[], code: string): Place {
  function step(name: string): Place {
    const index = indexIn(name, "n", boxes.length);
    const box = boxes[index];
    if (index > 0) return new ValuePlace(box, addressCode(DOMAIN, box) ?? UNKNOWN);
    const isFollowed = start.type.resolved.kind === "pointer" && box.type.resolved !== start.type.resolved;
    return new ValuePlace(isFollowed ? start.deref() : start, isFollowed ? `${code}.deref()` : code);
  }
  return { ...codeOnly(code), subject: start, domains: [start.domain], step };
}
