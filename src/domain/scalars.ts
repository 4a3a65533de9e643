import { decodeUnsigned, encodeInteger } from "../bytes/integers.js";
import { integerOf } from "../ctypes/classify.js";
import type { CType } from "../ctypes/types.js";
import { SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import { decodeFloat, encodeFloat } from "./floats.js";

/** Where a bit-field lies in the bytes that hold it, counted in the target's bit order. */
export interface BitRange {
  readonly offset: number;
  readonly size: number;
}

function notScalar(type: CType): SeicentoError {
  const advice =
    type.resolved.kind === "float" ? "its format is not known, so use bytes()" : "use field(), index(), view or toJS()";
  return new SeicentoError(`A ${visible(type.name)} is not a single number; ${advice}`);
}

function shiftOf(bits: BitRange, byteCount: number, littleEndian: boolean): bigint {
  return BigInt(littleEndian ? bits.offset : byteCount * 8 - bits.offset - bits.size);
}

/** Throws unless a value of `type` can be read as one number. */
export function checkScalar(type: CType): void {
  const resolved = type.resolved;
  if (!(resolved.kind === "float" ? resolved.format : resolved.kind === "pointer" || integerOf(resolved)))
    throw notScalar(type);
}

/** The number in `bytes`: a `number` for a float, and a `bigint` for all else. */
export function decodeScalar(type: CType, bytes: Uint8Array, littleEndian: boolean, bits?: BitRange): number | bigint {
  const resolved = type.resolved;
  if (resolved.kind === "float") return decodeFloat(bytes, resolved.format!, littleEndian);
  const whole = decodeUnsigned(bytes, littleEndian);
  const raw = bits ? whole >> shiftOf(bits, bytes.length, littleEndian) : whole;
  const width = bits?.size ?? bytes.length * 8;
  return integerOf(resolved)?.signed ? BigInt.asIntN(width, raw) : BigInt.asUintN(width, raw);
}

/** The bytes of `value` converted to `type` as C would: integers wrap, floats are cut toward zero, `_Bool` is 0 or 1. */
export function encodeScalar(type: CType, value: number | bigint, littleEndian: boolean): Uint8Array {
  checkScalar(type);
  const resolved = type.resolved;
  if (resolved.kind === "float") return encodeFloat(Number(value), resolved.format!, resolved.size, littleEndian);
  if (integerOf(resolved)?.encoding === "boolean") value = Number(value) === 0 ? 0n : 1n;
  if (typeof value === "number" && !Number.isFinite(value)) {
    throw new SeicentoError(`${value} cannot be converted to ${visible(type.name)}`);
  }
  return encodeInteger(typeof value === "number" ? BigInt(Math.trunc(value)) : value, resolved.size, littleEndian);
}

/** `holder` with one bit-field replaced by the low bits of `value`. */
export function insertBits(holder: Uint8Array, bits: BitRange, value: bigint, littleEndian: boolean): Uint8Array {
  const shift = shiftOf(bits, holder.length, littleEndian);
  const mask = ((1n << BigInt(bits.size)) - 1n) << shift;
  const merged = (decodeUnsigned(holder, littleEndian) & ~mask) | ((value << shift) & mask);
  return encodeInteger(merged, holder.length, littleEndian);
}
