import { decodeUnsigned } from "../bytes/integers.js";
import type { Abi } from "../ctypes/abi.js";
import type { Field } from "../ctypes/members.js";
import type { CType } from "../ctypes/types.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import { AT, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import { calculate, optimisedOut } from "./expression.js";
import type { Unit } from "./unit.js";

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
  if (!expression) return { offset: checked(entry.number(AT.data_member_location) ?? 0, entry) };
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

function readField(entry: Entry, types: Types): Field {
  const type = types.typeOf(entry);
  const place = placement(entry, types.abi);
  if (entry.tag === TAG.inheritance)
    return { name: null, type, ...place, base: entry.flag(AT.virtuality) ? "virtual" : "direct" };
  const name = entry.name || null;
  const bitSize = entry.number(AT.bit_size);
  if (bitSize === null && !entry.has(AT.data_bit_offset)) return { name, type, ...place };
  const bitOffset = checked(bitOffsetOf(entry, type, place.offset ?? 0, bitSize ?? 0, types.abi), entry);
  const bits =
    bitSize === null
      ? {}
      : { bitOffset, bitSize: Math.max(0, Math.min(bitSize, 8 * Math.min(type.knownSize ?? 0, 1024))) };
  return { name, type, offset: Math.floor(bitOffset / 8), ...bits };
}

function readVariants(part: Entry, types: Types): Field[] {
  const discriminantEntry = part.reference(AT.discr);
  const discriminant = discriminantEntry && readField(discriminantEntry, types);
  return [...part.children()].flatMap((variant) => {
    if (variant.tag !== TAG.variant) return [];
    const block = variant.block(AT.discr_value);
    const value = block ? decodeUnsigned(block, types.abi.littleEndian) : variant.constant(AT.discr_value);
    const members = [...variant.children()].filter(({ tag }) => tag === TAG.member);
    return members.map((member) => ({
      ...readField(member, types),
      variant: { discriminant, values: value === null ? null : [value] },
    }));
  });
}

/** The members and bases of a struct, union or class. Static members take no space, so they are symbols instead. */
export function readFields(struct: Entry, types: Types): Field[] {
  return [...struct.children()].flatMap((child) => {
    if (child.tag === TAG.variant_part) return readVariants(child, types);
    const isMember = child.tag === TAG.member && !child.flag(AT.declaration) && !child.flag(AT.external);
    return isMember || child.tag === TAG.inheritance ? [readField(child, types)] : [];
  });
}
