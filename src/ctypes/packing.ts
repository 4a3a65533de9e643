import { cached } from "../support/lazy.js";
import { checkNesting } from "../support/limits.js";
import { alignUp } from "../support/numbers.js";
import { inOffsetOrder, startBit, type Field } from "./members.js";
import { isStruct, type CType, type StructType } from "./types.js";

/** What a definition must say, besides its members, for a compiler to place them where they are. */
interface Packing {
  readonly packed: boolean;
  /** Whether `alignment` has to be stated. */
  readonly aligned: boolean;
  readonly alignment: number;
  /** The bits to skip before a member, or at the end for null. */
  readonly skips: ReadonlyMap<Field | null, readonly [number, number]>;
}

const WIDEST_ALIGNMENT = 16;
const packings = new WeakMap<StructType, Packing>();

function elementOf(type: CType): CType {
  let element = type.resolved;
  for (let depth = 0; element.kind === "array" || element.kind === "complex"; depth++) {
    checkNesting(depth, "An array type");
    element = element.kind === "array" ? element.target.resolved : element.part;
  }
  return element;
}

function ownAlignment(type: CType, depth: number): number {
  const element = elementOf(type);
  if (isStruct(element)) return packingOf(element, depth + 1).alignment;
  const size = element.knownSize ?? 1;
  return Math.min(size & -size || 1, WIDEST_ALIGNMENT);
}

function isFrom32BitTarget({ type }: Field): boolean {
  const element = elementOf(type);
  const isWord =
    element.kind === "pointer" || (element.kind === "int" && element.spelling.match(/long/g)?.length === 1);
  return isWord && element.knownSize === 4;
}

/** The first bit from `bit` on where a compiler may put `field`. */
function nextPlace(bit: number, { bitSize, type }: Field, alignment: number, packed: boolean): number {
  if (bitSize === undefined) return alignUp(bit, packed ? 8 : alignment * 8);
  const straddles = (bit % (alignment * 8)) + bitSize > (type.knownSize ?? 0) * 8;
  return straddles && !packed ? alignUp(bit, alignment * 8) : bit;
}

function infer(type: StructType, depth: number): Packing {
  checkNesting(depth, "A type");
  const fields = inOffsetOrder(type.fields);
  const [size, stated] = [type.knownSize, type.body?.alignment];
  const own = fields.map((field) => ownAlignment(field.type, depth));
  const natural = own.reduce((a, b) => Math.max(a, b), 1);
  const plain: Packing = { packed: false, aligned: false, alignment: stated ?? natural, skips: new Map() };
  if (!size || !fields.length || fields.some((field) => field.offset === null || field.base || field.variant))
    return plain;

  const fits = (most: number): boolean =>
    size % Math.min(most, natural) === 0 &&
    fields.every((field, at) => nextPlace(startBit(field)!, field, Math.min(most, own[at]), false) === startBit(field));
  // A type does not know its machine, and some 32-bit ones align nothing to more than 4 bytes.
  const limits = stated === 4 || fields.some(isFrom32BitTarget) ? [stated ?? natural, 4] : [natural];
  const most = limits.find((limit) => (stated ?? limit) >= limit && fits(limit));
  const packed = most === undefined;
  const implied = Math.min(most ?? 1, natural);
  const alignment = Math.max(stated ?? 1, implied);

  const skips = new Map<Field | null, readonly [number, number]>();
  let end = 0;
  for (const [at, field] of fields.entries()) {
    const start = startBit(field)!;
    const from = type.kind === "union" ? 0 : end;
    if (start < from) return plain;
    if (start > nextPlace(from, field, Math.min(most ?? 1, own[at]), packed)) skips.set(field, [from, start]);
    end = Math.max(end, start + (field.bitSize ?? (field.type.knownSize ?? 0) * 8));
  }
  const isOpenEnded = fields.at(-1)!.type.knownSize === null;
  if (alignUp(end, alignment * 8) < size * 8 && !isOpenEnded)
    skips.set(null, [type.kind === "union" ? 0 : end, size * 8]);
  return { packed, aligned: alignment > implied, alignment, skips };
}

/** Works out from a struct's offsets how it was packed, which debug info does not record. */
export function packingOf(type: StructType, depth = 0): Packing {
  return cached(packings, type, () => infer(type, depth));
}
