// Finds the used blocks that nothing reaches, and for each the leaked block that leads to it.
import { PLACE } from "../../program/libc/malloc/block-list.js";
import type { References } from "./references.js";
import { Worklist } from "./worklist.js";

/** Marks a block in `Leaks.leaders` that is free, or that something reaches. */
export const NOT_LEAKED = -1;
const UNSEEN = -2;

/** The leaked blocks of a heap. */
export interface Leaks {
  /** By block: `NOT_LEAKED`, or the leaked block that leads to it, which may be itself. */
  readonly leaders: Int32Array;
  /** Each leader followed by its group, with the largest group first. */
  readonly inOrder: Int32Array;
  /** The bytes in the group of each leader. */
  readonly groupSizes: ReadonlyMap<number, number>;
}

/** Marks as `mark` each of `starts` that is unseen, and every unseen block that those lead to. */
function spread(
  references: References,
  marks: Int32Array,
  waiting: Worklist,
  starts: ArrayLike<number>,
  mark: number,
): void {
  const { firstEdge, targets } = references;
  for (let index = 0; index < starts.length; index++) {
    if (marks[starts[index]] !== UNSEEN) continue;
    marks[starts[index]] = mark;
    waiting.add(starts[index]);
  }
  for (let block = waiting.take(); block >= 0; block = waiting.take()) {
    for (let edge = firstEdge[block]; edge < firstEdge[block + 1]; edge++) {
      const target = targets[edge];
      if (marks[target] !== UNSEEN) continue;
      marks[target] = mark;
      waiting.add(target);
    }
  }
}

/** The leaked blocks, ordered so that one which no earlier one reaches is reached by no later one, except round a cycle. */
function sourcesFirst(references: References, leaders: Int32Array, waiting: Worklist, leaked: Int32Array): number[] {
  const starts: number[] = [];
  for (const block of leaked) {
    if (leaders[block] !== UNSEEN) continue;
    starts.push(block);
    spread(references, leaders, waiting, [block], block);
  }
  for (const block of leaked) leaders[block] = UNSEEN;
  // A search reaches only into the ground of those before it.
  return starts.reverse();
}

function unseenBlocks(leaders: Int32Array): Int32Array {
  const unseen: number[] = [];
  for (let block = leaders.indexOf(UNSEEN); block >= 0; block = leaders.indexOf(UNSEEN, block + 1)) unseen.push(block);
  return Int32Array.from(unseen);
}

/** `held` are blocks that registers point into. Any pointer into a block keeps it, whatever its type or offset. */
export function findLeaks(references: References, held: readonly number[]): Leaks {
  const { count, places, sizes } = references.heap.blocks;
  const leaders = new Int32Array(count);
  for (let block = 0; block < count; block++) leaders[block] = places[block] < PLACE.threadCache ? UNSEEN : NOT_LEAKED;
  const waiting = new Worklist(count);
  for (const roots of [held, references.targets.subarray(references.firstRootEdge, references.count)])
    spread(references, leaders, waiting, roots, NOT_LEAKED);

  const leaked = unseenBlocks(leaders);
  for (const block of sourcesFirst(references, leaders, waiting, leaked))
    spread(references, leaders, waiting, [block], block);
  const groupSizes = new Map<number, number>();
  for (const block of leaked) groupSizes.set(leaders[block], (groupSizes.get(leaders[block]) ?? 0) + sizes[block]);
  const rank = (block: number): number => (leaders[block] === block ? -1 : block);
  const inOrder = leaked.sort((a, b) =>
    leaders[a] === leaders[b]
      ? rank(a) - rank(b)
      : groupSizes.get(leaders[b])! - groupSizes.get(leaders[a])! || leaders[a] - leaders[b],
  );
  return { leaders, inOrder, groupSizes };
}
