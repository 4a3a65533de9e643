import { checkIterable, toBigInt, toRange } from "../support/arguments.js";
import { compare, max, min, type Integer } from "../support/numbers.js";
import { boundary, inserted, itemsFrom, removed, type Tree } from "./red-black.js";

interface Run {
  readonly start: bigint;
  readonly length: bigint;
}

interface GivenRange {
  readonly start: Integer;
  readonly length: Integer;
}

const endOf = (run: Run): bigint => run.start + run.length;

function withRun(root: Tree<Run>, start: bigint, end: bigint): Tree<Run> {
  if (start >= end) return root;
  return inserted(root, Object.freeze({ start, length: end - start }), (run) => compare(start, run.start));
}

/** A set of integers below 2^64, held as the fewest ranges. Operations take logarithmic time for each range they meet. */
export class RangeSet implements Iterable<Run> {
  #root: Tree<Run> = null;

  constructor(ranges: Iterable<GivenRange> = []) {
    checkIterable("RangeSet", ranges, "a list of ranges");
    for (const range of ranges) this.add(range);
  }

  /** Adds a range, merging it with those it touches. */
  add(range: GivenRange): this {
    const run = toRange(range);
    if (run.length === 0n) return this;
    const [rest, start, end] = this.#without(this.#between(run.start - 1n, endOf(run) + 1n), run);
    this.#root = withRun(rest, start, end);
    return this;
  }

  /** Removes a range, splitting any that it lies inside. */
  delete(range: GivenRange): this {
    const run = toRange(range);
    const [rest, start, end] = this.#without(this.overlapping(run), run);
    this.#root = withRun(withRun(rest, start, run.start), endOf(run), end);
    return this;
  }

  /** Whether `value` is in the set. */
  has(value: Integer): boolean {
    const exact = toBigInt(value, "value");
    const [run] = boundary(this.#root, ({ start }) => start <= exact);
    return run !== null && exact < endOf(run);
  }

  /** The stored ranges that share a value with `range`, whole and ascending. */
  overlapping(range: GivenRange): Run[] {
    const run = toRange(range);
    return run.length === 0n ? [] : this.#between(run.start, endOf(run));
  }

  /** The ranges as they are now, ascending; the set may be changed during the loop. */
  [Symbol.iterator](): Iterator<Run> {
    return itemsFrom(this.#root);
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): unknown {
    return [...this];
  }

  #between(start: bigint, end: bigint): Run[] {
    const runs: Run[] = [];
    for (const run of itemsFrom(this.#root, (other) => endOf(other) <= start)) {
      if (run.start >= end) break;
      runs.push(run);
    }
    return runs;
  }

  /** The tree without `runs`, and the extent of those and `range` together. */
  #without(runs: readonly Run[], range: Run): [Tree<Run>, bigint, bigint] {
    let root = this.#root;
    for (const { start } of runs) root = removed(root, (run) => compare(start, run.start)) ?? null;
    return [root, min(range.start, (runs[0] ?? range).start), max(endOf(range), endOf(runs.at(-1) ?? range))];
  }
}
