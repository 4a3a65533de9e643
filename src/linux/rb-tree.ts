// The red-black trees of <linux/rbtree.h>.
import type { CType } from "../ctypes/types.js";
import { memberOf, nodeColumns } from "../domain/lists.js";
import { offsetOf } from "../domain/member-lookup.js";
import type { Value } from "../domain/value.js";
import type { View } from "../domain/view.js";
import { hasMember } from "../program/kernel/structs.js";
import { SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { visible } from "../support/text.js";
import { entryType, structIn, walkTable, type EntryOptions, type Walk, type Walker } from "./walk.js";

const EXAMPLE = 'walkRbTree(root, "node", { type: "struct item" })';

/** The nodes in order. It needs no parent pointers, but one that is wrong shows damage. */
function* inOrder(walker: Walker, root: bigint, nodeType: CType): Iterable<bigint> {
  const [parentAt, leftAt, rightAt] = ["__rb_parent_color", "rb_left", "rb_right"].map((name) =>
    offsetOf(nodeType, name),
  );
  const word = walker.domain.abi.pointerSize;
  const waiting: { address: bigint; right: bigint }[] = [];
  const descend = (address: bigint, parent: bigint): void => {
    for (let node; address !== 0n && (node = walker.enter(address, nodeType.size));) {
      const stated = node.at(parentAt).word(word) & ~3n;
      if (stated !== parent)
        walker.report(`The node at ${hex(address)} gives its parent as ${hex(stated)}, not ${hex(parent)}.`);
      waiting.push({ address, right: node.at(rightAt).word(word) });
      [parent, address] = [address, node.at(leftAt).word(word)];
    }
  };
  descend(root, 0n);
  for (let node; (node = waiting.pop()); descend(node.right, node.address)) yield node.address;
}

/**
 * The entries of a `struct rb_root` or `struct rb_root_cached`, in order, as views. `member` is the `struct rb_node`
 * inside each `type`. With neither, the rows are the nodes themselves.
 */
export function walkRbTree(root: Value | View, member?: string, options: EntryOptions = {}): Walk<View> {
  const given = structIn("walkRbTree", root, "a struct rb_root or rb_root_cached", ["rb_root", "rb_node"]);
  const { domain } = given;
  const top = (hasMember(given, "rb_root") ? given.field("rb_root") : given).field("rb_node");
  const nodeType = structIn("walkRbTree", top, "a struct rb_root", ["rb_left"]).type;
  if (top.type.resolved.kind !== "pointer")
    throw new SeicentoError(`walkRbTree() needs the root of a tree, and not one of its entries, as in ${EXAMPLE}`);
  const type = entryType("walkRbTree", domain, options);
  if (type ? typeof member !== "string" || !member : member !== undefined)
    throw new SeicentoError(`walkRbTree() needs both the entries' type and their node's name, as in ${EXAMPLE}`);
  const offset = type ? BigInt(offsetOf(type, member!)) : 0n;
  if (type && !hasMember(memberOf(domain.at(0, type), member!), "rb_left"))
    throw new SeicentoError(`In ${visible(type.name)}, ${visible(member!)} is not a struct rb_node`);
  const first = top.scalar() as bigint;
  const columns = nodeColumns(type ?? nodeType);
  // The tree's own links would crowd out the members that matter.
  for (const column of columns) if (column.name === member) Object.assign(column, { hidden: true });
  return walkTable(domain, (walker) => inOrder(walker, first, nodeType), {
    noun: "node",
    columns,
    row: (address) => domain.at(BigInt.asUintN(64, address - offset), type ?? nodeType).view,
  });
}
