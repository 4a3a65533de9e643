// Gives blocks their types, by following typed pointers, containers and vtables outwards from the variables.
import { intType } from "../../ctypes/base-types.js";
import { isStruct } from "../../ctypes/types.js";
import { Collection } from "../../domain/printers/collection.js";
import { wholeIfKnown } from "../../domain/printers/dynamic.js";
import { current, isCollection, isHolder, type Reading } from "../../domain/printers/printer.js";
import { readingOf } from "../../domain/printers/registry.js";
import type { Value } from "../../domain/value.js";
import { classWithVtable } from "../../languages/c++/vtables.js";
import { type BlockList, PLACE } from "../../program/libc/malloc/block-list.js";
import type { Process } from "../../program/process.js";
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { withProgress } from "../../support/progress.js";
import { BlockTypes, WEIGHT } from "./evidence.js";
import { Fitting } from "./fitting.js";
import { Headers } from "./headers.js";
import type { References } from "./references.js";
import { type Shape, Shapes, type Slot } from "./shapes.js";
import { isOneString } from "./strings.js";
import type { Variable } from "./variables.js";
import { Worklist } from "./worklist.js";

const DEEPEST_RECURSION = 32;
const BLOCKS_PER_REPORT = 2 ** 14;
const MOST_DANGLING = 100_000;

/** A typed pointer into a block that is free. */
export interface DanglingPointer {
  readonly name: string;
  /** Where the pointer is; 0 if it is in a register. */
  readonly from: number;
  readonly block: number;
}

/** A value to visit once the stack is shallow again. */
interface Postponed {
  readonly value: Value;
  readonly name: string;
  readonly anchor: number;
}

/** Where a variable is known by a number among blocks, this gives the number from its index, and the index from that. */
export function flipVariable(index: number): number {
  return -1 - index;
}

function ignoringFaults(action: () => void): void {
  attempt(action, () => undefined);
}

/** The types of one heap's blocks. */
export class Typing {
  readonly types: BlockTypes;
  readonly shapes = new Shapes();
  readonly dangling: DanglingPointer[] = [];
  /** For a block that a container or smart pointer owns, the block or flipped variable which that is part of. */
  #owners: Int32Array | null = null;
  /** By block: 1 if a container or smart pointer owns it, and 2 once what a smart pointer holds there has been seen. */
  readonly #owned: Uint8Array;
  readonly #blocks: BlockList;
  readonly #fitting: Fitting;
  readonly #vtables = new Map<number, number>();
  readonly #reported = new Set<string>();
  readonly #waiting: Worklist;
  readonly #later: Postponed[] = [];
  /** The block or flipped variable that is being visited. */
  #anchor = 0;
  #isTrusted = true;

  constructor(
    private readonly process: Process,
    private readonly references: References,
    private readonly variables: readonly Variable[],
  ) {
    this.#blocks = references.heap.blocks;
    this.types = new BlockTypes(this.#blocks);
    this.#fitting = new Fitting(references, this.types, new Headers(process));
    this.#waiting = new Worklist(this.#blocks.count);
    this.#owned = new Uint8Array(this.#blocks.count);
    withProgress("Typing blocks", this.#blocks.count, (advance) => {
      variables.forEach(({ value, name, scope, isLibc }, index) => {
        this.#anchor = flipVariable(index);
        this.#isTrusted = !isLibc;
        ignoringFaults(() => this.#visit(value, scope ? `${name} in ${scope}` : name, 0));
      });
      this.#isTrusted = true;
      this.#drain(advance);
      // What nothing typed leads to may be leaked, and then its own pointers may well dangle.
      this.#isTrusted = false;
      this.#recogniseByContent(advance);
    });
  }

  /** What the container or smart pointer that owns `block` is part of; null if none does. */
  ownerOf(block: number): number | null {
    return this.#owned[block] ? this.#owners![block] : null;
  }

  #drain(advance: (amount: number) => void): void {
    for (let visited = 1; ; visited++) {
      if (visited % BLOCKS_PER_REPORT === 0) advance(BLOCKS_PER_REPORT);
      const block = this.#later.length > 0 ? -1 : this.#waiting.take();
      if (block >= 0) this.#visitBlock(block);
      else if (this.#later.length > 0) this.#visitPostponed(this.#later.pop()!);
      else return;
    }
  }

  #visitPostponed({ value, name, anchor }: Postponed): void {
    this.#anchor = anchor;
    ignoringFaults(() => this.#visit(value, name, 0));
  }

  #visitBlock(block: number): void {
    const { shape, isArray, weight } = this.types.evidence[this.types.chosen[block]];
    if (!shape || weight === WEIGHT.owned) return;
    this.#anchor = block;
    const size = this.#blocks.sizes[block];
    const length = isArray ? size - (size % shape.size) : shape.hasTail ? size : shape.size;
    this.#followEdges(block, this.references.firstEdge[block], 0, length, shape, isArray);
    if (shape.needsValues)
      this.#visitSpecialParts(this.#blocks.addresses[block], isArray ? length / shape.size : 1, shape, 0);
  }

