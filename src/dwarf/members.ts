import { decodeUnsigned } from "../bytes/integers.js";
import type { Abi } from "../ctypes/abi.js";
import { isScalar } from "../ctypes/classify.js";
import type { Field } from "../ctypes/members.js";
import type { CType } from "../ctypes/types.js";
import { storageOf } from "../domain/scalars.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import { AT, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import { calculate, optimisedOut } from "./expression.js";
import { storedAs } from "./subranges.js";
import type { Unit } from "./unit.js";
import { attributeRefusal, isKnownTag, refusedType, tagRefusal } from "./vocabulary.js";

const FURTHEST = 2 ** 48;

interface Types {
  readonly abi: Abi;
  typeOf(entry: Entry): CType;
}

function checked(number: number, entry: Entry): number {
  if (Math.abs(number) < FURTHEST) return number;
  throw new SeicentoError(`The debug info gives ${visible(entry.name ?? "a member")} an impossible offset`);
}

/** Finds a member by running an expression that starts from the object's address. */
export function baseLocator(expression: Uint8Array, abi: Abi, unit: Unit | null): NonNullable<Field["locate"]> {
  const locate: Field["locate"] = (address, read) => calculate(expression, { abi, bias: 0n, read }, unit, address);
  return Object.assign(locate, { expression });
}

/** A member's fixed offset; or, for a virtual base, how to find it from the object. */
function placement(entry: Entry, abi: Abi): Pick<Field, "offset" | "locate"> {
  const expression = entry.block(AT.data_member_location);
  if (!expression) {
    const offset = entry.has(AT.data_member_location) ? entry.constant(AT.data_member_location) : 0n;
    return { offset: offset === null ? null : checked(Number(offset), entry) };
  }
  const locate = baseLocator(expression, abi, entry.unit);
  const noMemory = (): never => {
    throw optimisedOut();
  };
  return attempt(
    () => ({ offset: checked(Number(locate(0n, noMemory)), entry) }),
    () => ({ offset: null, locate }),
  );
}

/** Bits from the start of the struct. The older attribute counts from the top bit of a storage unit. */
function bitOffsetOf(entry: Entry, type: CType, offset: number, bitSize: number, abi: Abi): number {
  const direct = entry.number(AT.data_bit_offset);
  if (direct !== null) return offset * 8 + direct;
  const stated = entry.constant(AT.bit_offset);
  if (stated === null) return offset * 8;
  const fromTop = Number(BigInt.asIntN(32, stated));
  return offset * 8 + (abi.littleEndian ? (entry.number(AT.byte_size) ?? type.size) * 8 - fromTop - bitSize : fromTop);
}

/** `field` with a type that cannot be read, for this reason. */
export function refusedField(field: Field, refusal: string): Field {
  return { ...field, type: refusedType(field.type.name, () => field.type.knownSize, refusal) };
}

/** A member that does not take whole bytes of its own. Only a number can start inside a byte. */
function packedField(field: Field, entry: Entry, abi: Abi): Field {
  const { type } = field;
  const stated = entry.number(AT.bit_size);
  const bitOffset = checked(bitOffsetOf(entry, type, field.offset ?? 0, stated ?? 0, abi), entry);
  const offset = Math.floor(bitOffset / 8);
  if (field.offset === null) return refusedField(field, "a DW_AT_bit_size with no fixed offset is not supported");
  if (!isScalar(type)) {
    const startsAtByte = bitOffset % 8 === 0 || type.resolved.refusal !== undefined;
    const refusal = "its DW_AT_data_bit_offset starts it inside a byte, which is supported only for numbers";
    return startsAtByte ? { ...field, offset } : refusedField({ ...field, offset }, refusal);
  }
  if (stated === null && bitOffset % 8 === 0) return { ...field, offset };
  const bitSize = Math.max(0, Math.min(stated ?? Infinity, 8 * Math.min(type.knownSize ?? 0, 1024)));
  return { ...field, offset, bitOffset, bitSize };
}

