import { lazy, type Lazy } from "../support/lazy.js";

/** Where a table's rows come from. `has` may be much cheaper than `count`. */
export interface Rows<Row> {
  count(): number;
  has(index: number): boolean;
  get(index: number): Row;
}

/** Rows that are made on request from their index. */
export function indexedRows<Row>(length: Lazy<number>, get: (index: number) => Row): Rows<Row> {
  const count = lazy(length);
  return { count, has: (index) => index < count(), get };
}

/** Rows of an array that is made on first use. */
export function arrayRows<Row>(source: Lazy<readonly Row[]>): Rows<Row> {
  const array = lazy(source);
  return indexedRows(
    () => array().length,
    (index) => array()[index],
  );
}

/** Rows pulled from an iterable only as far as they are needed. `start` must give the same rows each time. */
export function streamedRows<Row>(start: () => Iterable<Row>): Rows<Row> {
  const seen: Row[] = [];
  let idle: Iterator<Row> | null = null;
  let finished = false;

  function has(index: number): boolean {
    if (index < seen.length || finished) return index < seen.length;
    // An iterator that throws or is interrupted is dead, so it is put back only after a clean run.
    let position = idle ? seen.length : 0;
    const iterator = idle ?? start()[Symbol.iterator]();
    idle = null;
    while (seen.length <= index && !finished) {
      const step = iterator.next();
      if (step.done) finished = true;
      else if (position++ === seen.length) seen.push(step.value);
    }
    idle = iterator;
    return index < seen.length;
  }

  function count(): number {
    has(Infinity);
    return seen.length;
  }

  return { count, has, get: (index) => seen[index] };
}