  /** Follows the pointers in the `length` bytes at `offset` in a node, which are one `shape` or an array of them. */
  #followEdges(node: number, first: number, offset: number, length: number, shape: Shape, isArray: boolean): void {
    const { slots, targets, offsets, firstEdge, heap } = this.references;
    const start = this.references.startOf(node) + offset;
    const wordSize = heap.survey.words.size;
    for (let edge = first; edge < firstEdge[node + 1]; edge++) {
      const at = slots[edge] * wordSize - offset;
      if (at >= length) break;
      const slot = shape.slotAt(isArray ? at % shape.size : at);
      if (slot !== null) this.#follow(slot, targets[edge], offsets[edge], start + at);
    }
  }

  #visitSpecialParts(start: number, count: number, shape: Shape, depth: number): void {
    const parts = shape.isSpecial ? [{ offset: 0, type: shape.type, name: `a ${shape.name}` }] : shape.specialParts;
    for (let index = 0; index < count; index++)
      for (const { offset, type, name } of parts)
        ignoringFaults(() => this.#visit(this.process.at(start + index * shape.size + offset, type), name, depth + 1));
  }

  #follow(slot: Slot, block: number, offset: number, from: number): void {
    const { pointee } = slot;
    if (this.#blocks.isFree(block)) {
      // A leftover link of malloc's own points to the last word of the block before a free one.
      const isLeftover = offset > 0 && offset + this.references.heap.survey.words.size >= this.#blocks.sizes[block];
      if (!slot.isDoubtful && !isLeftover) this.#noteDangling(slot.name, from, block);
    } else if (pointee?.isPolymorphic && this.#recogniseVtable(block)) {
      return;
    } else if (pointee && offset === 0 && this.#blocks.places[block] !== PLACE.threadCache) {
      this.#offer(block, this.#fitting.evidenceFor(slot, block, from));
    }
  }

  #offer(block: number, evidence: number): void {
    if (evidence === 0 || !this.types.offer(block, evidence) || !this.types.evidence[evidence].shape?.hasPointers)
      return;
    this.#waiting.add(block);
  }

  #noteDangling(name: string, from: number, block: number): void {
    if (!this.#isTrusted || this.dangling.length >= MOST_DANGLING) return;
    const key = `${from || name} ${block}`;
    if (this.#reported.size < this.#reported.add(key).size) this.dangling.push({ name, from, block });
  }

  #visit(value: Value, name: string, depth: number): void {
    const shape = this.shapes.of(value.type);
    if (!shape.hasPointers) return;
    if (depth > DEEPEST_RECURSION) return void this.#later.push({ value, name, anchor: this.#anchor });
    const reading = shape.isSpecial ? readingOf(value) : null;
    if (reading) return this.#visitReading(value, shape, reading, name, depth);
    const { resolved } = shape;
    const from = Number(value.address ?? 0);
    if (resolved.kind === "pointer")
      return this.#visitPointer(this.shapes.slot(name, resolved.target), Number(value.scalar()), from);
    const node = shape.isSpecial ? -1 : this.references.nodeAt(from);
    const lastNode = node < 0 ? -1 : this.references.nodeAt(from + Math.max(shape.size, 1) - 1);
    if (node >= 0 && node === lastNode) {
      const offset = from - this.references.startOf(node);
      this.#followEdges(node, this.references.edgeFrom(node, from), offset, shape.size, shape, false);
      return this.#visitSpecialParts(from, 1, shape, depth);
    }
    if (resolved.kind === "array") {
      for (let index = 0; index < (resolved.length ?? 0); index++) this.#visit(value.index(index), name, depth + 1);
    } else if (resolved.kind === "struct") {
      for (const field of value.liveFields())
        ignoringFaults(() =>
          this.#visit(value.member(field), `${shape.name}.${field.name ?? field.type.name}`, depth + 1),
        );
    }
  }

  #visitPointer(slot: Slot, pointer: number, from: number): void {
    const block = this.#blocks.indexOf(pointer);
    if (block < 0) return;
    this.#noteHeld(block, from);
    this.#follow(slot, block, pointer - this.#blocks.addresses[block], from);
  }

  /** A pointer that is not in memory is no edge, so its variable must remember it. */
  #noteHeld(block: number, from: number): void {
    if (from === 0 && this.#anchor < 0) this.variables[flipVariable(this.#anchor)].held.push(block);
  }

  #visitReading(value: Value, shape: Shape, reading: Reading, name: string, depth: number): void {
    const from = Number(value.address ?? 0);
    const isFirstVisit = this.#claimBlocks(shape, reading, name, from);
    if (isHolder(reading)) {
      const held = current(reading.held);
      if (held && reading.kind === "wrapper") this.#visit(held, name, depth + 1);
      else if (held?.address) this.#visitHeld(held, name, from, reading.isArray);
    } else if (isCollection(reading) && isFirstVisit) {
      const types = [reading.elementType, reading.kind === "map" ? reading.keyType : reading.elementType];
      if (types.every((type) => type && !this.shapes.of(type).hasPointers)) return;
      const label = `an element of ${name}`;
      for (const [key, element] of new Collection(reading).items()) {
        // A view of someone else's elements could lead back to itself.
        const offset = Number(element.address ?? from) - from;
        if (!reading.blocks && (offset < 0 || offset > shape.size)) return;
        if (key) this.#visit(key, label, depth + 1);
        this.#visit(element, label, depth + 1);
      }
    }
  }

  /** Visits what a smart pointer points to, once. */
  #visitHeld(held: Value, name: string, from: number, isArray = false): void {
    const block = this.#blocks.indexOf(Number(held.address));
    if (block < 0 || this.#owned[block] === 2) return;
    const isWhole = this.#blocks.addresses[block] === Number(held.address);
    if ((this.#owned[block] === 0 && isWhole) || isArray || this.#blocks.isFree(block))
      return this.#visitPointer(this.shapes.slot(name, held.type), Number(held.address), from);
    if (this.#owned[block] === 0) this.#own(block, from);
    this.#owned[block] = 2;
    this.#later.push({ value: wholeIfKnown(held), name, anchor: block });
  }

  /** Types the blocks that a container says are its own. False if another has claimed them, or they are free. */
  #claimBlocks(container: Shape, reading: Reading, name: string, from: number): boolean {
    if (isHolder(reading) && reading.isArray) return true;
    let last: { element: Shape; number: number } | undefined;
    for (const part of reading.blocks?.() ?? []) {
      const address = Number(part.address);
      const block = this.#blocks.indexOf(address);
      if (block < 0) continue;
      if (this.#blocks.isFree(block)) this.#noteDangling(name, from, block);
      if (this.#blocks.isFree(block) || this.#owned[block]) return false;
      if (this.#blocks.addresses[block] !== address || !this.#fitting.couldHold(block, part.type.knownSize ?? 0))
        continue;
      const type = part.type.resolved;
      const element = this.shapes.of(type.kind === "array" ? type.target : part.type);
      if (last?.element !== element)
        last = { element, number: this.#ownedEvidence(container, reading, element, type.kind === "array", name) };
      this.types.offer(block, last.number);
      this.#own(block, from);
    }
    return true;
  }

  #own(block: number, from: number): void {
    this.#owned[block] = 1;
    (this.#owners ??= new Int32Array(this.#blocks.count))[block] = this.#anchor;
    this.#noteHeld(block, from);
  }

  #ownedEvidence(container: Shape, reading: Reading, element: Shape, isArray: boolean, name: string): number {
    // A printer that has no type for a node gives its bytes.
    const holdsBytes = reading.kind === "text" || (reading.kind === "sequence" && reading.elementType?.knownSize === 1);
    const shape = isArray && element.size === 1 && !holdsBytes ? null : element;
    const why = `it belongs to ${name}, a ${container.name}`;
    return this.types.number({ weight: WEIGHT.owned, shape, isArray, why, label: `(storage of ${container.name})` });
  }

  /** Types a block by the vtable that it starts with, and says whether it has one. */
  #recogniseVtable(block: number): boolean {
    const { words } = this.references.heap.survey;
    const first = words.peek(this.#blocks.addresses[block]);
    if (first <= 0 || first >= 2 ** 52 || first % words.size !== 0 || this.#blocks.indexOf(first) >= 0) return false;
    if (!this.#vtables.has(first) && !this.process.moduleAt(BigInt(first))) return false;
    const number = cached(this.#vtables, first, () => this.#vtableEvidence(BigInt(first)));
    const { shape } = this.types.evidence[number];
    if (number === 0 || (shape && !this.#fitting.couldHold(block, shape.size))) return false;
    this.#offer(block, number);
    return true;
  }

  #vtableEvidence(table: bigint): number {
    const found = attempt(
      () => classWithVtable(this.process, table),
      () => null,
    );
    if (!found) return 0;
    const shape = found.type && isStruct(found.type.resolved) ? this.shapes.of(found.type) : null;
    const why = `it starts with the vtable of ${found.name}${shape ? "" : ", which has no debug info"}`;
    return this.types.number({
      weight: shape ? WEIGHT.vtable : WEIGHT.bytes,
      shape,
      isArray: false,
      why,
      label: `(${found.name})`,
    });
  }

  #recogniseByContent(advance: (amount: number) => void): void {
    const { count, places } = this.#blocks;
    const { chosen, evidence } = this.types;
    for (let block = 0; block < count; block++)
      if (
        places[block] < PLACE.threadCache &&
        evidence[chosen[block]].weight < WEIGHT.nearly &&
        evidence[chosen[block]].weight !== WEIGHT.bytes
      )
        this.#recogniseVtable(block);
    this.#drain(advance);
    const shape = this.shapes.of(intType(this.process.abi, "char"));
    const text = this.types.number({ weight: WEIGHT.text, shape, isArray: true, why: "it is filled by one string" });
    for (let block = 0; block < count; block++)
      if (
        places[block] < PLACE.threadCache &&
        chosen[block] === 0 &&
        isOneString(this.references.heap, block, this.#fitting.leastRequestFor(block))
      )
        chosen[block] = text;
  }
}
