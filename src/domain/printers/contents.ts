// `Value.contents`: a view in which library types are strings, arrays, maps and sets.
import { memoryClock } from "../../bytes/page-cache.js";
import { isReference, isText } from "../../ctypes/classify.js";
import { ArrayType, isStruct, type CType } from "../../ctypes/types.js";
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { checkNesting } from "../../support/limits.js";
import { isWideText } from "../characters.js";
import type { Domain } from "../domain.js";
import { isAbsent } from "../layouts.js";
import { lazyArray } from "../lazy-array.js";
import { textOf } from "../plain.js";
import type { Value } from "../value.js";
import { ViewFactory } from "../view-class.js";
import { arrayView, heldView, isNullPointer, memberViewer, viewOf, type View } from "../view.js";
import { Collection } from "./collection.js";
import { isPolymorphic, wholeIfKnown } from "./dynamic.js";
import { LazyMap, LazySet } from "./lazy-collections.js";
import { current, type Reading } from "./printer.js";
import { printersFor, printersInForce, readingOf } from "./registry.js";
import { textIn } from "./text.js";

const FEWEST_REUSED = 32;
const MOST_REUSED = 8;

const recent = new WeakMap<Domain, { value: Value; epoch: number; printers: object; contents: View }[]>();
const factories = new WeakMap<object, WeakMap<Domain, ViewFactory>>();
/** The contents that are of no class of their own. */
const marked = new WeakSet<object>();
const memberContents = memberViewer((member) => contentsOf(member));

/** Whether a member reads just as it does in a view, so that the view's quick getter will do. */
function isPlain(type: CType): boolean {
  const resolved = type.resolved;
  if (printersFor(type).length > 0) return false;
  return resolved.kind !== "pointer" || (printersFor(resolved.target).length === 0 && !isPolymorphic(resolved.target));
}

function factoryOf(domain: Domain): ViewFactory {
  const byDomain = cached(factories, printersInForce(), () => new WeakMap<Domain, ViewFactory>());
  return cached(byDomain, domain, () => new ViewFactory(domain, memberContents, isPlain));
}

/**
 * The same contents as last time, if memory has not changed. A loop over `server.sessions.get(id)` reads the member
 * anew each time, and would otherwise start each search from the beginning.
 */
function reused(value: Value, collection: Collection, make: () => View): View {
  const { address, type, domain } = value;
  // Declared types are often laid over an array, which may change with no sign of it.
  if (type.resolved.language === null) return make();
  const isLong = attempt(
    () => address !== null && !collection.isIndexed && (collection.statedLength ?? Infinity) >= FEWEST_REUSED,
    () => false,
  );
  if (!isLong) return make();
  const [printers, { epoch }] = [printersInForce(), memoryClock];
  const kept = (recent.get(domain) ?? []).filter((one) => one.epoch === epoch && one.printers === printers);
  const found = kept.find((one) => one.value.address === address && one.value.type === type);
  const latest = found ?? { value, epoch, printers, contents: make() };
  recent.set(domain, [latest, ...kept.filter((one) => one !== found).slice(0, MOST_REUSED - 1)]);
  return latest.contents;
}

function collectionContents(value: Value, collection: Collection): View {
  const { kind } = collection.reading;
  if (kind === "map") return new LazyMap(value, collection, contentsOf);
  return kind === "set" ? new LazySet(value, collection, contentsOf) : mark(sequenceContents(value, collection));
}

function mark(contents: object): View {
  marked.add(contents);
  return contents;
}

function sequenceContents(value: Value, collection: Collection): View {
  return lazyArray(value, {
    length: () => collection.length,
    element: (index) => collection.at(index)?.[1] ?? null,
    *elements() {
      for (const [, element] of collection.items()) yield element;
    },
    read: (element) => contentsOf(element),
  });
}

function readingContents(value: Value, reading: Reading, depth: number): View {
  switch (reading.kind) {
    case "text":
      return textIn(reading);
    case "map":
    case "set":
    case "sequence":
    case "tuple": {
      const collection = new Collection(reading);
      return reused(value, collection, () => collectionContents(value, collection));
    }
    default: {
      const held = current(reading.held);
      if (!held) return null;
      // There is nothing to read behind a pointer to `void`, and no telling how much behind one to an array.
      if (reading.isArray) return contentsOf(held.moved(0n, new ArrayType(held.type, null)), depth + 1);
      if (reading.kind === "pointer" && held.type.resolved.kind === "void") return held.address;
      return contentsOf(reading.kind === "pointer" ? wholeIfKnown(held) : held, depth + 1);
    }
  }
}

/** Whether `subject`, which stands for `value`, came from `contents` and not from `view`. It reads no memory. */
export function isContents(subject: object, value: Value): boolean {
  if (marked.has(subject)) return true;
  const [type, prototype] = [value.type.resolved, Object.getPrototypeOf(subject)];
  if (prototype === LazyMap.prototype || prototype === LazySet.prototype) return true;
  return isStruct(type) && prototype === Object.getPrototypeOf(factoryOf(value.domain).view(type, 0n));
}

/** See `Value.contents`. */
export function contentsOf(value: Value, depth = 0): View {
  checkNesting(depth, "A value");
  const reading = readingOf(value);
  if (reading) return readingContents(value, reading, depth);
  const type = value.type.resolved;
  if (isAbsent(value)) return null;
  if (type.kind === "int") return value.read();
  if (isText(type) || isWideText(type)) return textOf(value);
  if (type.kind === "array") return mark(arrayView(value, type, (element) => contentsOf(element)));
  if (type.kind === "pointer" && (isReference(type) || isStruct(type.target.resolved)))
    return isNullPointer(value) ? null : contentsOf(wholeIfKnown(value.deref()), depth + 1);
  if (!isStruct(type)) return viewOf(value);
  return value.address === null
    ? mark(heldView(value, memberContents))
    : factoryOf(value.domain).view(type, value.address);
}
