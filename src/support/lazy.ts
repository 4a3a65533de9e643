/** A value, or a function that makes it when it is first needed. */
export type Lazy<T> = T | (() => T);

/** Returns a function that computes `source` on its first successful call and remembers the result. */
export function lazy<T>(source: Lazy<T>): () => T {
  if (typeof source !== "function") return () => source;
  let make = source as (() => T) | null;
  let result: T;
  return () => {
    if (make) {
      result = make();
      make = null;
    }
    return result;
  };
}

/** Looks `key` up in `cache`, making and storing the entry if it is missing. */
export function cached<K, V>(
  cache: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = make()));
  return value;
}