/** A member or base. `place` overrides where the entry says that it is. */
export function readField(entry: Entry, types: Types, place = placement(entry, types.abi)): Field {
  const type = types.typeOf(entry);
  if (entry.tag === TAG.inheritance)
    return { name: null, type, ...place, base: entry.flag(AT.virtuality) ? "virtual" : "direct" };
  const alignment = entry.number(AT.alignment);
  const field: Field = { name: entry.name || null, type, ...place };
  if (alignment && Number.isSafeInteger(alignment)) Object.assign(field, { alignment });
  if (place.offset === null && !place.locate)
    return refusedField(field, "a DW_AT_data_member_location that is a list or a reference is not supported");
  if (entry.has(AT.bit_size) || entry.has(AT.data_bit_offset)) return packedField(field, entry, types.abi);
  const isResized = entry.has(AT.byte_size) && isScalar(type) && entry.number(AT.byte_size) !== type.knownSize;
  return isResized ? refusedField(field, "a DW_AT_byte_size that differs from its type's is not supported") : field;
}

/** Whether an entry is a member or base that takes space. Static members take none, so they are symbols instead. */
export function isStored(entry: Entry): boolean {
  if (entry.tag !== TAG.member) return entry.tag === TAG.inheritance;
  return !entry.flag(AT.declaration) && !entry.flag(AT.external);
}

/** Why a struct with these children is refused: an unknown one could say anything of the others. */
export function childRefusal(children: readonly Entry[]): string | null {
  const unknown = children.find(({ tag }) => tag !== TAG.member && !isKnownTag(tag));
  return unknown ? tagRefusal(unknown.tag) : null;
}

/** Whether a variant is as Rust's are: one member, chosen by one value or by default. */
function isLikeRust(variant: Entry): boolean {
  const parts = [...variant.children()].filter((child) => isStored(child) || child.tag === TAG.variant_part);
  return !variant.has(AT.discr_list) && parts.length === 1 && parts[0].tag === TAG.member;
}

function readVariants(part: Entry, types: Types): Field[] {
  const discriminantEntry = part.reference(AT.discr);
  const discriminant = discriminantEntry && readField(discriminantEntry, types);
  const variants = [...part.children()].filter(({ tag }) => tag === TAG.variant);
  const refusal = variants.every(isLikeRust)
    ? [part, ...variants].map(attributeRefusal).find(Boolean)
    : "a DW_TAG_variant with a DW_AT_discr_list, or without exactly one member, is not supported in this language";
  return variants.flatMap((variant) => {
    const block = variant.block(AT.discr_value);
    const value = block ? decodeUnsigned(block, types.abi.littleEndian) : variant.constant(AT.discr_value);
    const fields = [...variant.children()].filter(isStored).map((member) => readField(member, types));
    if (refusal) return fields.map((field) => refusedField(field, refusal));
    return fields.map((field) => ({ ...field, variant: { discriminant, values: value === null ? null : [value] } }));
  });
}

/** Before version 14, gcc does not say that an enum is in the other byte order, though it says so of its neighbours. */
function withEnumsReversed(fields: Field[]): Field[] {
  const reversed = fields.find(({ type }) => "storage" in type && storageOf(type)?.littleEndian !== undefined);
  if (!reversed) return fields;
  const { littleEndian } = storageOf(reversed.type)!;
  return fields.map((field) => {
    const type = field.type.resolved.kind === "enum" ? storedAs(field.type, { littleEndian }) : null;
    return type ? { ...field, type } : field;
  });
}

/** The members and bases of a struct, union or class whose layout is fixed. */
export function readFields(struct: Entry, types: Types): Field[] {
  const children = [...struct.children()];
  const fields = children.flatMap((child) => {
    if (child.tag === TAG.variant_part) return readVariants(child, types);
    return isStored(child) ? [readField(child, types)] : [];
  });
  const refusal = childRefusal(children);
  return refusal ? fields.map((field) => refusedField(field, refusal)) : withEnumsReversed(fields);
}
