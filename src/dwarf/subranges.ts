// Scalars that are defined from another: the ranges of Ada and Pascal, and numbers in the other byte order.
import type { ScalarStorage } from "../ctypes/storage.js";
import { EnumType, FloatType, IntType, type CType } from "../ctypes/types.js";
import { checkNesting } from "../support/limits.js";
import { AT, ATE, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import { attributeRefusal, refusedType } from "./vocabulary.js";

const LARGEST = 1024;
const RENAMINGS = new Set<number>([
  TAG.typedef,
  TAG.subrange_type,
  TAG.generic_subrange,
  TAG.const_type,
  TAG.volatile_type,
  TAG.restrict_type,
  TAG.atomic_type,
  TAG.immutable_type,
]);

/** An entry, and then each that it is a typedef, a qualified form or a subrange of. */
export function chainOf(entry: Entry): Entry[] {
  const chain = [entry];
  for (let next: Entry | null = entry; RENAMINGS.has(next.tag) && (next = next.type);)
    checkNesting(chain.push(next), "A chain of typedefs");
  return chain;
}

/** The size that the debug info gives to a type, found without decoding it; null if it gives no constant. */
export function statedSize(entry: Entry): number | null {
  const sized = chainOf(entry).find((link) => link.has(AT.byte_size));
  const size = !sized || sized.has(AT.string_length) ? null : sized.constant(AT.byte_size);
  return size === null ? null : Number(size);
}

/** Whether a base type or enum says that it is signed. */
export function isSigned(entry: Entry): boolean {
  const encoding = entry.number(AT.encoding);
  return encoding === ATE.signed || encoding === ATE.signed_char || encoding === ATE.signed_fixed;
}

/** A number or enum like `type` that is stored in another way; null if `type` is something else. */
export function storedAs(type: CType, changes: ScalarStorage, size?: number): CType | null {
  const resolved = type.resolved;
  if (resolved.kind === "enum") {
    const underlying = resolved.underlying && storedAs(resolved.underlying, changes, size);
    const copy = underlying && new EnumType(resolved.tag, underlying, () => resolved.constants);
    return copy && Object.assign(copy, { origin: resolved.origin });
  }
  if (resolved.kind !== "int" && resolved.kind !== "float") return null;
  const storage = { ...resolved.storage, ...changes };
  const copy =
    resolved.kind === "int"
      ? new IntType(resolved.spelling, size ?? resolved.size, resolved.signed, resolved.encoding)
      : new FloatType(resolved.spelling, size ?? resolved.size, resolved.format);
  return Object.assign(copy, {
    storage,
    origin: resolved.origin,
    ...(resolved.refusal && { refusal: resolved.refusal }),
  });
}

/** The type that holds the values of a `subrange_type`. It may be smaller than its base type, or have a bias. */
export function readSubrange(entry: Entry, read: (entry: Entry) => CType): CType {
  const chain = chainOf(entry);
  const last = chain.at(-1)!;
  const stated = (attribute: number): bigint | null =>
    chain.find((link) => link.has(attribute))?.constant(attribute) ?? null;
  const refuse = (why: string): CType => refusedType(entry.name ?? "subrange", statedSize(entry), why);
  const refusal = chain.map(attributeRefusal).find(Boolean);
  if (refusal) return refuse(refusal);
  if (last.tag !== TAG.base_type && last.tag !== TAG.enumeration_type)
    return refuse("a DW_TAG_subrange_type is supported only of a number or an enum");
  const base = read(last);
  const bitSize = entry.number(AT.bit_size);
  const size = entry.number(AT.byte_size) ?? (bitSize === null ? statedSize(entry) : Math.ceil(bitSize / 8));
  if (base.refusal || size === null || !(size > 0 && size <= LARGEST)) return base;
  if (base.kind === "float" && base.format !== "fixed-point")
    return size === base.size ? base : refuse("a DW_TAG_subrange_type that resizes a float is not supported");
  const bias = stated(AT.GNU_bias);
  const lower = stated(AT.lower_bound);
  // A range with no negative numbers needs no sign bit, so it has none once it is packed or made smaller.
  const isNegative = lower !== null && BigInt.asIntN((base.knownSize ?? size) * 8, lower) < 0n;
  const hasNoSign = bias !== null || (!isNegative && (lower !== null || !entry.has(AT.lower_bound)));
  const changes: ScalarStorage = {
    ...(hasNoSign && { signed: false }),
    ...(bias !== null && { bias: BigInt.asIntN(64, bias) }),
    ...(bitSize !== null && bitSize > 0 && bitSize < size * 8 && { bits: { offset: 0, size: bitSize } }),
  };
  return storedAs(base, changes, size) ?? refuse("a DW_TAG_subrange_type is supported only of a number or an enum");
}
