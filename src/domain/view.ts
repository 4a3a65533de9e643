import { isReference, isText } from "../ctypes/classify.js";
import { memberPaths } from "../ctypes/members.js";
import { isStruct, type ArrayType } from "../ctypes/types.js";
import { cached } from "../support/lazy.js";
import type { Domain } from "./domain.js";
import { textOf, type Storable } from "./plain.js";
import { sliceOf, sliceText } from "./slices.js";
import type { Value } from "./value.js";
import { makePrintable, TO_VALUE, ViewFactory } from "./view-class.js";

/** A value as plain JavaScript. Its members are known only at run time. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type View = any;

const factories = new WeakMap<Domain, ViewFactory>();
const arrayViews = new WeakMap<object, Value>();

/** A member's view. A variant of a Rust enum that is not the live one reads as `undefined`. */
function memberView(holder: Value, name: string): View {
  const first = memberPaths(holder.type).get(name)![0];
  return first.variant && !holder.liveFields().includes(first) ? undefined : viewOf(holder.field(name));
}

/** The view of a struct that is not in memory, and so has no use for a generated class. */
function heldView(value: Value): View {
  const view = Object.create({ [TO_VALUE]: () => value });
  for (const name of memberPaths(value.type).keys()) {
    const set = (content: Storable): void => value.field(name).write(content);
    Object.defineProperty(view, name, { enumerable: true, get: () => memberView(value, name), set });
  }
  makePrintable(view);
  return view;
}

/** Looks like a real array, so `map`, `slice` and the rest work, but reads and writes elements only when asked. */
function arrayView(value: Value, type: ArrayType): View {
  const length = type.length ?? 0;
  const indexOf = (key: string | symbol): number | null => {
    const index = typeof key === "string" && /^(0|[1-9]\d*)$/.test(key) ? Number(key) : Infinity;
    // A flexible array member has no length to check against.
    return index < (type.length || Infinity) ? index : null;
  };
  const empty: unknown[] = [];
  makePrintable(empty);
  const view = new Proxy(empty, {
    get(array, key, receiver) {
      const index = indexOf(key);
      if (index !== null) return viewOf(value.index(index));
      return key === "length" ? length : key === TO_VALUE ? () => value : Reflect.get(array, key, receiver);
    },
    set(_, key, content) {
      const index = indexOf(key);
      if (index !== null) value.index(index).write(content);
      return index !== null;
    },
    has: (array, key) => (indexOf(key) ?? length) < length || key === TO_VALUE || key in array,
    ownKeys: () => [...Array.from({ length }, (_, index) => String(index)), "length"],
    getOwnPropertyDescriptor(array, key) {
      const index = indexOf(key) ?? length;
      if (index >= length) return Reflect.getOwnPropertyDescriptor(array, key);
      return { enumerable: true, configurable: true, get: () => viewOf(value.index(index)) };
    },
  });
  arrayViews.set(view, value);
  return view;
}

/** The value behind the view of an array, or null. Unlike `valueBehind`, it runs no trap of some other proxy. */
export function valueOfArrayView(subject: unknown): Value | null {
  return arrayViews.get(subject as object) ?? null;
}

/** See `Value.view`. */
export function viewOf(value: Value): View {
  const type = value.type.resolved;
  if (isText(type)) return textOf(value);
  if (type.kind === "array") return arrayView(value, type);
  if (type.kind === "function") return value.address;
  if (type.kind === "pointer") {
    const { place } = value;
    const mayBeNull = place.kind !== "synthetic" && !(place.kind === "held" && place.isNeverNull);
    if (mayBeNull && value.scalar() === 0n) return null;
    return isReference(type) || isStruct(type.target.resolved) ? viewOf(value.deref()) : value.read();
  }
  if (!isStruct(type)) return type.kind === "complex" ? heldView(value) : value.read();
  const slice = sliceOf(value);
  if (slice) return slice.isText ? sliceText(slice) : viewOf(slice.elements);
  if (value.address === null) return heldView(value);
  return cached(factories, value.domain, () => new ViewFactory(value.domain, memberView)).view(type, value.address);
}

/** The value behind a view; null if `subject` is not one. */
export function valueBehind(subject: unknown): Value | null {
  if (typeof subject !== "object" || subject === null || !(TO_VALUE in subject)) return null;
  return (subject as { [TO_VALUE](): Value })[TO_VALUE]();
}
