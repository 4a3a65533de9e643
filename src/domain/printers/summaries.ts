// A library's value on one line, as in `{["/pay"] = 1}` or `0x4010 {id = 7} (use count 2)`.
import { writtenName } from "../../ctypes/spelling.js";
import type { ArrayType, CType } from "../../ctypes/types.js";
import { attempt, UnrecordedFault } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { plural, visible } from "../../support/text.js";
import { widePrefix } from "../characters.js";
import { UnavailableValue } from "../place.js";
import { failed, followedBy, lineOf, literal, LONGEST_TEXT, plain, type Summary } from "../summary-line.js";
import type { Value } from "../value.js";
import { Collection } from "./collection.js";
import { wholeIfKnown } from "./dynamic.js";
import { current, isHolder, type HolderReading, type Reading, type TextReading } from "./printer.js";
import { readingOf } from "./registry.js";
import { textLength, textUpTo } from "./text.js";
import { probed } from "./words.js";

/** A holder that holds itself ends when the room left is this far below none. */
const LEAST_WIDTH = -32;

/** Summarises what is inside a library's value, in about `width` characters. */
type Inner = (value: Value, width: number, isElement?: boolean) => Summary;

function note(text: string): Summary {
  return { kind: "note", text: `(${visible(text)})` };
}

/** A run-time type, which goes before the value that has it. */
function typeLabel(type: CType): Summary {
  return note(writtenName(type));
}

/** An object behind a pointer or reference, after its run-time class if that is not the declared one. */
export function targetSummary(declared: Value, width: number, inner: Inner, isLabelled = false): Summary {
  const target = wholeIfKnown(declared);
  const summary = attempt(() => inner(probed(target), width), failed);
  return isLabelled || target !== declared ? followedBy(typeLabel(target.type), summary) : summary;
}

function afterArrow(target: Summary): Summary {
  return { kind: "note", text: "→", target };
}

function textSummary(reading: TextReading): Summary {
  const text = current(reading.text);
  const prefix = typeof text === "string" ? "" : widePrefix((text.type.resolved as ArrayType).target);
  const length = textLength(text);
  const summary = literal(textUpTo(text, LONGEST_TEXT), length > LONGEST_TEXT, prefix);
  return followedBy(summary, length > LONGEST_TEXT ? note(`length ${length}`) : null);
}

function collectionSummary(collection: Collection, width: number, inner: Inner): Summary {
  const parts: string[] = [];
  let room = width;
  let isCut = false;
  const problem = attempt(
    () => {
      for (const [key, element] of collection.items()) {
        if ((isCut = room <= 0)) return collection.farProblem;
        const label = key ? `[${lineOf(inner(key, room / 2))}] = ` : "";
        parts.push(label + lineOf(inner(element, room - label.length - 4, collection.reading.kind === "sequence")));
        room -= parts[parts.length - 1].length + 2;
      }
      return null;
    },
    (error) => error,
  );
  if (problem && parts.length === 0) return failed(problem);
  const isTuple = collection.reading.kind === "tuple";
  const list = [...parts, ...(isCut || problem ? ["…"] : [])].join(", ");
  const summary: Summary = isTuple ? { kind: "tuple", text: `(${list})` } : plain(`{${list}}`);
  if (problem) return followedBy(summary, failed(problem));
  const length = isCut && !isTuple ? collection.statedLength : null;
  return followedBy(summary, length === null ? null : note(plural(length, "element")));
}

function holderSummary(reading: HolderReading, width: number, inner: Inner): Summary {
  const held = current(reading.held);
  if (!held) return { kind: "null", text: visible(reading.empty ?? (reading.kind === "pointer" ? "NULL" : "empty")) };
  if (reading.kind === "pointer") {
    const address: Summary = { kind: "address", text: held.address === null ? "@" : hex(held.address) };
    // A recording may lack the target's type.
    const size = attempt(
      () => held.type.knownSize,
      () => null,
    );
    const hasTarget = width >= 1 && !reading.isArray && size !== null;
    return followedBy(address, hasTarget ? afterArrow(targetSummary(held, width / 2, inner, reading.isDynamic)) : null);
  }
  if (width < LEAST_WIDTH) return plain("…");
  const summary = inner(held, width - 1);
  if (!reading.isDynamic) return summary;
  // An interface most often holds a pointer, as an error does, and the address alone would say little.
  const type = held.type.resolved;
  const isPointer = type.kind === "pointer" && type.target.resolved.kind === "struct" && summary.kind === "address";
  const target =
    isPointer && width >= 1 && !readingOf(held) ? afterArrow(targetSummary(held.deref(), width / 2, inner)) : null;
  return followedBy(typeLabel(held.type), followedBy(summary, target));
}

function bareSummary(reading: Reading, width: number, inner: Inner): Summary {
  if (reading.summary !== undefined) return plain(visible(current(reading.summary)));
  if (reading.kind === "text") return textSummary(reading);
  if (isHolder(reading)) return holderSummary(reading, width, inner);
  return collectionSummary(new Collection(reading), width, inner);
}

/** The line for a value that has a reading. */
export function readingSummary(reading: Reading, width: number, inner: Inner): Summary {
  const summary = bareSummary(reading, width, inner);
  if (summary.kind === "mark") return summary;
  const remark = attempt(
    () => {
      const words = current(reading.note ?? "");
      return words ? note(words) : null;
    },
    // That a count was optimised out, or never recorded, is nothing against the value.
    (error) => (error instanceof UnavailableValue || error instanceof UnrecordedFault ? null : failed(error)),
  );
  return followedBy(summary, remark);
}
