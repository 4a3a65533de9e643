// Works out what each variable and block alone keeps in use, with the semi-NCA algorithm for dominators.
import { PLACE } from "../../program/libc/malloc/block-list.js";
import { withProgress } from "../../support/progress.js";
import type { Analysis } from "./analysis.js";

/** The holders that come after the variables: pointers that are in no known variable, and the leaks. */
export const OTHER_HOLDERS = ["(other memory and registers)", "(leaked)"];

/** A dominator tree whose nodes are numbered depth first, so that each comes after its dominator. Node 0 is the root. */
export interface DominatorTree {
  readonly count: number;
  /** By node: a block's index, or past the blocks, that of a variable and then of one of `OTHER_HOLDERS`. */
  readonly subjects: Int32Array;
  readonly dominators: Int32Array;
  /** By node, the bytes and the number of the blocks that it dominates, including itself. */
  readonly bytes: Float64Array;
  readonly blocks: Int32Array;
}

/** A depth-first search from the holders. */
class Search {
  readonly numbers: Int32Array;
  readonly subjects: Int32Array;
  readonly parents: Int32Array;
  /** By subject, for the holders: the blocks that each points into. */
  readonly held: Int32Array[];
  /** The numbers at which the weaker holders start. They have no share in what stronger ones reach. */
  readonly tiers: number[] = [];
  count = 1;

  constructor(private readonly analysis: Analysis) {
    const { blocks, references, variables } = analysis;
    const total = blocks.count + variables.length + OTHER_HOLDERS.length + 1;
    this.numbers = new Int32Array(total);
    this.subjects = new Int32Array(total);
    this.parents = new Int32Array(total);
    const anywhere = [
      ...references.targets.subarray(references.firstRootEdge, references.count),
      ...analysis.inRegisters,
    ];
    const others = [anywhere, analysis.leaks().groupSizes.keys()];
    this.held = [...variables.map((variable) => analysis.targetsOf(variable)), ...others].map((targets) =>
      Int32Array.from(targets),
    );
    const positions = new Int32Array(total);
    this.held.forEach((_, holder) => {
      if (holder >= variables.length) this.tiers.push(this.count);
      this.#descend(blocks.count + holder, positions);
    });
  }

  /** Calls `visit` for every edge that counts, with the numbers of its ends. */
  forEachEdge(visit: (from: number, to: number) => void): void {
    for (let from = 1; from < this.count; from++) {
      const lowest = this.tiers.findLast((tier) => tier <= from) ?? 1;
      const subject = this.subjects[from];
      for (let position = 0, target; (target = this.#target(subject, position)) >= 0; position++)
        if (this.numbers[target] >= lowest) visit(from, this.numbers[target]);
    }
  }

  /** The block at `position` among those that `subject` points into; -1 past the last. */
  #target(subject: number, position: number): number {
    const { blocks, references } = this.analysis;
    if (subject >= blocks.count) return this.held[subject - blocks.count][position] ?? -1;
    const edge = references.firstEdge[subject] + position;
    return edge < references.firstEdge[subject + 1] ? references.targets[edge] : -1;
  }

  #enter(subject: number, parent: number): number {
    this.subjects[this.count] = subject;
    this.parents[this.count] = parent;
    return (this.numbers[subject] = this.count++);
  }

  #descend(holder: number, positions: Int32Array): void {
    const { places } = this.analysis.blocks;
    for (let node = this.#enter(holder, 0); node !== 0;) {
      const target = this.#target(this.subjects[node], positions[node]++);
      if (target < 0) node = this.parents[node];
      else if (this.numbers[target] === 0 && places[target] < PLACE.tcache) node = this.#enter(target, node);
    }
  }
}

/** The predecessors of node `n` are `sources` from `first[n]` up to `first[n + 1]`. */
function predecessors(search: Search): { first: Int32Array; sources: Int32Array } {
  const first = new Int32Array(search.count + 1);
  search.forEachEdge((_, to) => first[to]++);
  for (let node = 1; node <= search.count; node++) first[node] += first[node - 1];
  const sources = new Int32Array(first[search.count]);
  search.forEachEdge((from, to) => (sources[--first[to]] = from));
  return { first, sources };
}

function immediateDominators(search: Search, advance: (amount: number) => void): Int32Array {
  const { count, parents } = search;
  const { first, sources } = predecessors(search);
  const ancestors = parents.slice(0, count);
  const semi = new Int32Array(count);
  /** The least semidominator on the path from each finished node up to its ancestor. */
  const least = new Int32Array(count);
  const path = new Int32Array(count);
  for (let node = count - 1; node > 0; node--) {
    let best = parents[node];
    for (let edge = first[node]; edge < first[node + 1]; edge++) {
      const source = sources[edge];
      let length = 0;
      for (let at = source; at > node && ancestors[at] > node; at = ancestors[at]) path[length++] = at;
      while (length > 0) {
        const at = path[--length];
        least[at] = Math.min(least[at], least[ancestors[at]]);
        ancestors[at] = ancestors[ancestors[at]];
      }
      best = Math.min(best, source > node ? least[source] : source);
    }
    least[node] = semi[node] = best;
    if (node % 2 ** 16 === 0) advance(2 ** 16);
  }
  const dominators = parents;
  for (let node = 1; node < count; node++)
    while (dominators[node] > semi[node]) dominators[node] = dominators[dominators[node]];
  return dominators;
}

/** The dominator tree of every used block. */
export function findDominators(analysis: Analysis): DominatorTree {
  const search = new Search(analysis);
  const { count, subjects } = search;
  const dominators = withProgress("Finding retained sizes", count, (advance) => immediateDominators(search, advance));
  const bytes = new Float64Array(count);
  const blocks = new Int32Array(count);
  for (let node = count - 1; node > 0; node--) {
    if (subjects[node] < analysis.blocks.count) {
      bytes[node] += analysis.blocks.sizes[subjects[node]];
      blocks[node]++;
    }
    bytes[dominators[node]] += bytes[node];
    blocks[dominators[node]] += blocks[node];
  }
  return { count, subjects, dominators, bytes, blocks };
}
