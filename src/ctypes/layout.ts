import { cached } from "../support/lazy.js";
import { checkNesting } from "../support/limits.js";
import { alignUp } from "../support/numbers.js";
import type { Abi } from "./abi.js";
import type { Field, StructBody } from "./members.js";
import { isStruct, type CType } from "./types.js";

/** A member that has no offset yet. */
export interface Unplaced {
  readonly field: Omit<Field, "offset" | "bitOffset">;
  readonly packed?: boolean;
  readonly alignment?: number;
}

/**
 * How an ABI places bit-fields. Arm's rule is System V's, except that unnamed ones also align the struct. Under the
 * contiguous rule of small machines, they may cross any boundary.
 */
export type BitFieldRule = "system-v" | "arm" | "contiguous" | "microsoft";

/** What decides a layout, besides the members. */
export interface LayoutOptions {
  /** The least alignment of the whole. */
  readonly alignment?: number;
  /** The most that a member is aligned to, as `#pragma pack` sets it. */
  readonly pack?: number;
  readonly rule?: BitFieldRule;
}

const inferred = new WeakMap<StructBody, number>();

/** A struct's alignment where nobody stated it: that of its members, or less if they show it to be packed. */
function inferAlignment(body: StructBody, abi: Abi, depth: number): number {
  let alignment = 1;
  for (const field of body.fields) {
    const own = field.alignment ?? alignmentOf(field.type, abi, depth + 1);
    if (field.bitSize === undefined && (field.offset ?? 0) % own) return 1;
    alignment = Math.max(alignment, own);
  }
  return (body.size ?? 0) % alignment ? 1 : alignment;
}

/** The qualifiers of a type, and of those that it is another name for. */
function qualifiersOf(type: CType): string[] {
  if (type.resolved === type || !("target" in type)) return [];
  return [...(type.kind === "qualified" ? [type.qualifier] : []), ...qualifiersOf(type.target)];
}

/** gcc lays an array out before it qualifies the elements, so `_Atomic` or a qualified typedef does not align it. */
function arrayAlignment(element: CType, abi: Abi, depth: number): number {
  const qualifiers = qualifiersOf(element);
  if (qualifiers.length === 0) return alignmentOf(element, abi, depth);
  const plain = element.kind === "qualified" ? element.target : element.resolved;
  return (qualifiers.includes("_Atomic") ? preferredAlignmentOf : alignmentOf)(plain, abi, depth);
}

/** C's `_Alignof`. */
export function alignmentOf(type: CType, abi: Abi, depth = 0): number {
  checkNesting(depth, "A type");
  if (type.statedAlignment) return type.statedAlignment;
  if (type.kind === "typedef" || type.kind === "qualified") return alignmentOf(type.target, abi, depth + 1);
  const resolved = type.resolved;
  if (resolved.kind === "array") return arrayAlignment(resolved.target, abi, depth + 1);
  if (resolved.kind === "complex") return alignmentOf(resolved.part, abi, depth + 1);
  const body = isStruct(resolved) ? resolved.body : null;
  if (body) return body.alignment ?? cached(inferred, body, () => inferAlignment(body, abi, depth));
  return Math.min(resolved.size & -resolved.size || 1, abi.maxAlignment);
}

/** gcc's `__alignof__`, which is more than `_Alignof` for the 8-byte scalars that i386 aligns to 4 in a struct. */
export function preferredAlignmentOf(type: CType, abi: Abi, depth = 0): number {
  checkNesting(depth, "A type");
  if (type.statedAlignment) return type.statedAlignment;
  if (type.kind === "complex") return preferredAlignmentOf(type.part, abi, depth + 1);
  if (type.kind === "array" && qualifiersOf(type.target).length > 0)
    return preferredAlignmentOf(type.target.resolved, abi, depth + 1);
  if (type.kind === "typedef" || type.kind === "qualified" || type.kind === "array")
    return preferredAlignmentOf(type.target, abi, depth + 1);
  if (isStruct(type)) return type.body?.preferredAlignment ?? alignmentOf(type, abi);
  return abi.maxAlignment === 4 && type.size === 8 ? 8 : alignmentOf(type, abi);
}

