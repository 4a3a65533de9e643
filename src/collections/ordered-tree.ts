import { SeicentoError } from "../support/errors.js";
import { compare, type Integer } from "../support/numbers.js";
import { isConvertible } from "../support/text.js";
import { boundary, inserted, itemsFrom, removed, type Tree } from "./red-black.js";

type Entry<Key, Data> = readonly [key: Key, data: Data];

function naturalOrder(a: unknown, b: unknown): number {
  if (isConvertible(a) && isConvertible(b)) return compare(a, b);
  throw new SeicentoError(
    "These keys cannot be ordered by <, so give the tree a comparison such as (a, b) => a.id - b.id",
  );
}

/** Entries in order of key, in a red-black tree. Equal keys are all kept, in the order they came. */
export class OrderedTree<Key = unknown, Data = unknown> implements Iterable<readonly [Key, Data]> {
  /** @internal */
  root: Tree<Entry<Key, Data>> = null;
  readonly #compare: (a: Key, b: Key) => Integer;
  #size = 0;

  /** `compare` is negative, zero or positive, as for `sort`; by default keys are ordered by `<`. */
  constructor(compare: (a: Key, b: Key) => Integer = naturalOrder) {
    if (typeof compare !== "function") throw new SeicentoError("A tree needs a comparison such as (a, b) => a - b");
    this.#compare = compare;
  }

  /** How many entries there are. */
  get size(): number {
    return this.#size;
  }

  /** Adds an entry, even if `key` is there already. */
  insert(key: Key, data: Data): this {
    this.root = inserted(this.root, Object.freeze([key, data] as const), ([other]) => this.#order(key, other));
    this.#size++;
    return this;
  }

  /** Removes any one entry with `key`; false if there is none. */
  delete(key: Key): boolean {
    const rest = removed(this.root, ([other]) => this.#order(key, other));
    if (rest === undefined) return false;
    this.root = rest;
    this.#size--;
    return true;
  }

  /** Whether any entry has `key`. */
  has(key: Key): boolean {
    return this.#find(key) !== null;
  }

  /** The data of the first entry with `key`. */
  get(key: Key): Data | undefined {
    return this.#find(key)?.[1];
  }

  /** The first entry with a greater key. */
  after(key: Key): readonly [Key, Data] | null {
    return boundary(this.root, ([other]) => this.#order(other, key) <= 0)[1];
  }

  /** The last entry with a lesser key. */
  before(key: Key): readonly [Key, Data] | null {
    return boundary(this.root, ([other]) => this.#order(other, key) < 0)[0];
  }

  /** The entries from `lower` up to, but not including, `upper`. */
  between(lower: Key, upper: Key): (readonly [Key, Data])[] {
    const entries: Entry<Key, Data>[] = [];
    for (const entry of itemsFrom(this.root, ([key]) => this.#order(key, lower) < 0)) {
      if (this.#order(entry[0], upper) >= 0) break;
      entries.push(entry);
    }
    return entries;
  }

  /** The entries as they are now; the tree may be changed during the loop. */
  [Symbol.iterator](): Iterator<readonly [Key, Data]> {
    return itemsFrom(this.root);
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): unknown {
    return [...this];
  }

  #find(key: Key): Entry<Key, Data> | null {
    const [, entry] = boundary(this.root, ([other]) => this.#order(other, key) < 0);
    return entry && this.#order(entry[0], key) === 0 ? entry : null;
  }

  #order(a: Key, b: Key): number {
    const order = this.#compare(a, b);
    if (typeof order === "bigint" || (typeof order === "number" && !Number.isNaN(order))) return Number(order);
    throw new SeicentoError(`A tree's comparison must give a negative, zero or positive number, not ${String(order)}`);
  }
}
