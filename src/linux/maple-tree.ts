// The maple trees of <linux/maple_tree.h>, which map ranges to entries. From Linux 6.1, a process's VMAs are in one.
import type { Domain } from "../domain/domain.js";
import { memberPath, offsetOf } from "../domain/member-lookup.js";
import type { Value } from "../domain/value.js";
import type { View } from "../domain/view.js";
import { hex } from "../support/numbers.js";
import {
  entryType,
  isNode,
  isStored,
  slotColumns,
  slotContents,
  structIn,
  walkTable,
  type EntryOptions,
  type Slot,
  type SlotContents,
  type Walk,
  type Walker,
} from "./walk.js";

/** `enum maple_type`, which is in bits 3 to 6 of a pointer to a node. The kernel makes no dense nodes. */
const NODE = { LEAF: 1, RANGE: 2, ARANGE: 3 } as const;
/** Nodes are aligned to their size, and the bits below that are flags. */
const ADDRESS_MASK = ~255n;
const MAPLE_HEIGHT_MAX = 31;

/** One range of a maple tree. */
export interface MapleEntry extends SlotContents {
  readonly first: bigint;
  /** The last index in the range, and not the one after it. */
  readonly last: bigint;
}

/** Where a kind of node has its parts. It has one slot more than it has pivots. */
interface NodeLayout {
  readonly size: number;
  readonly parentAt: number;
  readonly pivotsAt: number;
  readonly slotsAt: number;
  readonly pivots: number;
}

function layoutOf(domain: Domain, name: string): NodeLayout {
  const type = domain.type(name);
  const [parentAt, pivotsAt, slotsAt] = ["parent", "pivot", "slot"].map((member) => offsetOf(type, member));
  const pivots = memberPath(type, "pivot").at(-1)!.type.size / domain.abi.pointerSize;
  return { size: type.size, parentAt, pivotsAt, slotsAt, pivots };
}

function* slotsOf(walker: Walker, root: bigint, layouts: ReadonlyMap<number, NodeLayout>): Iterable<Slot> {
  const wordSize = walker.domain.abi.pointerSize;

  function* below({ first, last: limit, word: pointer }: Slot, parents: readonly bigint[]): Iterable<Slot> {
    const [address, kind] = [pointer & ADDRESS_MASK, Number((pointer >> 3n) & 15n)];
    const leaveOut = (why: string): void => walker.report(`The branch at ${hex(address)} is left out, as ${why}.`);
    const layout = layouts.get(kind);
    if (!layout) return leaveOut(`its type of node, ${kind}, is not known`);
    if (parents.length > MAPLE_HEIGHT_MAX) return leaveOut("the tree cannot be so deep");
    const node = walker.enter(address, layout.size);
    if (!node) return;
    const parent = node.at(layout.parentAt).word(wordSize) & ADDRESS_MASK;
    if (parent === address) return leaveOut("its node has been freed");
    if (parents.length > 0 && parent !== parents.at(-1)) return leaveOut("its parent is wrong");
    for (let slot = 0; first <= limit; slot++) {
      const pivot = slot < layout.pivots ? node.at(layout.pivotsAt + slot * wordSize).word(wordSize) : limit;
      // A pivot of 0 stands for the node's own limit, except in the first slot.
      const last = pivot === 0n && slot > 0 ? limit : pivot;
      if (last < first || last > limit)
        return walker.report(`The rest of the node at ${hex(address)} is left out, as its pivots are out of order.`);
      const word = node.at(layout.slotsAt + slot * wordSize).word(wordSize);
      if (kind !== NODE.LEAF && word !== 0n) yield* below({ first, last, word }, [...parents, address]);
      else if (isStored(word)) yield { first, last, word };
      first = last + 1n;
    }
  }

  if (isNode(root)) yield* below({ first: 0n, last: BigInt.asUintN(8 * wordSize, -1n), word: root }, []);
  else if (isStored(root)) yield { first: 0n, last: 0n, word: root };
}

/** The ranges of a `struct maple_tree` that have entries, in order. */
export function walkMapleTree(tree: Value | View, options: EntryOptions = {}): Walk<MapleEntry> {
  const given = structIn("walkMapleTree", tree, "a struct maple_tree", ["ma_root"]);
  const { domain } = given;
  const type = entryType("walkMapleTree", domain, options);
  const root = BigInt(given.field("ma_root").scalar());
  const range = layoutOf(domain, "struct maple_range_64");
  const layouts = new Map<number, NodeLayout>([
    [NODE.LEAF, range],
    [NODE.RANGE, range],
    [NODE.ARANGE, layoutOf(domain, "struct maple_arange_64")],
  ]);
  return walkTable(domain, (walker) => slotsOf(walker, root, layouts), {
    noun: "range",
    columns: [{ name: "first" }, { name: "last" }, ...slotColumns(type)],
    row: ({ first, last, word }) => ({ first, last, ...slotContents(domain, word, type) }),
  });
}
