// Finds the shortest chain of pointers from a variable to a block.
import type { Analysis } from "./analysis.js";
import { flipVariable } from "./typing.js";

const UNREACHED = 2 ** 31 - 1;
/** Stands for a pointer that is in no variable: in other memory, or in a register. */
export const ELSEWHERE = 2 ** 31 - 2;

/** The blocks on the way to one, and what points to the first of them. */
export interface Chain {
  /** A flipped variable, or `ELSEWHERE`. */
  readonly start: number;
  readonly blocks: readonly number[];
}

/** One breadth-first search, which serves for every block. */
export class Chains {
  /** By block: the block, flipped variable or `ELSEWHERE` that first reached it. */
  readonly #parents: Int32Array;

  constructor(private readonly analysis: Analysis) {
    const { blocks, references, variables } = analysis;
    const parents = (this.#parents = new Int32Array(blocks.count).fill(UNREACHED));
    const queue = new Int32Array(blocks.count);
    let [taken, added] = [0, 0];
    const reach = (block: number, parent: number): void => {
      if (parents[block] !== UNREACHED) return;
      parents[block] = parent;
      queue[added++] = block;
    };
    const spread = (): void => {
      for (; taken < added; taken++)
        for (let edge = references.firstEdge[queue[taken]]; edge < references.firstEdge[queue[taken] + 1]; edge++)
          reach(references.targets[edge], queue[taken]);
    };
    variables.forEach((variable, index) => {
      for (const block of analysis.targetsOf(variable)) reach(block, flipVariable(index));
    });
    spread();
    for (let edge = references.firstRootEdge; edge < references.count; edge++)
      reach(references.targets[edge], ELSEWHERE);
    for (const block of analysis.inRegisters) reach(block, ELSEWHERE);
    spread();
  }

  /** The chain that ends in `block`, or null if nothing reaches it. */
  to(block: number): Chain | null {
    if (this.#parents[block] === UNREACHED) return null;
    // A container counts as one step, however many of its own nodes lie between it and an element.
    return (
      this.#climb(block, (at) => this.analysis.typing.ownerOf(at) ?? this.#parents[at]) ??
      this.#climb(block, (at) => this.#parents[at])
    );
  }

  #climb(block: number, parentOf: (block: number) => number): Chain | null {
    const blocks: number[] = [];
    let at = block;
    for (; at >= 0 && at !== ELSEWHERE; at = parentOf(at)) {
      if (at === UNREACHED || blocks.length > this.#parents.length) return null;
      blocks.push(at);
    }
    return { start: at, blocks: blocks.reverse() };
  }
}
