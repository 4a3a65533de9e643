// Finds the used blocks that nothing reaches, and for each the leaked block that leads to it.
import { PLACE } from "../../program/libc/malloc/block-list.js";
import type { References } from "./references.js";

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

/** Marks as `mark` what can be reached from the blocks on `stack`, by way of blocks that are marked `open`. */
function spread(
  { firstEdge, targets }: References,
  marks: Int32Array,
  stack: Int32Array,
  height: number,
  mark: number,
  open: number,
): void {
  while (height > 0) {
    const block = stack[--height];
    for (let edge = firstEdge[block]; edge < firstEdge[block + 1]; edge++) {
      const target = targets[edge];
      if (marks[target] !== open) continue;
      marks[target] = mark;
      stack[height++] = target;
    }
  }
}

/** The leaked blocks, ordered so that one which no earlier one reaches is reached by no later one, except round a cycle. */
function sourcesFirst(references: References, leaders: Int32Array, stack: Int32Array): number[] {
  const PASSED = -3;
  const starts: number[] = [];
  for (let block = 0; block < leaders.length; block++) {
    if (leaders[block] !== UNSEEN) continue;
    starts.push((stack[0] = block));
    leaders[block] = PASSED;
    spread(references, leaders, stack, 1, PASSED, UNSEEN);
  }
  for (let block = 0; block < leaders.length; block++) if (leaders[block] === PASSED) leaders[block] = UNSEEN;
  // A search reaches only into the ground of those before it.
  return starts.reverse();
}

/** `held` are blocks that registers point into. Any pointer into a block keeps it, whatever its type or offset. */
export function findLeaks(references: References, held: Iterable<number>): Leaks {
  const { count, places, sizes } = references.heap.blocks;
  const leaders = new Int32Array(count);
  for (let block = 0; block < count; block++) leaders[block] = places[block] < PLACE.threadCache ? UNSEEN : NOT_LEAKED;
  const stack = new Int32Array(count);
  let height = 0;
  for (const blocks of [held, references.targets.subarray(references.firstRootEdge, references.count)]) {
    for (const block of blocks) {
      if (leaders[block] !== UNSEEN) continue;
      leaders[block] = NOT_LEAKED;
      stack[height++] = block;
    }
  }
  spread(references, leaders, stack, height, NOT_LEAKED, UNSEEN);

  for (const block of sourcesFirst(references, leaders, stack)) {
    if (leaders[block] !== UNSEEN) continue;
    leaders[block] = stack[0] = block;
    spread(references, leaders, stack, 1, block, UNSEEN);
  }
  const groupSizes = new Map<number, number>();
  let leaked = 0;
  for (let block = 0; block < count; block++) {
    if (leaders[block] === NOT_LEAKED) continue;
    groupSizes.set(leaders[block], (groupSizes.get(leaders[block]) ?? 0) + sizes[block]);
    stack[leaked++] = block;
  }
  const rank = (block: number): number => (leaders[block] === block ? -1 : block);
  const inOrder = stack
    .slice(0, leaked)
    .sort((a, b) =>
      leaders[a] === leaders[b]
        ? rank(a) - rank(b)
        : groupSizes.get(leaders[b])! - groupSizes.get(leaders[a])! || leaders[a] - leaders[b],
    );
  return { leaders, inOrder, groupSizes };
}
