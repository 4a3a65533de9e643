// Reads `array_type` and `string_type` entries.
import type { Abi } from "../ctypes/abi.js";
import { IntType, TypedefType, type CType } from "../ctypes/types.js";
import { checkNesting } from "../support/limits.js";
import { AT, ATE, TAG } from "./constants.js";
import { defaultLowerBound } from "./dialects.js";
import { typeOfLayout } from "./dynamic-types.js";
import type { Entry } from "./entry.js";
import type { ArrayLayout, Dimension } from "./layouts.js";
import { OP } from "./operations.js";
import { readQuantity, type Formula, type Quantity, type QuantityHome } from "./quantities.js";
import { chainOf, isSigned, statedSize } from "./subranges.js";
import { attributeRefusal, isKnownTag, refusedType, tagRefusal } from "./vocabulary.js";

const COLUMN_MAJOR = 1;
const MOST_FORTRAN_DIMENSIONS = 15;
const CHARACTER = new IntType("char", 1, false, "character");

/** What reading an array needs of the module's types. */
export interface ArrayHome extends QuantityHome {
  readonly abi: Abi;
}

/** The values of an enum that indexes an array must be its positions, or its bounds would not give its length. */
function hasGaps(enumeration: Entry): boolean {
  const values = [...enumeration.children()].map((child) => child.constant(AT.const_value));
  return values.some((value, position) => value !== BigInt(position));
}

/** A dimension, or why the array is refused. */
function readDimension(entry: Entry, home: ArrayHome): Dimension | string {
  const { dialect } = entry.unit;
  const index = dialect === "ordinary" && !entry.has(AT.lower_bound) ? entry : chainOf(entry).at(-1)!;
  const refusal = attributeRefusal(entry);
  if (refusal) return refusal;
  if (index.tag === TAG.enumeration_type && hasGaps(index))
    return "an index of a DW_TAG_enumeration_type with gaps is not supported";
  if (entry.tag === TAG.enumeration_type) return { lower: 0n, count: BigInt([...entry.children()].length) };
  if (entry.has(AT.GNU_bias) && !entry.has(AT.lower_bound)) return "DW_AT_GNU_bias on an index is not supported";
  const bits = isSigned(index) ? Math.min(statedSize(index) || 8, 8) * 8 : undefined;
  const lower = readQuantity(entry, AT.lower_bound, home, bits) ?? defaultLowerBound(dialect);
  const [upper, count] = [readQuantity(entry, AT.upper_bound, home, bits), readQuantity(entry, AT.count, home)];
  if (lower === null && upper !== undefined && count === undefined)
    return "it has no DW_AT_lower_bound, and the default of its DW_AT_language is not known";
  return {
    lower: lower ?? 0n,
    upper,
    count,
    byteStride: readQuantity(entry, AT.byte_stride, home),
    bitStride: readQuantity(entry, AT.bit_stride, home),
  };
}

/** What the characters of a string are read as, if an array of `element` is one. Only C's end at a NUL. */
function characterType(element: Entry | null): CType | null {
  const base = element && chainOf(element).at(-1)!;
  if (base?.tag !== TAG.base_type || !/^(wide_?)*char(acter)?(\(kind=\d\))?$/i.test(base.name ?? "")) return null;
  const size = statedSize(base);
  if (attributeRefusal(base) || base.has(AT.endianity) || base.number(AT.encoding) === ATE.float) return null;
  if (size === 1) return new TypedefType(base.name!, CHARACTER);
  return size === 2 || size === 4 ? new IntType(base.name!, size, false, "character") : null;
}

/** What arrays and strings have in common. */
function commonParts(
  entry: Entry,
  home: ArrayHome,
): Pick<ArrayLayout, "kind" | "dataLocation" | "allocated" | "associated" | "isSection"> {
  return {
    kind: "array",
    dataLocation: readQuantity(entry, AT.data_location, home),
    allocated: readQuantity(entry, AT.allocated, home),
    associated: readQuantity(entry, AT.associated, home),
    isSection: entry.unit.dialect === "fortran",
  };
}

