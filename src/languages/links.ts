// Walks over linked nodes. Each checks every link, so that a broken one ends the walk before any node comes twice.
import type { Domain } from "../domain/domain.js";
import { checkRule, CorruptValue } from "../domain/printers/printer.js";
import { wordAt } from "../domain/printers/words.js";
import { attempt } from "../support/errors.js";
import { hex } from "../support/numbers.js";

/** A red-black tree with every address as a node is not this deep. */
const DEEPEST_TREE = 128;

/** Where a node keeps its links, in bytes from its start. */
export interface Links {
  readonly next: number;
  readonly previous: number;
}

/** The same for a node of a binary tree. */
export interface TreeLinks {
  readonly left: number;
  readonly right: number;
  readonly parent: number;
}

/** How many different nodes a list has, given the node in its cycle at which the hare met the walk. */
function nodesBeforeRepeat(first: bigint, meeting: bigint, after: (node: bigint) => bigint): number {
  let count = 1;
  for (let node = after(meeting); node !== meeting; node = after(node)) count++;
  for (let [a, b] = [first, meeting]; a !== b; [a, b] = [after(a), after(b)]) count++;
  return count;
}

/** The nodes of a list that ends in null. */
export function* singlyLinked(domain: Domain, first: bigint, next: number): Generator<bigint> {
  const after = (node: bigint): bigint => wordAt(domain, node, next);
  // Floyd's hare runs at twice the speed. In any cycle it meets the walk before the walk has gone round.
  let hare = first;
  const leap = (): bigint => {
    const middle = after(hare);
    return middle && after(middle);
  };
  let distinct = Infinity;
  for (let node = first, count = 0; node !== 0n; count++) {
    if (count > 0 && node === hare) [distinct, hare] = [nodesBeforeRepeat(first, node, after), 0n];
    if (count >= distinct) throw new CorruptValue(`its links go round in a circle at ${hex(node)}`);
    const following = after(node);
    yield node;
    node = following;
    if (hare !== 0n) hare = attempt(leap, () => 0n);
  }
}

/** The nodes of a list that goes from `first` to `end`, which is its header or null. Each must point back. */
export function* doublyLinked(domain: Domain, first: bigint, end: bigint, links: Links): Generator<bigint> {
  for (let [previous, node] = [end, first]; node !== end; [previous, node] = [node, wordAt(domain, node, links.next)]) {
    checkRule(node !== 0n, "a link is null");
    if (wordAt(domain, node, links.previous) !== previous)
      throw new CorruptValue(`the node at ${hex(node)} does not link back to the one before it`);
    yield node;
  }
}

/** The nodes of a binary tree in order. `header` is the root's parent, or null if that is not known. */
export function* inOrder(domain: Domain, root: bigint, header: bigint | null, links: TreeLinks): Generator<bigint> {
  const waiting: bigint[] = [];
  let parent = header;
  for (let node = root; ;) {
    for (; node !== 0n; node = wordAt(domain, node, links.left)) {
      const isRootAgain = node === root && parent !== header;
      if (node === header || isRootAgain || (parent !== null && wordAt(domain, node, links.parent) !== parent))
        throw new CorruptValue(`the node at ${hex(node)} does not link back to its parent`);
      checkRule(waiting.push(node) <= DEEPEST_TREE, "it is too deep to be balanced");
      parent = node;
    }
    const next = waiting.pop();
    if (next === undefined) return;
    yield next;
    parent = next;
    node = wordAt(domain, next, links.right);
    if (node !== 0n && node === wordAt(domain, next, links.left))
      throw new CorruptValue(`both children of the node at ${hex(next)} are the same`);
  }
}
