// The `Map` and `Set` that `contents` gives. They hold nothing, and read the target whenever they are asked.
import { SeicentoError } from "../../support/errors.js";
import { summarise } from "../summary.js";
import type { Value } from "../value.js";
import { makePrintable, TO_VALUE } from "../view-class.js";
import { valueBehind, type View } from "../view.js";
import type { Collection } from "./collection.js";
import { KeyFinder } from "./keys.js";

const WIDEST_KEY = 100_000;

type Read = (value: Value) => View;

function readOnly(): never {
  throw new SeicentoError("A map or set in a target cannot be changed; copy it with new Map(…) or new Set(…)");
}

/** A key may be text, a number, a boolean, or a value or view of the key's type. */
function find(finder: KeyFinder, owner: Value, key: unknown): Value | null {
  if (typeof key === "string" || typeof key === "number" || typeof key === "bigint") return finder.find(key);
  if (typeof key === "boolean" || key === null) return finder.find(Number(key));
  const given = key instanceof owner.constructor ? (key as Value) : valueBehind(key);
  if (!given) return null;
  // The view of a pointer is a view of its target.
  const { reading } = finder.collection;
  const isByAddress = (reading.kind === "map" ? reading.keyType : reading.elementType)?.resolved.kind === "pointer";
  const isTarget = isByAddress && given.type.resolved.kind === "struct" && given.address !== null;
  return finder.findValue(isTarget ? given.addressOf() : given, (value) => summarise(value, WIDEST_KEY));
}

/** A map in a target. A multimap lists every entry, and `get` gives the first. */
export class LazyMap extends Map<View, View> {
  readonly #value: Value;
  readonly #finder: KeyFinder;
  readonly #read: Read;

  constructor(value: Value, collection: Collection, read: Read) {
    super();
    this.#value = value;
    this.#finder = new KeyFinder(collection);
    this.#read = read;
  }

  [TO_VALUE](): Value {
    return this.#value;
  }

  override get size(): number {
    return this.#finder.collection.length;
  }

  override get(key: unknown): View {
    const found = find(this.#finder, this.#value, key);
    return found ? this.#read(found) : undefined;
  }

  override has(key: unknown): boolean {
    return find(this.#finder, this.#value, key) !== null;
  }

  override *keys(): Generator<View, undefined> {
    for (const item of this.#finder.collection.items()) yield this.#read(item[0]!);
  }

  override *values(): Generator<View, undefined> {
    for (const item of this.#finder.collection.items()) yield this.#read(item[1]);
  }

  override *entries(): Generator<[View, View], undefined> {
    for (const item of this.#finder.collection.items()) yield [this.#read(item[0]!), this.#read(item[1])];
  }

  override [Symbol.iterator](): Generator<[View, View], undefined> {
    return this.entries();
  }

  override forEach(visit: (value: View, key: View, map: Map<View, View>) => void, self?: unknown): void {
    for (const [key, value] of this) visit.call(self, value, key, this);
  }
}

/** A set in a target. A multiset lists every element. */
export class LazySet extends Set<View> {
  readonly #value: Value;
  readonly #finder: KeyFinder;
  readonly #read: Read;

  constructor(value: Value, collection: Collection, read: Read) {
    super();
    this.#value = value;
    this.#finder = new KeyFinder(collection);
    this.#read = read;
  }

  [TO_VALUE](): Value {
    return this.#value;
  }

  override get size(): number {
    return this.#finder.collection.length;
  }

  override has(key: unknown): boolean {
    return find(this.#finder, this.#value, key) !== null;
  }

  override *values(): Generator<View, undefined> {
    for (const item of this.#finder.collection.items()) yield this.#read(item[1]);
  }

  override keys(): Generator<View, undefined> {
    return this.values();
  }

  override *entries(): Generator<[View, View], undefined> {
    for (const element of this) yield [element, element];
  }

  override [Symbol.iterator](): Generator<View, undefined> {
    return this.values();
  }

  override forEach(visit: (value: View, key: View, set: Set<View>) => void, self?: unknown): void {
    for (const element of this) visit.call(self, element, element, this);
  }
}

for (const [kind, base, adder] of [
  [LazyMap, Map, "set"],
  [LazySet, Set, "add"],
] as const) {
  makePrintable(kind.prototype);
  for (const name of [adder, "delete", "clear"]) Object.defineProperty(kind.prototype, name, { value: readOnly });
  // Libraries that compare or copy collections go by the constructor.
  Object.defineProperty(kind.prototype, "constructor", { value: base });
}
