import type { Value } from "./value.js";
import { makePrintable, TO_VALUE } from "./view-class.js";

/** Where the elements of a lazy array come from. */
interface ArraySource {
  length(): number;
  /** Null if there is no such element. There may be some past `length`, as in a flexible array member. */
  element(index: number): Value | null;
  /** All of them in order, where that is quicker than asking for each. */
  elements?(): Iterable<Value>;
  read(element: Value): unknown;
}

const arrays = new WeakMap<object, Value>();

function indexOf(key: string | symbol): number | null {
  return typeof key === "string" && /^(0|[1-9]\d*)$/.test(key) ? Number(key) : null;
}

/** Looks like a real array, so `map`, `slice` and the rest work, but reads and writes elements only when asked. */
export function lazyArray(value: Value, source: ArraySource): unknown[] {
  const elementAt = (key: string | symbol): Value | null => {
    const index = indexOf(key);
    return index === null || !Number.isSafeInteger(index) ? null : source.element(index);
  };
  // A list that does not keep its length would be counted again for each element.
  const isListed = (key: string | symbol): boolean =>
    source.elements ? elementAt(key) !== null : (indexOf(key) ?? Infinity) < source.length();
  function* iterate(): Iterable<unknown> {
    for (const element of source.elements!()) yield source.read(element);
  }
  const empty: unknown[] = [];
  makePrintable(empty);
  const array = new Proxy(empty, {
    get(target, key, receiver) {
      const element = elementAt(key);
      if (element) return source.read(element);
      if (key === Symbol.iterator && source.elements) return iterate;
      return key === "length" ? source.length() : key === TO_VALUE ? () => value : Reflect.get(target, key, receiver);
    },
    set(_, key, content) {
      const element = elementAt(key);
      element?.write(content);
      return element !== null;
    },
    has: (target, key) => isListed(key) || key === TO_VALUE || key in target,
    ownKeys: () => [...Array.from({ length: source.length() }, (_, index) => String(index)), "length"],
    getOwnPropertyDescriptor(target, key) {
      if (!isListed(key)) return Reflect.getOwnPropertyDescriptor(target, key);
      return { enumerable: true, configurable: true, get: () => source.read(elementAt(key)!) };
    },
  });
  arrays.set(array, value);
  return array;
}

/** The value behind a lazy array, or null. It runs no trap of some other proxy. */
export function valueOfLazyArray(subject: unknown): Value | null {
  return arrays.get(subject as object) ?? null;
}
