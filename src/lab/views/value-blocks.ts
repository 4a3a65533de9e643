// Relates the rows of a value's tree to bytes. A row's block is the whole object that it is part of, which is what the
// hex view shows.
import { RAW_STEP } from "../../explorer/messages.js";
import { type Bounds, boundsOf, holds } from "../ui/hex-layout.js";
import type { Item } from "../ui/tree-model.js";

/** Neighbours with no more than this between them, as the variables of a frame are, make one block. */
const WIDEST_GAP = 64n;

const blocks = new WeakMap<Item, Bounds | null>();
const extents = new WeakMap<Item, Bounds | null>();

/** The bytes of a row, or null if it has none in memory. */
export function bytesOf(item: Item): Bounds | null {
  if (!extents.has(item)) extents.set(item, item.node.bytes?.size ? boundsOf(item.node.bytes) : null);
  return extents.get(item)!;
}

function isRaw({ node }: Item): boolean {
  return node.step === RAW_STEP;
}

function contains(outer: Bounds, inner: Bounds): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

function joinNeighbours(own: Bounds, siblings: readonly Item[]): Bounds {
  const all = siblings
    .flatMap((sibling) => (!isRaw(sibling) && bytesOf(sibling)) || [])
    .sort((a, b) => Number(a.start - b.start));
  let run = all[0];
  for (const next of all) {
    if (next.start <= run.end + WIDEST_GAP) run = { start: run.start, end: next.end > run.end ? next.end : run.end };
    else if (contains(run, own)) break;
    else run = next;
  }
  return run && contains(run, own) ? run : own;
}

/** The object that a row is part of, or null if it is not in memory. `roots` are the rows that have no parent. */
export function blockOf(item: Item, roots: readonly Item[]): Bounds | null {
  if (blocks.has(item)) return blocks.get(item)!;
  const own = bytesOf(item);
  const { parent } = item;
  const target = parent?.node.target;
  const holder = target ? boundsOf(target) : parent && own && blockOf(parent, roots);
  const block =
    !own || (holder && contains(holder, own)) ? own && holder : joinNeighbours(own, parent?.children ?? roots);
  blocks.set(item, block);
  return block;
}

/** Whether a row's bytes are its own to colour: its parts are not on show, or they are somewhere else. */
export function isLeaf(item: Item): boolean {
  const own = bytesOf(item);
  const isInside = (child: Item): boolean => (isRaw(child) ? child.isOpen : holds(own, bytesOf(child)?.start ?? -1n));
  return own !== null && !isRaw(item) && !(item.isOpen && !item.node.target && item.children!.some(isInside));
}
