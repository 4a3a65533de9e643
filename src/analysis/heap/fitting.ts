// Says what a typed pointer to the start of a block shows that block to be, from how the type fits its size.
import { PLACE } from "../../program/libc/malloc/block-list.js";
import { attempt } from "../../support/errors.js";
import { type BlockTypes, WEIGHT } from "./evidence.js";
import type { Headers } from "./headers.js";
import type { References } from "./references.js";
import type { Shape, Slot } from "./shapes.js";

/** With no length beside the pointer, fewer elements than this could as well be a larger struct that starts the same. */
const SHORTEST_UNCOUNTED_ARRAY = 8;
const SHARE_THAT_MUST_AGREE = 0.9;

const KINDS = {
  fits: [WEIGHT.fits, false, "points to it"],
  nearly: [WEIGHT.nearly, false, "points to it"],
  tail: [WEIGHT.fits, false, "points to it, and its own data follows"],
  counted: [WEIGHT.array, true, "points to it, beside a length that fits"],
  array: [WEIGHT.array, true, "points to it"],
  bytes: [WEIGHT.bytes, true, "points to it"],
  header: [WEIGHT.header, false, "points to it"],
} as const;
type Kind = keyof typeof KINDS;
const KIND_NUMBERS = Object.fromEntries(Object.keys(KINDS).map((kind, number) => [kind, number])) as Record<
  Kind,
  number
>;

/** Fits types to the blocks of one heap. */
export class Fitting {
  constructor(
    private readonly references: References,
    private readonly types: BlockTypes,
    private readonly headers: Headers,
  ) {}

  /** Asking for fewer bytes than this would have given a smaller block, unless a remainder was too small to split off. */
  leastRequestFor(block: number): number {
    const { blocks, survey } = this.references.heap;
    const size = blocks.sizes[block];
    if (blocks.places[block] === PLACE.mmapped) return size - survey.pageSize - survey.layout.alignment;
    return size < survey.layout.smallest ? 0 : size - survey.layout.alignment + 1;
  }

  /** Whether malloc could have given `block` for a request of `size` bytes. */
  couldHold(block: number, size: number): boolean {
    const { blocks, survey } = this.references.heap;
    const remainder = survey.layout.smallest - survey.layout.alignment;
    return size <= blocks.sizes[block] && size >= this.leastRequestFor(block) - remainder;
  }

  /** The number of the evidence that `slot` gives for `block`, or 0 for none. The pointer is at `from`, or nowhere if 0. */
  evidenceFor(slot: Slot, block: number, from: number): number {
    const kind = this.#kindOf(slot, slot.pointee!, block, from);
    if (kind === null || (slot.isDoubtful && kind !== "fits" && kind !== "bytes")) return 0;
    const number = kind === "fits" ? 0 : KIND_NUMBERS[kind];
    return (slot.evidence[number] ??= this.#number(slot, kind));
  }

  #number(slot: Slot, kind: Kind): number {
    const [weight, isArray, says] = KINDS[kind];
    return this.types.number({ weight, shape: slot.pointee, isArray, why: `${slot.name} ${says}`, slot });
  }

  #kindOf(slot: Slot, shape: Shape, block: number, from: number): Kind | null {
    const size = this.references.heap.blocks.sizes[block];
    if (shape.size > size) return null;
    const { kind } = shape.resolved;
    if (kind !== "struct" && kind !== "union") return shape.size === 1 ? "bytes" : "array";
    if (shape.isLink) return "header";
    if (shape.size >= this.leastRequestFor(block)) {
      slot.fits++;
      return "fits";
    }
    if (shape.hasTail || this.#pointsIntoItself(block, shape.size)) return "tail";
    // A block with only a remainder to spare is more likely one object than two, whatever numbers lie beside the pointer.
    const couldBeOne = this.couldHold(block, shape.size);
    if (!(couldBeOne && slot.fits > 8 * slot.counted) && this.#isCounted(slot, shape, block, from)) {
      slot.counted++;
      return "counted";
    }
    const couldBeLarger = this.headers
      .sizesStartingWith(shape.type)
      .some((larger) => larger > shape.size && this.couldHold(block, larger));
    const count = Math.floor(size / shape.size);
    const couldBeArray = count >= SHORTEST_UNCOUNTED_ARRAY && this.couldHold(block, count * shape.size);
    if (!couldBeLarger && couldBeArray && this.#repeats(shape, block)) return "array";
    if (!couldBeLarger && couldBeOne) {
      slot.nearlyFits++;
      return "nearly";
    }
    slot.misfits++;
    return "header";
  }

  #pointsIntoItself(block: number, past: number): boolean {
    const { firstEdge, targets, offsets, slots, heap } = this.references;
    for (
      let edge = firstEdge[block];
      edge < firstEdge[block + 1] && slots[edge] * heap.survey.words.size < past;
      edge++
    )
      if (targets[edge] === block && offsets[edge] === past) return true;
    return false;
  }

  /** Whether an integer beside the pointer is a number of elements that would take a block of this size. */
  #isCounted({ neighbours }: Slot, shape: Shape, block: number, from: number): boolean {
    if (from === 0) return false;
    const { words } = this.references.heap.survey;
    return neighbours.some(({ distance, size }) => {
      const count = attempt(
        () =>
          size === words.size ? words.at(from + distance) : size < words.size ? words.small(from + distance, size) : 0,
        () => 0,
      );
      return count > 1 && this.couldHold(block, count * shape.size);
    });
  }

  /** Whether the pointers in a block are where an array of `shape` would have them. */
  #repeats(shape: Shape, block: number): boolean {
    const { firstEdge, slots, heap } = this.references;
    if (shape.needsValues) return true;
    const [first, past] = [firstEdge[block], firstEdge[block + 1]];
    let agreeing = 0;
    for (let edge = first; edge < past; edge++)
      if (shape.slotAt((slots[edge] * heap.survey.words.size) % shape.size)) agreeing++;
    // Malloc leaves up to four links of its own at the start of a block.
    return agreeing + 4 >= SHARE_THAT_MUST_AGREE * (past - first);
  }
}
