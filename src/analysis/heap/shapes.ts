// What the heap analysis needs to know of a type: chiefly, which of its words are pointers, and to what.
import { integerOf } from "../../ctypes/classify.js";
import type { Field } from "../../ctypes/members.js";
import { isAnonymous, writtenName } from "../../ctypes/spelling.js";
import { isDynamic } from "../../ctypes/storage.js";
import { type CType, isStruct, type ResolvedType } from "../../ctypes/types.js";
import { isPolymorphic } from "../../domain/printers/dynamic.js";
import { printersFor } from "../../domain/printers/registry.js";
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { checkNesting } from "../../support/limits.js";

const CACHED_BYTES = 4096;

/** An integer beside a pointer, which may be the length of what that points to. */
export interface Neighbour {
  /** From the pointer to the integer. */
  readonly distance: number;
  readonly size: number;
}

/** One pointer member or variable, with a tally of how well its type has fitted the blocks that it points to. */
export class Slot {
  fits = 0;
  nearlyFits = 0;
  /** Arrays whose length was beside the pointer. */
  counted = 0;
  /** Blocks that were larger than its type, and no array of it. Such a pointer is to a header or a base. */
  misfits = 0;
  /** The typing's own numbers for what this slot says of a block, by kind. */
  readonly evidence: number[] = [];

  constructor(
    /** As in `struct order.next`. */
    readonly name: string,
    /** Null for `void`, a function or an incomplete type. */
    readonly pointee: Shape | null,
    readonly neighbours: readonly Neighbour[] = [],
    /** Set in a union, where the word may well be something else. */
    readonly isDoubtful = false,
  ) {}
}

/** A part of an object that must be read as a `Value`: a container, or one whose layout depends on its content. */
export interface SpecialPart {
  readonly offset: number;
  readonly type: CType;
  readonly name: string;
}

function unqualified(type: CType): CType {
  const { resolved } = type;
  if (!(isStruct(resolved) && isAnonymous(resolved))) return resolved;
  let named: CType = resolved;
  for (; type.kind === "typedef" || type.kind === "qualified"; type = type.target)
    if (type.kind === "typedef") named = type;
  return named;
}

/** One type, however many units of the debug info repeat it. */
export class Shape {
  readonly name: string;
  readonly resolved: ResolvedType;
  readonly size: number;
  /** Whether it must itself be read as a `Value`. */
  readonly isSpecial: boolean;
  readonly specialParts: readonly SpecialPart[];
  readonly hasPointers: boolean;
  /** Whether it ends in an array that runs on to the end of its block. */
  readonly hasTail: boolean;
  /** Whether it is nothing but links to its own kind, as is embedded in the nodes of an intrusive list. */
  readonly isLink: boolean;
  readonly isPolymorphic: boolean;
  /** By word; null for one that is no pointer. */
  readonly #slots: (Slot | null | undefined)[] = [];
  readonly #shapes: Shapes;
  readonly #parts: readonly (Field & { offset: number; shape: Shape })[];

