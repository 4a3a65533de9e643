// The typed values on a DWARF expression's stack, and arithmetic on them.
import { integerOf } from "../ctypes/classify.js";
import type { CType } from "../ctypes/types.js";
import { UnavailableValue } from "../domain/place.js";
import { OP } from "./operations.js";

/** An item on an expression's stack. With no `type` it is an unsigned integer the size of an address. */
export interface StackValue {
  readonly number: bigint | number;
  readonly type: CType | null;
}

const COMPARISONS = new Map<number, (a: bigint | number, b: bigint | number) => boolean>([
  [OP.eq, (a, b) => a === b],
  [OP.ne, (a, b) => a !== b],
  [OP.lt, (a, b) => a < b],
  [OP.le, (a, b) => a <= b],
  [OP.gt, (a, b) => a > b],
  [OP.ge, (a, b) => a >= b],
]);

/** These serve floats as well as integers. */
const ARITHMETIC = new Map<number, (a: bigint, b: bigint) => bigint>([
  [OP.plus, (a, b) => a + b],
  [OP.minus, (a, b) => a - b],
  [OP.mul, (a, b) => a * b],
  [OP.div, (a, b) => a / b],
]);

const INTEGER_ONLY = new Map<number, (a: bigint, b: bigint, bits: number) => bigint>([
  [OP.mod, (a, b) => a % b],
  [OP.and, (a, b) => a & b],
  [OP.or, (a, b) => a | b],
  [OP.xor, (a, b) => a ^ b],
  [OP.shl, (a, b, bits) => (b < 0n || b > bits ? 0n : a << b)],
  [OP.shr, (a, b, bits) => (b < 0n ? 0n : BigInt.asUintN(bits, a) >> b)],
  [OP.shra, (a, b, bits) => BigInt.asIntN(bits, a) >> (b < 0n ? BigInt(bits) : b)],
]);

/** Whether an operation takes two items and leaves one. */
export function isBinary(operation: number): boolean {
  return COMPARISONS.has(operation) || ARITHMETIC.has(operation) || INTEGER_ONLY.has(operation);
}

/** `number` converted to `type`, or to the generic type of `addressBits` bits. */
export function stackValue(number: bigint | number, type: CType | null, addressBits: number): StackValue {
  if (type?.resolved.kind === "float")
    return { number: type.size === 4 ? Math.fround(Number(number)) : Number(number), type };
  const whole = typeof number === "bigint" ? number : BigInt(Number.isFinite(number) ? Math.trunc(number) : 0);
  const wrap = type && integerOf(type)?.signed ? BigInt.asIntN : BigInt.asUintN;
  return { number: wrap(type ? type.size * 8 : addressBits, whole), type };
}

/** The number in an item, with the generic type taken as signed. */
export function signedNumber({ number, type }: StackValue, addressBits: number): bigint | number {
  return type ? number : BigInt.asIntN(addressBits, number as bigint);
}

/** Applies a binary operation. */
export function applyBinary(operation: number, left: StackValue, right: StackValue, addressBits: number): StackValue {
  const compare = COMPARISONS.get(operation);
  const [a, b] = [left, right].map((item) =>
    compare || operation === OP.div ? signedNumber(item, addressBits) : item.number,
  );
  if (compare) return { number: compare(a, b) ? 1n : 0n, type: null };
  const calculate = ARITHMETIC.get(operation) ?? (typeof a === "bigint" ? INTEGER_ONLY.get(operation) : undefined);
  if (!calculate || typeof a !== typeof b) throw new UnavailableValue("its DWARF expression mixes types");
  if (b === 0n && (operation === OP.div || operation === OP.mod))
    throw new UnavailableValue("its DWARF expression divides by zero");
  return stackValue(
    calculate(a as bigint, b as bigint, left.type ? left.type.size * 8 : addressBits),
    left.type,
    addressBits,
  );
}
