// One pass over a stopped process's heap, and the slower results that are worked out from it when they are wanted.
import type { BlockList } from "../../program/libc/malloc/block-list.js";
import type { MallocHeap } from "../../program/libc/malloc/malloc-heap.js";
import type { Process } from "../../program/process.js";
import { lazy } from "../../support/lazy.js";
import { findLeaks, type Leaks } from "./leaks.js";
import { References } from "./references.js";
import { findRoots, type Roots } from "./roots.js";
import { Typing } from "./typing.js";
import { findVariables, type Variable } from "./variables.js";

/** The blocks of a heap, the pointers between them, and their types. */
export class Analysis {
  readonly blocks: BlockList;
  readonly roots: Roots;
  readonly references: References;
  readonly variables: readonly Variable[];
  readonly typing: Typing;
  readonly leaks: () => Leaks = lazy(() => findLeaks(this.references, this.#heldOutsideMemory()));

  constructor(
    readonly process: Process,
    readonly malloc: MallocHeap,
  ) {
    this.blocks = malloc.blocks;
    this.roots = findRoots(process, malloc);
    this.references = new References(malloc, this.roots.areas);
    this.variables = findVariables(process, this.references);
    this.typing = new Typing(process, this.references, this.variables);
  }

  /** The blocks that a variable points into. */
  targetsOf({ edges, held }: Variable): Iterable<number> {
    const inMemory = this.references.targets.subarray(edges.from, edges.to);
    return held.length > 0 ? [...inMemory, ...held] : inMemory;
  }

  /** The blocks that registers point into. */
  get inRegisters(): number[] {
    return this.roots.registers.map(({ value }) => this.blocks.indexOf(value)).filter((block) => block >= 0);
  }

  #heldOutsideMemory(): number[] {
    return [...this.inRegisters, ...this.variables.flatMap(({ held }) => held)];
  }
}
