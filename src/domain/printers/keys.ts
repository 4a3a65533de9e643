// Finding an element of a map or set by a key that is given in JavaScript.
import { memoryClock } from "../../bytes/page-cache.js";
import { isReference, isScalar, isText } from "../../ctypes/classify.js";
import { isWideText } from "../characters.js";
import { textOf } from "../plain.js";
import type { Value } from "../value.js";
import type { Collection, Item } from "./collection.js";
import { current, isHolder, type Key } from "./printer.js";
import { readingOf } from "./registry.js";
import { textIn } from "./text.js";

const MOST_INDEXED = 2 ** 21;
const MOST_WRAPPERS = 8;

/** Integers of every width are made alike, so that 7 finds 7n. */
function usual(key: Key): Key {
  return typeof key === "number" && Number.isInteger(key) ? BigInt(key) : key;
}

/** The text or number that a value is as a key, or the address if it is a pointer; null for any other value. */
export function keyOf(value: Value, wrappersLeft = MOST_WRAPPERS): Key | null {
  if (isText(value.type) || isWideText(value.type)) return textOf(value) ?? 0n;
  if (isReference(value.type)) return keyOf(value.deref());
  const reading = readingOf(value);
  if (reading?.kind === "text") return textIn(reading);
  if (!isHolder(reading)) return isScalar(value.type) ? usual(value.scalar()) : null;
  const held = wrappersLeft > 0 ? current(reading.held) : null;
  return held && (keyOf(held, wrappersLeft - 1) ?? (reading.kind === "pointer" ? held.address : null));
}

/** Searches one collection, remembering the keys that it has passed for as long as memory stays the same. */
export class KeyFinder {
  #progress: { epoch: number; readonly seen: Map<Key, Value>; readonly rest: Iterator<Item> } | null = null;

  constructor(readonly collection: Collection) {}

  /** The first element whose key is `key`, or null. An enum may be given by name, and a `char` as text. */
  find(key: Key): Value | null {
    const { reading } = this.collection;
    const keyType = (reading.kind === "map" ? reading.keyType : reading.elementType)?.resolved;
    if (typeof key === "string" && keyType?.kind === "enum")
      key = keyType.constants.find(({ name }) => name === key)?.value ?? key;
    if (typeof key === "string" && keyType?.kind === "int" && keyType.encoding === "character" && [...key].length === 1)
      key = key.codePointAt(0)!;
    const found = reading.find?.(usual(key));
    return found === undefined ? this.#search(usual(key)) : found;
  }

  /** The first element whose key is the same as `key`: by text or number, or else by `describe`. */
  findValue(key: Value, describe: (key: Value) => string): Value | null {
    const plain = keyOf(key);
    if (plain !== null) return this.find(plain);
    const wanted = describe(key);
    for (const [own, element] of this.collection.items()) if (describe(own ?? element) === wanted) return element;
    return null;
  }

  #search(wanted: Key): Value | null {
    const kept = this.#progress?.epoch === memoryClock.epoch ? this.#progress : null;
    const progress = kept ?? { epoch: 0, seen: new Map<Key, Value>(), rest: this.collection.items() };
    // A walk that throws or is interrupted cannot go on.
    this.#progress = null;
    let found = progress.seen.get(wanted) ?? null;
    while (!found) {
      const next = progress.rest.next();
      if (next.done) break;
      const [own, element] = next.value;
      const key = keyOf(own ?? element);
      if (key !== null && progress.seen.size < MOST_INDEXED && !progress.seen.has(key)) progress.seen.set(key, element);
      if (key === wanted) found = element;
    }
    progress.epoch = memoryClock.epoch;
    if (progress.seen.size < MOST_INDEXED) this.#progress = progress;
    return found;
  }
}