/** The layout of an `array_type`, or why it is refused. */
function readArrayLayout(entry: Entry, home: ArrayHome): ArrayLayout | string {
  const { dialect } = entry.unit;
  const dimensions: Dimension[] = [];
  for (const child of entry.children()) {
    const { tag } = child;
    if (!isKnownTag(tag) || (tag === TAG.generic_subrange && !entry.has(AT.rank))) return tagRefusal(tag);
    if (tag !== TAG.subrange_type && tag !== TAG.generic_subrange && tag !== TAG.enumeration_type) continue;
    const dimension = readDimension(child, home);
    if (typeof dimension === "string") return dimension;
    checkNesting(dimensions.push(dimension), "An array type");
  }
  // Before DWARF 5, gfortran gives an array of assumed rank every dimension that it could have.
  if (dialect === "fortran" && dimensions.length === MOST_FORTRAN_DIMENSIONS && entry.has(AT.data_location))
    return "it seems to be of assumed rank, but has no DW_AT_rank";
  const isLikeC = dialect === "ordinary" || dialect === "from zero" || dialect === "unknown";
  const character = isLikeC ? null : characterType(entry.type);
  const byteStride = readQuantity(entry, AT.byte_stride, home);
  const bitStride = readQuantity(entry, AT.bit_stride, home);
  const size = entry.constant(AT.byte_size);
  const strides = [byteStride, bitStride, ...dimensions.flatMap((each) => [each.byteStride, each.bitStride])];
  const needsElementSize = size !== null || strides.some((stride) => stride !== undefined);
  const ordering = entry.number(AT.ordering);
  return {
    ...commonParts(entry, home),
    element: character ?? ((): CType => home.typeOf(entry)),
    elementSize: needsElementSize && entry.type ? statedSize(entry.type) : null,
    dimensions: dimensions.length > 0 ? dimensions : [{ lower: 0n }],
    rank: readQuantity(entry, AT.rank, home),
    byteStride,
    bitStride,
    size: size === null || size >= 2n ** 53n || size < 0n ? undefined : Number(size),
    isLikeC,
    isColumnMajor: ordering === null ? dialect === "fortran" : ordering === COLUMN_MAJOR,
    isCounted: character !== null,
  };
}

/** The type that an `array_type` entry describes. */
export function readArray(entry: Entry, home: ArrayHome): CType {
  const layout = readArrayLayout(entry, home);
  if (typeof layout !== "string") return typeOfLayout(layout, home.abi);
  return refusedType(entry.name ?? "array", statedSize(entry), layout);
}

/**
 * GNAT passes an array of unknown bounds as a struct of two pointers, `P_ARRAY` and `P_BOUNDS`. The array's bounds are
 * worked out from the address of that struct, which is thus a descriptor. Gives null for any other struct.
 */
export function readFatPointer(struct: Entry, home: ArrayHome): CType | null {
  const [data, bounds] = [...struct.children()].filter(({ tag }) => tag === TAG.member);
  const array = data?.name === "P_ARRAY" && bounds?.name === "P_BOUNDS" ? data.type?.type : null;
  if (array?.tag !== TAG.array_type) return null;
  const layout = attributeRefusal(array) ?? readArrayLayout(array, home);
  const size = statedSize(struct);
  if (typeof layout === "string") return refusedType(struct.name ?? "array", size, layout);
  const expression = Uint8Array.of(OP.push_object_address, OP.deref);
  const pointer: Formula = { attribute: AT.data_location, bits: home.abi.pointerSize * 8, bias: 0n, expression };
  return typeOfLayout({ ...layout, dataLocation: pointer, associated: pointer, size: size ?? undefined }, home.abi);
}

function stringLength(entry: Entry, characterSize: number, home: ArrayHome): Quantity | undefined {
  const length = readQuantity(entry, AT.string_length, home);
  if (length === undefined) {
    const size = readQuantity(entry, AT.byte_size, home);
    return typeof size === "bigint" ? size / BigInt(characterSize) : characterSize === 1 ? size : undefined;
  }
  if (typeof length === "bigint" || length.source?.isVariable !== false) return length;
  // An expression says where the length is. Before DWARF 5, `byte_size` was the size of that number.
  const size = entry.number(AT.string_length_byte_size) ?? entry.number(AT.byte_size) ?? entry.unit.header.addressSize;
  return { ...length, stored: new IntType("length", Math.min(Math.max(size, 1), 8), true) };
}

/** The type that a `string_type` entry describes: an array of characters. `length` overrides the entry's own. */
export function readString(entry: Entry, home: ArrayHome, length?: Quantity): CType {
  const element = entry.type ? characterType(entry.type) : new TypedefType("character", CHARACTER);
  if (!element) return refusedType("string", null, "a DW_TAG_string_type of such characters is not supported");
  const layout: ArrayLayout = {
    ...commonParts(entry, home),
    element,
    elementSize: element.size,
    dimensions: [{ lower: 1n, count: length ?? stringLength(entry, element.size, home) }],
    isLikeC: false,
    isColumnMajor: false,
    isCounted: true,
  };
  return typeOfLayout(layout, home.abi);
}
