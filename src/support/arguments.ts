import { SeicentoError } from "./errors.js";
import { hex, type Integer } from "./numbers.js";
import { isConvertible, visible } from "./text.js";

const SHOWN_LENGTH = 40;

/** An argument in a few words, for an error. Unlike `String`, it runs none of the argument's code, and cannot fail. */
export function describeArgument(value: unknown): string {
  if (typeof value === "string")
    return `"${visible(value.slice(0, SHOWN_LENGTH))}${value.length > SHOWN_LENGTH ? "…" : ""}"`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return visible(String(value));
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  return typeof name === "string" && name && name !== "Object" ? `an object of class ${visible(name)}` : "an object";
}

/** The error for a wrong argument, as in "map() needs a function, not 3". */
export function wrongArgument(caller: string, needed: string, value: unknown): SeicentoError {
  return new SeicentoError(`${caller}() needs ${needed}, not ${describeArgument(value)}`);
}

/** The error for `new` on a class whose objects come only from the library. */
export function notConstructible(name: string, source: string): SeicentoError {
  return new SeicentoError(`${name} objects are not made with new; get one from ${source}`);
}

/** Throws unless `value` is a function. */
export function checkFunction(caller: string, value: unknown): void {
  if (typeof value !== "function") throw wrongArgument(caller, "a function", value);
}

/** Throws unless `value` is a string. `needed` says what it is for, as in "a path". */
export function checkString(caller: string, value: unknown, needed: string): asserts value is string {
  if (typeof value !== "string") throw wrongArgument(caller, needed, value);
}

/** Throws unless `value` is an object that can be iterated, or a string. */
export function checkIterable(caller: string, value: unknown, needed: string): void {
  if (typeof (value as Iterable<unknown> | null)?.[Symbol.iterator] !== "function")
    throw wrongArgument(caller, needed, value);
}

/** Accepts a `Uint8Array`, or any other array of numbers, which is copied into one. */
export function toBytes(caller: string, value: unknown): Uint8Array {
  if (value instanceof Uint8Array) return value;
  const items = Array.isArray(value) || ArrayBuffer.isView(value) ? Array.from(value as ArrayLike<unknown>) : null;
  if (value instanceof DataView || !items?.every((item) => typeof item === "number"))
    throw wrongArgument(caller, "a Uint8Array", value);
  return Uint8Array.from(items);
}

/** `Number(value)`, but a `SeicentoError` where that would throw. */
export function toNumber(caller: string, value: unknown): number {
  if (typeof value === "number") return value;
  if (!isConvertible(value)) throw wrongArgument(caller, "a number", value);
  return Number(value);
}

/** Accepts a `bigint`, or a `number` that has not been rounded. */
export function toBigInt(value: Integer, what: string): bigint {
  if (typeof value === "bigint") return value;
  if (Number.isSafeInteger(value)) return BigInt(value);
  const hint = Number.isInteger(value) ? "; a number this large has lost digits, so write a bigint such as 0x10n" : "";
  throw new SeicentoError(`The ${what} must be an exact integer, not ${describeArgument(value)}${hint}`);
}

/** Accepts an address from 0 to 2^64 - 1. */
export function toAddress(value: Integer): bigint {
  const address = toBigInt(value, "address");
  if (address < 0n || address >> 64n) throw new SeicentoError(`The address ${hex(address)} does not fit in 64 bits`);
  return address;
}

/** Accepts a length or count that is not negative. */
export function toCount(value: Integer, what: string): number {
  const count = isConvertible(value) ? Number(value) : NaN;
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw new SeicentoError(`The ${what} must be a whole number from 0 to 2^53, not ${describeArgument(value)}`);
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
