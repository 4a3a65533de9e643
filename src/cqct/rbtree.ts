import fs from "node:fs";
import { inspect } from "node:util";
import { OrderedTree } from "../collections/ordered-tree.js";
import type { Tree } from "../collections/red-black.js";
import { checkFunction, toNumber } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { withFileErrors } from "../support/files.js";
import type { Integer } from "../support/numbers.js";

function checked<K, D>(tree: OrderedTree<K, D>): OrderedTree<K, D> {
  if (tree instanceof OrderedTree) return tree;
  throw new SeicentoError("The first argument must be a tree, from rbtree_create()");
}

/** An empty tree, ordered by `compare`. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- `(a, b) => …` does not say what the keys are
export function rbtree_create<K = any, D = unknown>(compare: (a: K, b: K) => Integer): OrderedTree<K, D> {
  return new OrderedTree(compare);
}

/** Adds an entry, even if `key` is there already. */
export function rbtree_insert<K, D>(tree: OrderedTree<K, D>, key: K, data: D): null {
  checked(tree).insert(key, data);
  return null;
}

/** Removes one entry with `key`; false if there is none. */
export function rbtree_delete<K, D>(tree: OrderedTree<K, D>, key: K): boolean {
  return checked(tree).delete(key);
}

/** Every `[key, data]`, in order. */
export function rbtree_enumerate<K, D>(tree: OrderedTree<K, D>): (readonly [K, D])[] {
  return [...checked(tree)];
}

/** Calls `visit` on each entry, in order. */
export function rbtree_foreach<K, D>(tree: OrderedTree<K, D>, visit: (key: K, data: D) => unknown): null {
  checkFunction("rbtree_foreach", visit);
  for (const [key, data] of checked(tree)) visit(key, data);
  return null;
}

/** The data under `key`, or null. */
export function rbtree_query<K, D>(tree: OrderedTree<K, D>, key: K): D | null {
  return checked(tree).get(key) ?? null;
}

/** The entry with the least key above `key`, or null. */
export function rbtree_nearestlargerquery<K, D>(tree: OrderedTree<K, D>, key: K): readonly [K, D] | null {
  return checked(tree).after(key);
}

/** The entry with the greatest key below `key`, or null. */
export function rbtree_nearestsmallerquery<K, D>(tree: OrderedTree<K, D>, key: K): readonly [K, D] | null {
  return checked(tree).before(key);
}

/** The entries from `lower` up to, but not including, `upper`. */
export function rbtree_rangequery<K, D>(tree: OrderedTree<K, D>, lower: K, upper: K): (readonly [K, D])[] {
  return checked(tree).between(lower, upper);
}

function outline(node: Tree<readonly [unknown, unknown]>, indent: string): string {
  if (!node) return "";
  const [key, data] = node.item.map((part) =>
    typeof part === "object" ? inspect(part, { breakLength: Infinity }) : String(part),
  );
  const sides = (["left", "right"] as const).map((side) => `${indent}${side}\n${outline(node[side], `${indent} `)}`);
  return `${indent}${key}: ${data} ${Number(node.red)}\n${sides.join("")}`;
}

/** Prints the tree's shape to a file descriptor or a stream; by default, to standard output. */
export function rbtree_print<K, D>(
  tree: OrderedTree<K, D>,
  fd: number | { write(text: string): unknown } = process.stdout,
): null {
  const text = outline(checked(tree).root, "");
  const target = fd === 1 ? process.stdout : fd === 2 ? process.stderr : fd;
  if (typeof target === "object" && typeof target?.write === "function") target.write(text);
  else {
    const descriptor = toNumber("rbtree_print", target);
    withFileErrors("write to", `descriptor ${descriptor}`, () => fs.writeFileSync(descriptor, text));
  }
  return null;
}
