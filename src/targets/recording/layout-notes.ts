// How a recording keeps what is unusual about a type: how its values are stored, and any layout that its objects settle.
import type { Field } from "../../ctypes/members.js";
import type { ArrayStorage, ScalarStorage } from "../../ctypes/storage.js";
import { isType, type CType } from "../../ctypes/types.js";
import type { Dimension, Layout, Part } from "../../dwarf/layouts.js";
import type { Quantity } from "../../dwarf/quantities.js";
import * as is from "../../program/journal/schema.js";
import { lazy } from "../../support/lazy.js";

const { big, flag, integer, listOf, optional, shape, upTo } = is;
const type = is.instanceOf(isType);
const size = upTo(Number.MAX_SAFE_INTEGER);

function nonZero(data: unknown): bigint {
  if (big(data) === 0n) throw is.malformed();
  return big(data);
}

const scalarStorage = shape<ScalarStorage>({
  littleEndian: optional(flag),
  bits: optional(shape({ offset: upTo(8192), size: upTo(8192) })),
  bias: optional(big),
  scale: optional(shape({ numerator: nonZero, denominator: nonZero })),
  signed: optional(flag),
  mayBeUnsigned: optional(flag),
  mayBeBinary128: optional(flag),
});

const arrayStorage = shape<ArrayStorage>({
  lowerBound: optional(integer),
  bitStride: optional(integer),
  size: optional(size),
  firstBit: optional(upTo(7)),
  isScattered: optional(flag),
  isCounted: optional(flag),
  isColumnMajor: optional(flag),
  hasInnerDimension: optional(flag),
});

/** Gives `type` the storage, refusal and alignment that its note has. */
export function withStorage<Type extends CType>(bare: Type, head: unknown): Type {
  const storage = optional<object>(bare.kind === "array" ? arrayStorage : scalarStorage);
  return Object.assign(bare, shape({ storage, refusal: optional(is.text), statedAlignment: optional(size) })(head));
}

/** A layout as plain data. A formula loses its entry, so one that refers to others cannot be worked out in a replay. */
export function layoutNote(layout: Layout, fieldNote: (field: Field) => object): object {
  const plain = (data: unknown, name?: string): unknown => {
    if (name === "field") return fieldNote(data as Field);
    if (name === "element") return lazy(data)();
    if (typeof data !== "object" || data === null || data instanceof Uint8Array || isType(data)) return data;
    if (Array.isArray(data)) return data.map((item) => plain(item));
    const kept = Object.entries(data).filter(([key]) => key !== "source");
    return Object.fromEntries(kept.map(([key, part]) => [key, plain(part, key)]));
  };
  return plain(layout) as object;
}

const formula = shape({
  attribute: integer,
  bits: upTo(64),
  bias: big,
  expression: optional(is.instanceOf((data): data is Uint8Array => data instanceof Uint8Array)),
  stored: optional(type),
  member: optional(integer),
});
const quantity: is.Check<Quantity> = (data) => (typeof data === "bigint" ? data : formula(data));
const ifGiven = optional(quantity);
const strides = { byteStride: ifGiven, bitStride: ifGiven };

const arrayLayout = shape({
  kind: is.oneOf("array"),
  element: type,
  elementSize: is.nullable(integer),
  dimensions: listOf(shape<Dimension>({ lower: quantity, upper: ifGiven, count: ifGiven, ...strides })),
  rank: ifGiven,
  ...strides,
  dataLocation: ifGiven,
  allocated: ifGiven,
  associated: ifGiven,
  size: optional(size),
  isLikeC: flag,
  isColumnMajor: flag,
  isCounted: flag,
  isSection: flag,
});

/** The layout that `layoutNote` described. */
export function layoutFrom(note: unknown, field: is.Check<Field>): Layout {
  if (shape({ kind: is.text })(note).kind === "array") {
    const layout = arrayLayout(note);
    if (layout.dimensions.length === 0) throw is.malformed();
    return layout;
  }
  const part = (data: unknown): Part => {
    if (shape({ field: is.anything })(data).field) return shape({ id: integer, field, offset: ifGiven })(data);
    const variant = shape({ ranges: optional(listOf(listOf(big))), parts: listOf(part) });
    return shape({ discriminant: ifGiven, variants: listOf(variant) })(data);
  };
  const keyword = is.oneOf("struct", "union", "class");
  return shape({ kind: is.oneOf("struct"), keyword, tag: is.nullable(is.text), size: ifGiven, parts: listOf(part) })(
    note,
  );
}
