// Walks over linked nodes. Each checks every link, so that a broken one ends the walk before any node comes twice.
import type { Domain } from "../domain/domain.js";
import { checkRule, CorruptValue } from "../domain/printers/printer.js";
import { linkReader, toLink, type Link } from "../domain/printers/words.js";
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
function nodesBeforeRepeat(first: Link, meeting: Link, after: (node: Link) => Link): number {
  let count = 1;
  for (let node = after(meeting); node !== meeting; node = after(node)) count++;
  for (let [a, b] = [first, meeting]; a !== b; [a, b] = [after(a), after(b)]) count++;
  return count;
}

/** The nodes of a list that ends in null. */
export function* singlyLinked(domain: Domain, start: bigint, next: number): Generator<bigint> {
  const [linkAt, first] = [linkReader(domain), toLink(start)];
  const after = (node: Link): Link => linkAt(node, next);
  // Floyd's hare runs at twice the speed. In any cycle it meets the walk before the walk has gone round.
  let hare = first;
  const leap = (): Link => {
    const middle = after(hare);
    return middle && after(middle);
  };
  let distinct = Infinity;
  for (let node = first, count = 0; node !== 0; count++) {
    if (count > 0 && node === hare) [distinct, hare] = [nodesBeforeRepeat(first, node, after), 0];
    if (count >= distinct) throw new CorruptValue(`its links go round in a circle at ${hex(node)}`);
    const following = after(node);
    yield BigInt(node);
    node = following;
    if (hare !== 0) hare = attempt(leap, () => 0);
  }
}

/** The nodes of a list that goes from `first` to `header`, which may be null. Each must point back. */
export function* doublyLinked(domain: Domain, first: bigint, header: bigint, links: Links): Generator<bigint> {
  const [linkAt, end] = [linkReader(domain), toLink(header)];
  let previous = end;
  for (let node = toLink(first); node !== end; node = linkAt(node, links.next)) {
    checkRule(node !== 0, "a link is null");
    if (linkAt(node, links.previous) !== previous)
      throw new CorruptValue(`the node at ${hex(node)} does not link back to the one before it`);
    yield BigInt(node);
    previous = node;
  }
}

/** The nodes of a binary tree in order. `header` is the root's parent, or null if that is not known. */
export function* inOrder(domain: Domain, start: bigint, header: bigint | null, links: TreeLinks): Generator<bigint> {
  const [linkAt, root, top] = [linkReader(domain), toLink(start), header === null ? null : toLink(header)];
  const { bank } = domain;
  // Each node that is yet to be given, and then its right child.
  const waiting: Link[] = [];
  let parent = top;
  for (let node = root; ;) {
    while (node !== 0) {
      const isRootAgain = node === root && parent !== top;
      if (node === top || isRootAgain || (parent !== null && linkAt(node, links.parent) !== parent))
        throw new CorruptValue(`the node at ${hex(node)} does not link back to its parent`);
      const left = linkAt(node, links.left);
      const right = linkAt(node, links.right);
      if (left !== 0 && left === right)
        throw new CorruptValue(`both children of the node at ${hex(node)} are the same`);
      if (left && right && typeof left === "number" && typeof right === "number")
        bank.prefetch(right + links.left, left + links.left);
      checkRule(waiting.push(node, right) <= 2 * DEEPEST_TREE, "it is too deep to be balanced");
      parent = node;
      node = left;
    }
    if (waiting.length === 0) return;
    node = waiting.pop()!;
    parent = waiting.pop()!;
    yield BigInt(parent);
  }
}
