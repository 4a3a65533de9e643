// Folds a dominator tree of millions of blocks into a few groups, by what holds them and their types.
import { PLACE } from "../../program/libc/malloc/block-list.js";
import { cached } from "../../support/lazy.js";
import { type Evidence, labelOf } from "./evidence.js";
import { type Heap, THREAD_CACHES } from "./heap.js";

/** A variable, or the blocks of one type under it. */
export interface RetainedGroup {
  readonly name: string;
  /** The blocks of the group itself, and their bytes. */
  count: number;
  ownSize: number;
  /** Those bytes and all under it. */
  retained: number;
  readonly children: Map<string, RetainedGroup>;
  readonly parent: RetainedGroup | null;
}

function childOf(parent: RetainedGroup, name: string): RetainedGroup {
  // The nodes of a list or tree dominate each other, and belong in one group.
  for (let group: RetainedGroup | null = parent; group; group = group.parent) if (group.name === name) return group;
  return cached(parent.children, name, () => ({
    name,
    count: 0,
    ownSize: 0,
    retained: 0,
    children: new Map(),
    parent,
  }));
}

function addUp(group: RetainedGroup): number {
  group.retained = group.ownSize;
  for (const child of group.children.values()) group.retained += addUp(child);
  return group.retained;
}

/** The groups of a heap, under one that stands for all of it. */
export function retainedGroups(heap: Heap): RetainedGroup {
  const { blocks, typing } = heap.analysis;
  const { count, subjects, dominators } = heap.dominators();
  const root: RetainedGroup = { name: "", count: 0, ownSize: 0, retained: 0, children: new Map(), parent: null };
  const groups = new Array<RetainedGroup>(count).fill(root);
  const labels = new Map<Evidence, string>();
  for (let node = 1; node < count; node++) {
    const subject = subjects[node];
    if (subject >= blocks.count) {
      groups[node] = childOf(root, heap.holderName(subject));
      continue;
    }
    const verdict = typing.types.verdict(subject);
    const label =
      blocks.places[subject] === PLACE.threadCache ? THREAD_CACHES : cached(labels, verdict, () => labelOf(verdict));
    const group = childOf(
      dominators[node] === 0 ? childOf(root, "(held by several)") : groups[dominators[node]],
      label,
    );
    group.count++;
    group.ownSize += blocks.sizes[subject];
    groups[node] = group;
  }
  addUp(root);
  return root;
}
