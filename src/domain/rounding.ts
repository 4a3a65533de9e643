// Rounds an exact number to a float's precision in one step, with ties to even. Going by way of a double rounds twice.
import type { FloatFormat } from "../ctypes/abi.js";

/** The bits of precision of each format that is narrower than a double, and the power of two of its last possible bit. */
const NARROW: Partial<Record<FloatFormat, Precision>> = {
  binary16: { digits: 11, lowestPower: -24 },
  bfloat16: { digits: 8, lowestPower: -133 },
  binary32: { digits: 24, lowestPower: -149 },
};
const DOUBLE: Precision = { digits: 53, lowestPower: -1074 };

interface Precision {
  readonly digits: number;
  readonly lowestPower: number;
}

function bitLength(number: bigint): number {
  return number.toString(2).length;
}

/** A fraction that is not negative, rounded to a significand times a power of two. Rounding up may add a digit. */
export function rounded(
  numerator: bigint,
  denominator: bigint,
  { digits, lowestPower }: Precision,
): [significand: bigint, power: number] {
  for (let power = Math.max(bitLength(numerator) - bitLength(denominator) - digits, lowestPower); ; power++) {
    const top = numerator << BigInt(Math.max(0, -power));
    const bottom = denominator << BigInt(Math.max(0, power));
    const whole = top / bottom;
    if (bitLength(whole) > digits) continue;
    const twiceTheRest = 2n * (top % bottom);
    const roundsUp = twiceTheRest > bottom || (twiceTheRest === bottom && whole % 2n === 1n);
    return [roundsUp ? whole + 1n : whole, power];
  }
}

/** The float of `format` that is nearest to a fraction that is not negative. Wider formats get a double's precision. */
export function nearestToFraction(numerator: bigint, denominator: bigint, format: FloatFormat): number {
  const [significand, power] = rounded(numerator, denominator, NARROW[format] ?? DOUBLE);
  return Number(significand) * 2 ** power;
}

/** `value` rounded to the precision of `format`, as a C conversion does. It may still be too large for the format. */
export function nearestFloat(value: number | bigint, format: FloatFormat): number {
  const isExactAsNumber = typeof value === "number" || Number.isSafeInteger(Number(value));
  if (!NARROW[format] || !value || (typeof value === "number" && !Number.isFinite(value))) return Number(value);
  if (format === "binary32" && isExactAsNumber) return Math.fround(Number(value));
  if (value < 0) return -nearestFloat(-value, format);
  let denominator = 1n;
  for (; typeof value === "number" && !Number.isInteger(value); denominator *= 2n) value *= 2;
  return nearestToFraction(BigInt(value), denominator, format);
}