/** Places one member after another. All positions are in bits. */
class Placer {
  readonly fields: Field[] = [];
  alignment: number;
  /** The end of all that has been placed. */
  end = 0;
  /** Under Microsoft's rule, the size of the unit that the last bit-field is in, and its first free bit. */
  #unit: { bits: number; free: number } | null = null;
  readonly #pack: number;
  readonly #rule: BitFieldRule;

  constructor(
    private readonly isUnion: boolean,
    private readonly abi: Abi,
    options: LayoutOptions,
  ) {
    this.alignment = options.alignment ?? 1;
    this.#pack = options.pack ?? Infinity;
    this.#rule = options.rule ?? "system-v";
  }

  place(member: Unplaced): void {
    const { field, packed, alignment: asked = 1 } = member;
    const natural = alignmentOf(field.type, this.abi);
    const own = Math.min(Math.max(packed ? 1 : natural, asked), this.#pack);
    const from = this.isUnion ? 0 : this.end;
    if (field.bitSize === undefined) {
      const bit = alignUp(from, own * 8);
      this.fields.push({ ...field, offset: bit / 8 });
      this.#unit = null;
      return this.#take(bit + (field.type.knownSize ?? 0) * 8, own);
    }
    const bit = this.#rule === "microsoft" ? this.#inUnit(member, from, own) : this.#inBits(member, from, natural);
    if (field.name !== null) this.fields.push({ ...field, offset: Math.floor(bit / 8), bitOffset: bit });
  }

  #take(end: number, alignment: number): void {
    this.end = Math.max(this.end, end);
    this.alignment = Math.max(this.alignment, alignment);
  }

  /** A bit-field goes in the next free bits, unless it would then touch more aligned units than its type has. */
  #inBits({ field, packed, alignment: asked }: Unplaced, from: number, natural: number): number {
    const width = field.bitSize!;
    const counts = field.name !== null || this.#rule === "arm";
    if (width === 0) {
      // No kind of packing applies to this.
      const boundary = Math.max(natural, asked ?? 1);
      this.#take(alignUp(from, boundary * 8), counts ? boundary : 1);
      return this.end;
    }
    // One that happens to be a whole, aligned integer is treated as that integer.
    const isWhole = !packed && width >= 8 && Number.isInteger(Math.log2(width)) && from % width === 0;
    const limit = asked && this.abi.maxAlignment === 4 ? 8 : this.abi.maxAlignment;
    const whole = isWhole ? Math.min(width / 8, limit) : 1;
    let bit = asked ? alignUp(from, Math.min(asked, this.#pack) * 8) : from;
    const unit = natural * 8;
    const straddles = Math.ceil(((bit % unit) + width) / unit) > Math.floor(field.type.size / natural);
    const isTight = packed || this.#pack < Infinity || this.#rule === "contiguous";
    if (straddles && !isTight && !isWhole) bit = alignUp(bit, unit);
    const ofType = packed && this.#pack === Infinity ? 1 : natural;
    this.#take(bit + width, counts ? Math.min(Math.max(ofType, whole, asked ?? 1), this.#pack) : 1);
    return bit;
  }

  /** A bit-field takes a whole unit of its type, which it shares only with neighbours whose types are as large. */
  #inUnit({ field }: Unplaced, from: number, own: number): number {
    const [width, bits, last] = [field.bitSize!, field.type.size * 8, this.#unit];
    if (width === 0) {
      if (last) this.#take(alignUp(from, own * 8), own);
      this.#unit = null;
      return this.end;
    }
    const fits = last?.bits === bits && last.free + width <= from;
    const bit = fits ? last.free : alignUp(from, own * 8);
    this.#take(fits ? from : bit + (this.isUnion ? width : bits), own);
    if (!this.isUnion) this.#unit = { bits, free: bit + width };
    return bit;
  }
}

/** Places members as gcc does. Unnamed bit-fields take room and are then left out. */
export function layOut(
  kind: "struct" | "union",
  members: readonly Unplaced[],
  abi: Abi,
  options: LayoutOptions = {},
): StructBody {
  const placer = new Placer(kind === "union", abi, options);
  for (const member of members) placer.place(member);
  const { fields, alignment, end } = placer;
  return { size: alignUp(Math.ceil(end / 8), alignment), fields, alignment };
}
