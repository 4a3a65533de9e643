import { SeicentoError } from "./errors.js";
import { hex, type Integer } from "./numbers.js";

/** Accepts a `bigint`, or a `number` that has not been rounded. */
export function toBigInt(value: Integer, what: string): bigint {
  if (typeof value === "bigint") return value;
  if (Number.isSafeInteger(value)) return BigInt(value);
  const hint = Number.isInteger(value) ? "; a number this large has lost digits, so write a bigint such as 0x10n" : "";
  throw new SeicentoError(`The ${what} must be an exact integer, not ${String(value)}${hint}`);
}

/** Accepts an address from 0 to 2^64 - 1. */
export function toAddress(value: Integer): bigint {
  const address = toBigInt(value, "address");
  if (address < 0n || address >> 64n) throw new SeicentoError(`The address ${hex(address)} does not fit in 64 bits`);
  return address;
}

/** Accepts a length or count that is not negative. */
export function toCount(value: Integer, what: string): number {
  const count = Number(value);
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw new SeicentoError(`The ${what} must be a whole number from 0 to 2^53, not ${String(value)}`);
}

/** Accepts a range that lies within 0 to 2^64. */
export function toRange(range: { start: Integer; length: Integer }): { start: bigint; length: bigint } {
  if (range?.start === undefined || range.length === undefined)
    throw new SeicentoError("A range needs a start and a length, as in { start: 0x1000, length: 16 }");
  const [start, length] = [toAddress(range.start), toBigInt(range.length, "length")];
  if (length < 0n || start + length > 1n << 64n)
    throw new SeicentoError(`A range at ${hex(start)} cannot have length ${length}: it must end from there to 2^64`);
  return { start, length };
}
