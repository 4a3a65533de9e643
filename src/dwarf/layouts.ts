// Arrays and structs whose shape depends on the running program. A layout holds a quantity wherever a type has a number.
// A frame fills in those that come from its variables, and the object itself the rest.
import type { Abi } from "../ctypes/abi.js";
import { alignmentOf } from "../ctypes/layout.js";
import type { Field, StructBody } from "../ctypes/members.js";
import type { ArrayStorage } from "../ctypes/storage.js";
import { ArrayType, PointerType, QualifiedType, TypedefType, type CType, type StructType } from "../ctypes/types.js";
import { furthestEnd } from "../domain/refine.js";
import type { Lazy } from "../support/lazy.js";
import type { Quantity } from "./quantities.js";
import { refusedType } from "./vocabulary.js";

/** One dimension of an array. With no `upper` or `count`, its length is not known. */
export interface Dimension {
  readonly lower: Quantity;
  readonly upper?: Quantity;
  readonly count?: Quantity;
  readonly byteStride?: Quantity;
  readonly bitStride?: Quantity;
}

/** An array or string. */
export interface ArrayLayout {
  readonly kind: "array";
  readonly element: Lazy<CType>;
  /** The size of an element, if that is known without decoding it. */
  readonly elementSize: number | null;
  /** In the order of the source code. With a `rank` there is one, which stands for each in turn. */
  readonly dimensions: readonly Dimension[];
  readonly rank?: Quantity;
  /** Between the elements of the dimension that varies fastest, unless that has a stride of its own. */
  readonly byteStride?: Quantity;
  readonly bitStride?: Quantity;
  /** Where the elements are, if the object is only a descriptor. */
  readonly dataLocation?: Quantity;
  readonly allocated?: Quantity;
  readonly associated?: Quantity;
  /** The size of the object, descriptor or not, if the debug info gives it. */
  readonly size?: number;
  /** C's arrays have no declared bounds, and can be indexed even if their length is lost. */
  readonly isLikeC: boolean;
  readonly isColumnMajor: boolean;
  readonly isCounted: boolean;
  /** Whether a stride steps over other objects, rather than over padding. */
  readonly isSection: boolean;
}

/** A member. With an `offset`, that is added to the offsets in `field`. */
export interface MemberPart {
  readonly id: number;
  readonly field: Field;
  readonly offset?: Quantity;
}

/** Members that are there only for some values of a discriminant. With no discriminant, all are. */
export interface VariantPart {
  readonly discriminant?: Quantity;
  /** `ranges` are inclusive, and are absent for the variant that is chosen when no other is. */
  readonly variants: readonly { readonly ranges?: readonly (readonly bigint[])[]; readonly parts: readonly Part[] }[];
}

/** One child of a struct. */
export type Part = MemberPart | VariantPart;

/** A struct or union. */
export interface StructLayout {
  readonly kind: "struct";
  readonly keyword: StructType["keyword"];
  readonly tag: string | null;
  readonly size?: Quantity;
  readonly parts: readonly Part[];
}

/** The description of a type that may need more than constants. */
export type Layout = ArrayLayout | StructLayout;

function known(quantity: Quantity | undefined): bigint | null {
  return typeof quantity === "bigint" ? quantity : null;
}

function safe(number: bigint | null): number | null {
  return number !== null && Number.isSafeInteger(Number(number)) ? Number(number) : null;
}

function lengthOf({ lower, upper, count }: Dimension, isLikeC: boolean): number | null {
  const [first, last] = [known(lower), known(upper)];
  const length = known(count) ?? (first === null || last === null ? null : last - first + 1n);
  // Bounds that cross mean no elements, but clang gives a count of -1 to an array of unknown length.
  return length !== null && length < 0n ? (isLikeC ? null : 0) : safe(length);
}

/** A stride in bits: undefined if none is given, and null if it is not known yet. */
function strideOf({ byteStride, bitStride }: Pick<Dimension, "byteStride" | "bitStride">): number | null | undefined {
  if (bitStride !== undefined) return safe(known(bitStride));
  return byteStride === undefined ? undefined : typeof byteStride === "bigint" ? safe(byteStride * 8n) : null;
}

