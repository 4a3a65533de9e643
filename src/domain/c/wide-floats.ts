// A `long double` has more bits than a JavaScript number, so expressions calculate with it as an exact fraction.
import { decodeUnsigned, encodeInteger } from "../../bytes/integers.js";
import type { CType } from "../../ctypes/types.js";
import type { Domain } from "../domain.js";
import { nearestToFraction, rounded } from "../rounding.js";
import type { Value } from "../value.js";

/** An exact number. The denominator is positive. */
export type Fraction = readonly [numerator: bigint, denominator: bigint];

/** The bits of precision, and how many of them are stored. Both formats have 15 bits of exponent. */
const LAYOUTS: Record<string, { digits: number; stored: bigint }> = {
  x87: { digits: 64, stored: 64n },
  binary128: { digits: 113, stored: 112n },
};
const [BIAS, INFINITE] = [16383, 0x7fff];

function layoutOf(type: CType): (typeof LAYOUTS)[string] | undefined {
  const resolved = type.resolved;
  return resolved.kind === "float" && !resolved.storage ? LAYOUTS[resolved.format ?? ""] : undefined;
}

/** Whether `type` is a float that is calculated with as a fraction. */
export function isWideFloat(type: CType): boolean {
  return layoutOf(type) !== undefined;
}

/** The exact value of a wide float. There is none for any other value, or for an infinity or NaN. */
export function fractionOf(value: Value): Fraction | undefined {
  const layout = layoutOf(value.type);
  if (!layout) return undefined;
  const bits = decodeUnsigned(value.bytes(), value.domain.abi.littleEndian);
  const exponent = Number(BigInt.asUintN(15, bits >> layout.stored));
  if (exponent === INFINITE) return undefined;
  const leading = exponent > 0 ? 1n << BigInt(layout.digits - 1) : 0n;
  const significand = BigInt.asUintN(Number(layout.stored), bits) | leading;
  const signed = (bits >> (layout.stored + 15n)) & 1n ? -significand : significand;
  const power = BigInt(Math.max(exponent, 1) - BIAS - layout.digits + 1);
  return power < 0n ? [signed, 1n << -power] : [signed << power, 1n];
}

/** A fraction other than zero, converted to an integer or float `type` as C would. */
export function valueOfFraction(domain: Domain, type: CType, [numerator, denominator]: Fraction): Value {
  const resolved = type.resolved;
  const [sign, magnitude] = numerator < 0n ? [-1, -numerator] : [1, numerator];
  const layout = layoutOf(type);
  if (resolved.kind === "int" && resolved.encoding === "boolean") return domain.scalar(type, 1n);
  if (resolved.kind !== "float") return domain.scalar(type, numerator / denominator);
  if (!layout)
    return domain.scalar(type, sign * nearestToFraction(magnitude, denominator, resolved.format ?? "binary64"));
  const { digits, stored } = layout;
  let [significand, power] = rounded(magnitude, denominator, { digits, lowestPower: 2 - BIAS - digits });
  if (significand >> BigInt(digits)) [significand, power] = [significand >> 1n, power + 1];
  const exponent = significand >> BigInt(digits - 1) ? power + digits - 1 + BIAS : 0;
  if (exponent >= INFINITE) return domain.scalar(type, sign * Infinity);
  const top = BigInt(exponent + (sign < 0 ? 0x8000 : 0));
  const bits = (top << stored) | BigInt.asUintN(Number(stored), significand);
  return domain.held(type, encodeInteger(bits, type.size, domain.abi.littleEndian));
}

/** `left` and `right` added, subtracted, multiplied or divided. There is no result for a division by zero. */
export function calculateExactly(operator: string, [a, b]: Fraction, [c, d]: Fraction): Fraction | undefined {
  if (operator === "*") return [a * c, b * d];
  if (operator === "/") return c === 0n ? undefined : c < 0n ? [-a * d, -b * c] : [a * d, b * c];
  return [operator === "+" ? a * d + c * b : a * d - c * b, b * d];
}
