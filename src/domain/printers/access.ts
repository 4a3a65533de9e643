// What `index`, `deref`, `field` and `string` do with a library's types.
import { isReference } from "../../ctypes/classify.js";
import { memberPaths } from "../../ctypes/members.js";
import { writtenName } from "../../ctypes/spelling.js";
import { describeArgument, toBigInt } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { checkNesting } from "../../support/limits.js";
import { decodeText, plural, visible } from "../../support/text.js";
import type { Value } from "../value.js";
import { Collection } from "./collection.js";
import { KeyFinder } from "./keys.js";
import { current, isHolder, type HolderReading, type Key, type Reading } from "./printer.js";
import { readingOf } from "./registry.js";
import { textIn, textLength } from "./text.js";

/** A value and what it means. */
export interface Meaning {
  readonly value: Value;
  readonly reading: Reading | null;
}

/** The start of a sentence about a value. */
export function theValue({ type }: Value): string {
  return `This ${visible(writtenName(type))}`;
}

/** What a smart pointer, optional or other holder has in it. Throws if it has nothing. */
export function heldBy(value: Value, reading: HolderReading): Value {
  const held = current(reading.held);
  if (held) return held;
  throw new SeicentoError(`${theValue(value)} is ${reading.kind === "pointer" ? "null" : "empty"}`);
}

/** The same, as a value that is nowhere, found without reading where the holder's type says enough. */
export function standInFor(value: Value, reading: HolderReading): Value {
  return reading.elementType ? value.domain.at(0, reading.elementType) : heldBy(value, reading);
}

/** The value's own reading, or that of a base if it is a class derived from a library's. */
function inheritedMeaning(value: Value, depth = 0): Meaning {
  checkNesting(depth, "A chain of bases");
  const reading = readingOf(value);
  for (const field of reading ? [] : value.type.fields) {
    const base = field.base === "direct" ? inheritedMeaning(value.member(field), depth + 1) : null;
    if (base?.reading) return base;
  }
  return { value, reading };
}

/** What is inside every reference and holder around a value, or the first layer at which `isWanted`. */
export function innermost(value: Value, open = heldBy, isWanted?: (meaning: Meaning) => boolean): Meaning {
  for (let depth = 0; ; depth++) {
    checkNesting(depth, "A value");
    if (isReference(value.type)) value = value.deref();
    const meaning = inheritedMeaning(value);
    const { reading } = meaning;
    if (isWanted?.({ value, reading })) return reading && isHolder(reading) ? meaning : { value, reading };
    if (!isHolder(reading) || reading.isArray) return meaning;
    value = open(meaning.value, reading);
  }
}

/** The object in which to look for the member `name`: `value`, or what it holds if only that has one. */
export function ownerOfMember(value: Value, name: string, open = heldBy): Value {
  const hasIt = (candidate: Value): boolean => memberPaths(candidate.type).has(name);
  if (hasIt(value)) return value;
  let owner = value;
  const found = innermost(value, open, (layer) => hasIt((owner = layer.value)));
  if (isHolder(found.reading) && !hasIt(owner)) return open(found.value, found.reading);
  return owner.type.resolved.kind === "pointer" ? owner.deref() : owner;
}

function outOfRange(value: Value, index: bigint, length: number): SeicentoError {
  return new SeicentoError(`${theValue(value)} has ${plural(length, "element")}, so it has no element ${index}`);
}

/** The element of a library's container at an index or key; null if `subject` is no such container. */
export function elementOf(subject: Value, key: Key): Value | null {
  const { value, reading } = innermost(subject);
  if (!reading) return value !== subject && value.type.resolved.kind === "array" ? value.index(key) : null;
  if (reading.kind === "map") {
    const isKey = typeof key === "string" || typeof key === "number" || typeof key === "bigint";
    const found = isKey ? new KeyFinder(new Collection(reading)).find(key) : null;
    if (found) return found;
    throw new SeicentoError(`${theValue(value)} has no key ${describeArgument(key)}`);
  }
  const index = toBigInt(key as bigint, "index");
  if (isHolder(reading)) return heldBy(value, reading).addressOf().index(index);
  if (reading.kind === "text") {
    const text = current(reading.text);
    if (index < 0n || index >= textLength(text)) throw outOfRange(value, index, textLength(text));
    return typeof text === "string" ? null : text.index(index);
  }
  const collection = new Collection(reading);
  const item = collection.at(Number(index));
  if (item) return item[1];
  throw outOfRange(value, index, collection.length);
}

/** The text of a library's string, also behind holders or a pointer; null if `subject` is no such string. */
export function stringOf(subject: Value, limit: number): string | null {
  const type = subject.type.resolved;
  const isPointer = type.kind === "pointer" && type.target.resolved.kind === "struct" && !readingOf(subject);
  const { value, reading } = innermost(isPointer ? subject.deref() : subject);
  if (reading?.kind === "text") return textIn(reading, limit);
  // Bytes in a vector are often text too.
  if (reading?.kind === "sequence" && reading.elementType?.knownSize === 1 && !reading.summary) {
    const bytes: number[] = [];
    for (const [, element] of new Collection(reading).items()) {
      if (bytes.length >= limit) break;
      bytes.push(element.bytes()[0]);
    }
    return decodeText(Uint8Array.from(bytes));
  }
  if (isHolder(reading))
    return heldBy(value, reading)
      .addressOf()
      .string(Number.isFinite(limit) ? limit : undefined);
  return null;
}