/** The nested C arrays that a layout comes to, with null for each length that is not known yet. */
export function arrayOf(layout: ArrayLayout): CType {
  const { isLikeC, isColumnMajor, isSection, size } = layout;
  const fastestFirst = isColumnMajor ? layout.dimensions : layout.dimensions.toReversed();
  const hasData = layout.dataLocation === undefined && layout.rank === undefined;
  let type = layout.element;
  // The bits that one element takes, and whether C would find the same from its type.
  let extent = layout.elementSize === null ? null : layout.elementSize * 8;
  let isPlain = true;
  for (const [level, dimension] of fastestFirst.entries()) {
    const own = strideOf(dimension);
    const stated = own === undefined && level === 0 ? strideOf(layout) : own;
    const length = hasData && stated !== null ? lengthOf(dimension, isLikeC) : null;
    const stride: number | null = stated ?? extent;
    isPlain &&= stride === extent || length === 0;
    if (!isPlain && stride === null && hasData && stated !== null && length !== null)
      return refusedType("array", null, "its rows have a stride but no known length");
    extent = stride === null || length === null ? null : stride * length;
    const lowerBound = isLikeC && dimension.lower === 0n ? null : safe(known(dimension.lower));
    const isOutermost = level === fastestFirst.length - 1;
    const isPadded = size !== undefined && isOutermost && (!hasData || (extent !== null && size * 8 > extent));
    if (size !== undefined && isOutermost && extent !== null && isPlain && size * 8 < extent)
      return refusedType("array", size, "its DW_AT_byte_size is too small for its elements");
    const storage: ArrayStorage = {
      ...(lowerBound !== null && { lowerBound, isColumnMajor, hasInnerDimension: level > 0 }),
      ...(!isPlain && stride !== null && { bitStride: stride, isScattered: isSection || stride < 0 }),
      ...(layout.isCounted && level === 0 && { isCounted: true }),
      ...(isPadded && { size }),
    };
    type = new ArrayType(type, length, Object.keys(storage).length > 0 ? storage : undefined);
  }
  return typeof type === "function" ? type() : type;
}

/** The variant that the discriminant chooses, if any; all of them if it is not known yet. */
export function liveVariants({ discriminant, variants }: VariantPart): VariantPart["variants"] {
  if (typeof discriminant !== "bigint") return variants;
  const chosen =
    variants.find(({ ranges }) => ranges?.some(([low, high]) => low <= discriminant && discriminant <= high)) ??
    variants.find(({ ranges }) => !ranges);
  return chosen ? [chosen] : [];
}

/** The members in `parts` that are live, or may be. */
export function membersOf(parts: readonly Part[]): MemberPart[] {
  return parts.flatMap((part) => {
    return "field" in part ? [part] : liveVariants(part).flatMap((variant) => membersOf(variant.parts));
  });
}

/** The field that a member comes to. It has no offset if that is not known yet. */
export function fieldOf({ field, offset }: MemberPart): Field {
  if (offset === undefined) return field;
  const start = safe(known(offset));
  if (start === null || Math.abs(start) >= 2 ** 48) return { name: field.name, type: field.type, offset: null };
  const bits = field.bitOffset === undefined ? {} : { bitOffset: field.bitOffset + start * 8 };
  return { ...field, ...bits, offset: field.offset! + start };
}

/** gcc gives no size to a struct with a variable-length member. It is sure only if no padding could follow the last. */
function sizeFromMembers(fields: readonly Field[], abi: Abi): number | null {
  if (fields.some(({ offset, type }) => offset === null || type.knownSize === null)) return null;
  const end = furthestEnd(fields);
  return fields.every((field) => end % Math.max(field.alignment ?? 1, alignmentOf(field.type, abi)) === 0) ? end : null;
}

/** The body that a layout comes to, as far as it is known yet. Given an `abi`, a missing size is worked out. */
export function bodyOf(layout: StructLayout, abi?: Abi): StructBody {
  const fields = membersOf(layout.parts).map(fieldOf);
  const size = layout.size === undefined && abi ? sizeFromMembers(fields, abi) : safe(known(layout.size));
  return { size: size !== null && size >= 0 ? size : null, fields };
}

/** A copy of a typedef, qualified type, pointer or array with another target. */
export function withTarget(type: CType, target: CType): CType {
  const copy =
    type.kind === "typedef"
      ? new TypedefType(type.spelling, target)
      : type.kind === "qualified"
        ? new QualifiedType(type.qualifier, target)
        : type.kind === "array"
          ? new ArrayType(target, type.length, type.storage)
          : type.kind === "pointer"
            ? Object.assign(new PointerType(target, type.size, type.sigil, type.alias), { storage: type.storage })
            : target;
  return Object.assign(copy, { origin: type.origin });
}
