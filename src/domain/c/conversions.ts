import type { Abi } from "../../ctypes/abi.js";
import { baseTypes, intType } from "../../ctypes/base-types.js";
import { integerOf } from "../../ctypes/classify.js";
import type { CType, IntType } from "../../ctypes/types.js";
import { LIMITS } from "../../support/limits.js";
import type { Domain } from "../domain.js";
import { calculatedType } from "../scalars.js";
import type { Value } from "../value.js";
import { BitFieldType, widthOf, withinWidth } from "./bit-field-types.js";
import { fractionOf, isWideFloat, valueOfFraction, type Fraction } from "./wide-floats.js";

/** A number that has been loaded, with the type and domain that say how to calculate with it. */
export interface Operand {
  readonly domain: Domain;
  readonly type: CType;
  readonly number: number | bigint;
  /** For a float that `number` only comes near to. */
  readonly exact?: Fraction;
}

const RANKS = ["int", "long", "long long", "__int128"];

function rankOf(type: IntType): number {
  return widthOf(type) * RANKS.length + Math.max(0, RANKS.indexOf(type.spelling.replace("unsigned ", "")));
}

/** The value of `operand`, converted to `type` as C would. */
export function valueFrom(operand: Operand, type = operand.type, domain = operand.domain): Value {
  const { number } = operand;
  const exact: Fraction | undefined = typeof number === "bigint" && isWideFloat(type) ? [number, 1n] : operand.exact;
  // Only a number has a negative zero.
  return exact?.[0] ? valueOfFraction(domain, type, exact) : domain.scalar(type, withinWidth(type, number));
}

/** The same, as an operand. */
export function convert(operand: Operand, type: CType, domain = operand.domain): Operand {
  const value = valueFrom(operand, type, domain);
  return { domain, type, number: value.scalar(), exact: fractionOf(value) };
}

/** The type that C's integer promotions give a value, or a bit-field of `bitSize` bits. */
export function promotedType(abi: Abi, declared: CType, bitSize?: number): CType {
  const type = calculatedType(declared);
  const integer = integerOf(type);
  if (!integer) return type;
  const int = intType(abi, "int");
  const width = bitSize ?? integer.size * 8;
  if (width < int.size * 8) return int;
  if (width > int.size * 8) {
    const isWideField = width < integer.size * 8 && (declared.language ?? "c") === "c";
    return isWideField ? new BitFieldType(type, width) : type;
  }
  const isOtherRank = integer.size > int.size || integer.spelling.includes("short");
  return isOtherRank ? intType(abi, integer.signed ? "int" : "unsigned int") : type;
}

/** The same number in another domain, as the base type of the same name there. It may shrink. */
export function moveTo(operand: Operand, domain: Domain): Operand {
  if (operand.domain === domain) return operand;
  const base = integerOf(operand.type) ?? operand.type.resolved;
  const namesake = baseTypes(domain.abi).get(base.name);
  return convert(operand, namesake?.knownSize ? namesake : base, domain);
}

/** Both operands in one domain: a literal joins the other, and two that differ meet in the literal domain. */
function settle(left: Operand, right: Operand): [Operand, Operand] {
  const { literals } = left.domain;
  const domain =
    left.domain === right.domain || right.domain === literals
      ? left.domain
      : left.domain === literals
        ? right.domain
        : literals;
  return [moveTo(left, domain), moveTo(right, domain)];
}

/** A type, then each type that it is another name for. */
function aliases(type: CType): CType[] {
  const chain = [type];
  while (
    (type.kind === "typedef" || type.kind === "qualified" || type.kind === "enum") &&
    chain.length < LIMITS.nesting
  ) {
    chain.push((type = type.target));
  }
  return chain.filter((alias) => alias.kind !== "qualified");
}

function nearestSharedName(left: CType, right: CType): CType {
  const [ours, theirs] = [aliases(left), aliases(right)];
  return ours.find((alias) => theirs.some((other) => other.name === alias.name)) ?? ours[ours.length - 1];
}

/** C's usual arithmetic conversions, for two promoted types. The type that wins keeps its name. */
export function commonType(abi: Abi, left: CType, right: CType): CType {
  if (left === right && left.kind !== "qualified") return left;
  const [a, b] = [integerOf(left), integerOf(right)];
  if (!a || !b) {
    if (!a && !b && left.size === right.size) return nearestSharedName(left, right);
    return aliases(b || (!a && left.size > right.size) ? left : right)[0];
  }
  if (a.signed === b.signed)
    return rankOf(a) === rankOf(b) ? nearestSharedName(left, right) : aliases(rankOf(a) > rankOf(b) ? left : right)[0];
  const [signed, unsigned] = a.signed ? [left, right] : [right, left];
  if (rankOf(integerOf(unsigned)!) >= rankOf(integerOf(signed)!)) return aliases(unsigned)[0];
  if (widthOf(integerOf(signed)!) > widthOf(integerOf(unsigned)!)) return aliases(signed)[0];
  return baseTypes(abi).get(`unsigned ${integerOf(signed)!.name}`) ?? unsigned;
}

/** Both operands in one domain and one type. */
export function balance(first: Operand, second: Operand): [Operand, Operand] {
  const [left, right] = settle(first, second);
  const type = commonType(left.domain.abi, left.type, right.type);
  return [convert(left, type), convert(right, type)];
}