  constructor(
    readonly type: CType,
    shapes: Shapes,
    depth: number,
  ) {
    checkNesting(depth, "A type");
    const resolved = (this.resolved = type.resolved);
    const { fields } = resolved;
    this.#shapes = shapes;
    this.name = writtenName(type);
    this.size = type.knownSize ?? 0;
    const members: readonly Field[] =
      resolved.kind === "array" ? [{ name: null, type: resolved.target, offset: 0 }] : fields;
    this.#parts = members.flatMap((field) =>
      field.offset === null || field.bitSize !== undefined
        ? []
        : [{ ...field, offset: field.offset, shape: shapes.of(field.type, depth + 1) }],
    );
    const isIrregular = isDynamic(type) || fields.some((field) => field.variant || field.offset === null);
    const element = resolved.kind === "array" ? this.#parts[0].shape : null;
    this.isSpecial = isIrregular || printersFor(type).length > 0 || Boolean(element?.needsValues);
    this.specialParts = this.isSpecial || resolved.kind !== "struct" ? [] : this.#findSpecialParts();
    this.hasPointers =
      this.isSpecial || resolved.kind === "pointer" || this.#parts.some(({ shape }) => shape.hasPointers);
    const last = resolved.kind === "struct" ? this.#parts.at(-1)?.shape : undefined;
    this.hasTail =
      last !== undefined && (last.hasTail || (last.resolved.kind === "array" && (last.resolved.length ?? 0) <= 1));
    this.isLink =
      resolved.kind === "struct" && fields.length > 0 && fields.every((field) => leadsTo(field.type, resolved));
    this.isPolymorphic = isPolymorphic(type);
  }

  get needsValues(): boolean {
    return this.isSpecial || this.specialParts.length > 0;
  }

  /** Whether an object of this shape starts with one of `other`, as its first member, base or element. */
  startsWith(other: Shape): boolean {
    return this === other || this.#parts.some(({ offset, shape }) => offset === 0 && shape.startsWith(other));
  }

  /** The pointer that is `offset` bytes in, or null. Past the end, that is in the array that it ends with. */
  slotAt(offset: number): Slot | null {
    if (offset >= CACHED_BYTES) return this.#findSlot(offset);
    const known = this.#slots[offset >> 2];
    return known === undefined ? (this.#slots[offset >> 2] = this.#findSlot(offset)) : known;
  }

  #findSpecialParts(): SpecialPart[] {
    return this.#parts.flatMap(({ offset, shape, type, name }) =>
      shape.isSpecial
        ? [{ offset, type, name: `${this.name}.${name ?? shape.name}` }]
        : shape.specialParts.map((part) => ({ ...part, offset: offset + part.offset })),
    );
  }

  #findSlot(offset: number): Slot | null {
    const { resolved } = this;
    if (!this.hasPointers || this.isSpecial) return null;
    if (resolved.kind === "pointer")
      return offset === 0 ? this.#shapes.slot(`an element of type ${this.name}`, resolved.target) : null;
    if (resolved.kind === "array") {
      const { shape } = this.#parts[0];
      return shape.size > 0 ? shape.slotAt(offset % shape.size) : null;
    }
    const found = this.#parts.flatMap((part) => {
      const isTail = this.hasTail && part === this.#parts.at(-1);
      const holds = offset >= part.offset && (isTail || offset < part.offset + part.shape.size);
      const slot = holds ? part.shape.slotAt(offset - part.offset) : null;
      return slot ? [isStruct(part.shape.resolved) ? slot : this.#memberSlot(part, slot)] : [];
    });
    if (found.length === 0 || resolved.kind !== "union") return found[0] ?? null;
    const isAgreed = found.every(({ pointee }) => pointee === found[0].pointee);
    return this.#shapes.intern(new Slot(found[0].name, isAgreed ? found[0].pointee : null, [], true));
  }

  /** A member that is a pointer, or an array of them, is known by the member's name. */
  #memberSlot(member: Field & { offset: number; shape: Shape }, inner: Slot): Slot {
    const innermost = (type: ResolvedType): ResolvedType =>
      type.kind === "array" ? innermost(type.target.resolved) : type;
    if (innermost(member.shape.resolved).kind !== "pointer") return inner;
    const integers =
      member.shape.resolved.kind === "pointer"
        ? this.#parts.filter(({ type, shape }) => integerOf(type) && shape.size <= 8)
        : [];
    const neighbours = integers.map(({ offset, shape }) => ({ distance: offset - member.offset, size: shape.size }));
    return this.#shapes.intern(new Slot(`${this.name}.${member.name}`, inner.pointee, neighbours));
  }
}

function leadsTo(type: CType, struct: ResolvedType): boolean {
  let target = type.resolved;
  if (target.kind !== "pointer") return false;
  for (let depth = 0; target.kind === "pointer" && depth < 2; depth++) target = target.target.resolved;
  return target === struct;
}

/** The shapes and slots of one analysis. */
export class Shapes {
  readonly #byType = new WeakMap<CType, Shape>();
  readonly #bySignature = new Map<string, Shape>();
  readonly #slots = new Map<string, Map<Shape | null, Slot>>();

  of(written: CType, depth = 0): Shape {
    return cached(this.#byType, written, () => {
      // A printer may know a type by one of its typedefs.
      const type = printersFor(written).length > printersFor(written.resolved).length ? written : unqualified(written);
      const members = type.fields.map(({ name, offset }) => `${name}@${offset}`);
      const element = type.kind === "array" || type.kind === "pointer" ? unqualified(type.target).name : "";
      return cached(
        this.#bySignature,
        `${type.name} ${element} ${type.knownSize} ${members}`,
        () => new Shape(type, this, depth),
      );
    });
  }

  /** The slot called `name` that points to a `target`. */
  slot(name: string, target: CType): Slot {
    const pointee = attempt(
      () => (target.knownSize ? this.of(target) : null),
      () => null,
    );
    return this.intern(new Slot(name, pointee));
  }

  intern(slot: Slot): Slot {
    const named = cached(this.#slots, `${slot.name} ${slot.isDoubtful}`, () => new Map<Shape | null, Slot>());
    return cached(named, slot.pointee, () => slot);
  }
}
