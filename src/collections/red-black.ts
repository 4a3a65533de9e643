// Nodes never change, so an interrupt or a comparison that throws cannot leave a tree half-updated.

/** A subtree, or null for an empty one. */
export type Tree<Item> = TreeNode<Item> | null;

/** One node of a red-black tree. */
export interface TreeNode<Item> {
  readonly red: boolean;
  readonly item: Item;
  readonly left: Tree<Item>;
  readonly right: Tree<Item>;
}

/** Negative to go left of `item`, positive to go right, and zero to stop at it. */
type Steer<Item> = (item: Item) => number;

type Side = "left" | "right";
/** What is left of a subtree, and whether its paths have one black node fewer. */
type Remainder<Item> = [tree: Tree<Item>, isShorter: boolean];

const OTHER = { left: "right", right: "left" } as const;

/** A node with `near` on `side`, and `far` on the other. */
function join<Item>(red: boolean, item: Item, side: Side, near: Tree<Item>, far: Tree<Item>): TreeNode<Item> {
  return side === "left" ? { red, item, left: near, right: far } : { red, item, left: far, right: near };
}

function paint<Item>(red: boolean, { item, left, right }: TreeNode<Item>): TreeNode<Item> {
  return { red, item, left, right };
}

/** Like `join`, but rotates if `near` is red and has a red child. */
function balance<Item>(red: boolean, item: Item, side: Side, near: TreeNode<Item>, far: Tree<Item>): TreeNode<Item> {
  const [outer, inner] = [near[side], near[OTHER[side]]];
  if (near.red && outer?.red)
    return join(true, near.item, side, paint(false, outer), join(false, item, side, inner, far));
  if (near.red && inner?.red) {
    const first = join(false, near.item, side, outer, inner[side]);
    return join(true, inner.item, side, first, join(false, item, side, inner[OTHER[side]], far));
  }
  return join(red, item, side, near, far);
}

/** The tree with `item` added, after any items that `steer` finds equal. */
export function inserted<Item>(root: Tree<Item>, item: Item, steer: Steer<Item>): TreeNode<Item> {
  function into(node: Tree<Item>): TreeNode<Item> {
    if (!node) return { red: true, item, left: null, right: null };
    const side = steer(node.item) < 0 ? "left" : "right";
    return balance(node.red, node.item, side, into(node[side]), node[OTHER[side]]);
  }
  return paint(false, into(root));
}

/** Like `join`, but makes up for a `near` that has become shorter. */
function rejoin<Item>(red: boolean, item: Item, side: Side, near: Remainder<Item>, far: Tree<Item>): Remainder<Item> {
  const [child, isShorter] = near;
  if (!isShorter || !far) return [join(red, item, side, child, far), false];
  if (far.red) {
    const [lowered] = rejoin(true, item, side, near, far[side]);
    return [join(false, far.item, side, lowered, far[OTHER[side]]), false];
  }
  const levelled = balance(false, item, OTHER[side], paint(true, far), child);
  if (red) return [levelled, false];
  return levelled.red ? [paint(false, levelled), false] : [levelled, true];
}

function withoutTop<Item>(node: TreeNode<Item>): Remainder<Item> {
  if (!node.left || !node.right) {
    const child = node.left ?? node.right;
    return child ? [paint(false, child), false] : [null, !node.red];
  }
  let next = node.right;
  while (next.left) next = next.left;
  return rejoin(node.red, next.item, "right", withoutFirst(node.right), node.left);
}

function withoutFirst<Item>(node: TreeNode<Item>): Remainder<Item> {
  return node.left ? rejoin(node.red, node.item, "left", withoutFirst(node.left), node.right) : withoutTop(node);
}

/** The tree without one item that `steer` stops at, or undefined if there is none. */
export function removed<Item>(root: Tree<Item>, steer: Steer<Item>): Tree<Item> | undefined {
  function from(node: Tree<Item>): Remainder<Item> | undefined {
    if (!node) return undefined;
    const order = steer(node.item);
    if (order === 0) return withoutTop(node);
    const side = order < 0 ? "left" : "right";
    const rest = from(node[side]);
    return rest && rejoin(node.red, node.item, side, rest, node[OTHER[side]]);
  }
  const tree = from(root)?.[0];
  return tree && paint(false, tree);
}

/** The items in order, leaving out the leading ones for which `isBefore` holds. */
export function* itemsFrom<Item>(root: Tree<Item>, isBefore: (item: Item) => boolean = () => false): Generator<Item> {
  const path: TreeNode<Item>[] = [];
  for (let node = root; node;) {
    if (isBefore(node.item)) node = node.right;
    else {
      path.push(node);
      node = node.left;
    }
  }
  for (let top; (top = path.pop());) {
    yield top.item;
    for (let node = top.right; node; node = node.left) path.push(node);
  }
}

/** The last of the leading items for which `isBefore` holds, and the item after it. */
export function boundary<Item>(root: Tree<Item>, isBefore: (item: Item) => boolean): [Item | null, Item | null] {
  const found: [Item | null, Item | null] = [null, null];
  for (let node = root; node;) {
    const before = isBefore(node.item);
    found[before ? 0 : 1] = node.item;
    node = before ? node.right : node.left;
  }
  return found;
}
