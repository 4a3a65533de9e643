// Weighs what each pointer, container and vtable says of a block, and keeps the best for each.
import { ArrayType, type CType } from "../../ctypes/types.js";
import type { BlockList } from "../../program/libc/malloc/block-list.js";
import type { Shape, Slot } from "./shapes.js";

/** How far each kind of evidence is believed. Two different types from `nearly` to `fits` are a conflict. */
export const WEIGHT = {
  none: 0,
  text: 1,
  bytes: 2,
  header: 3,
  nearly: 4,
  array: 5,
  fits: 6,
  conflict: 7,
  vtable: 8,
  owned: 9,
} as const;

/** One reason to think that blocks have some type. Many blocks share each. */
export interface Evidence {
  readonly weight: number;
  /** Null if this says only why there is no type. */
  readonly shape: Shape | null;
  readonly isArray: boolean;
  readonly why: string;
  /** What to file a block under if it has no type. */
  readonly label?: string;
  readonly slot?: Slot;
}

const NO_EVIDENCE: Evidence = {
  weight: WEIGHT.none,
  shape: null,
  isArray: false,
  why: "no typed pointer leads to its start",
};

/** What is believed of every block. */
export class BlockTypes {
  readonly evidence: Evidence[] = [NO_EVIDENCE];
  /** By block, an index into `evidence`. */
  readonly chosen: Int32Array;
  readonly #doubts = new Map<Evidence, Evidence>();
  readonly #numbers = new Map<string, number>();

  constructor(private readonly blocks: BlockList) {
    this.chosen = new Int32Array(blocks.count);
  }

  /** The number of some evidence, which is the same for all that says the same. */
  number(evidence: Evidence): number {
    const key = `${evidence.weight} ${evidence.shape?.name} ${evidence.shape?.size} ${evidence.isArray} ${evidence.why}`;
    const known = this.#numbers.get(key);
    if (known !== undefined && this.evidence[known].shape === evidence.shape) return known;
    this.#numbers.set(key, this.evidence.length);
    return this.evidence.push(evidence) - 1;
  }

  /** Weighs new evidence against what a block has. True if the block now has pointers that were not known before. */
  offer(block: number, number: number): boolean {
    const oldNumber = this.chosen[block];
    if (oldNumber === number) return false;
    const [old, next] = [this.evidence[oldNumber], this.evidence[number]];
    if (old.shape === next.shape && old.shape !== null) {
      // A pointer to the first element does not make an array any less of one.
      const isBetter =
        next.weight > old.weight || (next.weight === old.weight && old.slot !== undefined && old.slot.misfits > 0);
      if (isBetter && (next.isArray || !old.isArray || next.weight > WEIGHT.conflict)) this.chosen[block] = number;
      return isBetter && next.isArray && !old.isArray;
    }
    if (
      old.weight >= WEIGHT.nearly &&
      next.weight >= WEIGHT.nearly &&
      old.weight <= WEIGHT.fits &&
      next.weight <= WEIGHT.fits
    ) {
      if (old.shape!.startsWith(next.shape!)) return false;
      if (!next.shape!.startsWith(old.shape!)) return this.#conflict(block, old, next);
    } else if (next.weight <= old.weight) return false;
    this.chosen[block] = number;
    return true;
  }

  /** What is believed of a block once every pointer has been seen. Its `shape` is null unless that is its type. */
  verdict(block: number): Evidence {
    const evidence = this.evidence[this.chosen[block]];
    const { weight, slot, shape } = evidence;
    if (weight === WEIGHT.header) return this.#doubt(evidence);
    if (!slot || !shape || weight < WEIGHT.nearly) return evidence;
    const leadsToLarger = slot.misfits * 20 > slot.fits + slot.counted;
    if (weight === WEIGHT.nearly)
      return leadsToLarger || slot.nearlyFits > slot.fits ? this.#doubt(evidence) : evidence;
    return leadsToLarger && this.blocks.sizes[block] > shape.size ? this.#doubt(evidence) : evidence;
  }

  /** The type of a block. An array has as many elements as fit. */
  typeOf(block: number): CType | null {
    const { shape, isArray } = this.verdict(block);
    if (!shape) return null;
    return isArray ? new ArrayType(shape.type, Math.floor(this.blocks.sizes[block] / shape.size)) : shape.type;
  }

  #doubt(evidence: Evidence): Evidence {
    let doubt = this.#doubts.get(evidence);
    if (!doubt) {
      const { name } = evidence.shape!;
      const why = `${evidence.slot!.name} says that it starts with a ${name}, but it may be something larger`;
      this.#doubts.set(evidence, (doubt = { ...NO_EVIDENCE, why, label: `(starts with ${name})` }));
    }
    return doubt;
  }

  /** The pointers of neither type are followed any further. */
  #conflict(block: number, old: Evidence, next: Evidence): boolean {
    const claims = [old, next].map(({ slot, shape }) => `${slot?.name} says ${shape!.name}`);
    this.chosen[block] = this.number({ ...NO_EVIDENCE, weight: WEIGHT.conflict, why: claims.join(", but ") });
    return false;
  }
}

/** What to file blocks with this verdict under. */
export function labelOf({ shape, isArray, label }: Evidence): string {
  if (!shape) return label ?? "(no type)";
  return isArray ? new ArrayType(shape.type, null).name.replace(shape.type.name, shape.name) : shape.name;
}
