import { decodeUnsigned, encodeInteger } from "../bytes/integers.js";
import { integerOf } from "../ctypes/classify.js";
import { refusalOf, type ScalarStorage } from "../ctypes/storage.js";
import { FloatType, IntType, type CType } from "../ctypes/types.js";
import { SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import { decodeFloat, encodeFloat, powerFormatOf } from "./floats.js";
import { nearestFloat } from "./rounding.js";

/** Where a bit-field lies in the bytes that hold it, counted in the target's bit order. */
export interface BitRange {
  readonly offset: number;
  readonly size: number;
}

/** Throws if the debug info of `type` says something that is not supported. */
export function checkSupported(type: CType): void {
  const refusal = refusalOf(type);
  if (refusal) throw new SeicentoError(`A value of type ${visible(type.name)} cannot be read: ${refusal}`);
}

/** What is unusual in how a scalar of `type` is stored, if anything is. */
export function storageOf(type: CType): ScalarStorage | undefined {
  const resolved = type.resolved;
  return resolved.kind === "float" || resolved.kind === "pointer" ? resolved.storage : integerOf(resolved)?.storage;
}

function notScalar(type: CType): SeicentoError {
  checkSupported(type);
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

/** The number that a scalar's bits stand for, once its scale and bias are applied. */
function numberFor(raw: bigint, type: CType, { scale, bias = 0n }: ScalarStorage): number | bigint {
  const { kind } = type.resolved;
  if (kind === "pointer" && raw === 0n) return raw;
  const { numerator = 1n, denominator = 1n } = scale ?? {};
  return kind === "float" ? Number((raw + bias) * numerator) / Number(denominator) : (raw + bias) * numerator;
}

/** The inverse of `numberFor`. */
function bitsFor(value: number | bigint, type: CType, { scale, bias = 0n }: ScalarStorage): bigint {
  const { kind } = type.resolved;
  const { numerator = 1n, denominator = 1n } = scale ?? {};
  if (kind === "float") return BigInt(Math.round((Number(value) * Number(denominator)) / Number(numerator))) - bias;
  return kind === "pointer" && value === 0n ? value : BigInt(value) / numerator - bias;
}

/** The number in `bytes`: a `number` for a float, and a `bigint` for all else. */
export function decodeScalar(type: CType, bytes: Uint8Array, littleEndian: boolean, bits?: BitRange): number | bigint {
  const resolved = type.resolved;
  const storage = storageOf(resolved);
  littleEndian = storage?.littleEndian ?? littleEndian;
  if (resolved.kind === "float" && resolved.format !== "fixed-point") {
    if (storage?.mayBeBinary128) return decodeFloat(bytes, powerFormatOf(bytes), littleEndian);
    if (!bits) return decodeFloat(bytes, resolved.format!, littleEndian);
    const aligned = decodeUnsigned(bytes, littleEndian) >> shiftOf(bits, bytes.length, littleEndian);
    return decodeFloat(encodeInteger(aligned, resolved.size, littleEndian), resolved.format!, littleEndian);
  }
  const whole = decodeUnsigned(bytes, littleEndian);
  const raw = whole >> (bits ? shiftOf(bits, bytes.length, littleEndian) : BigInt(storage?.bits?.offset ?? 0));
  const width = bits?.size ?? storage?.bits?.size ?? bytes.length * 8;
  const signed = storage?.signed ?? integerOf(resolved)?.signed;
  const integer = signed ? BigInt.asIntN(width, raw) : BigInt.asUintN(width, raw);
  if (storage?.mayBeUnsigned && integer < 0n)
    throw new SeicentoError(
      `This is ${integer} if it is signed and ${BigInt.asUintN(width, raw)} if not, and the debug info does not say which`,
    );
  return storage ? numberFor(integer, resolved, storage) : integer;
}

/** The bytes of `value` converted to `type` as C would: integers wrap, floats are cut toward zero, `_Bool` is 0 or 1. */
export function encodeScalar(type: CType, value: number | bigint, littleEndian: boolean): Uint8Array {
  checkScalar(type);
  const resolved = type.resolved;
  const storage = storageOf(resolved);
  littleEndian = storage?.littleEndian ?? littleEndian;
  if (resolved.kind === "float" && resolved.format !== "fixed-point")
    return encodeFloat(nearestFloat(value, resolved.format!), resolved.format!, resolved.size, littleEndian);
  if (integerOf(resolved)?.encoding === "boolean") value = Number(value) === 0 ? 0n : 1n;
  if (typeof value === "number" && !Number.isFinite(value)) {
    throw new SeicentoError(`${value} cannot be converted to ${visible(type.name)}`);
  }
  const integer = typeof value === "number" ? BigInt(Math.trunc(value)) : value;
  if (!storage) return encodeInteger(integer, resolved.size, littleEndian);
  const raw = bitsFor(resolved.kind === "float" ? value : integer, resolved, storage);
  return encodeInteger(raw << BigInt(storage.bits?.offset ?? 0), resolved.size, littleEndian);
}

/** `holder` with one bit-field replaced by the low bits of `value`. */
export function insertBits(holder: Uint8Array, bits: BitRange, value: bigint, littleEndian: boolean): Uint8Array {
  const shift = shiftOf(bits, holder.length, littleEndian);
  const mask = ((1n << BigInt(bits.size)) - 1n) << shift;
  const merged = (decodeUnsigned(holder, littleEndian) & ~mask) | ((value << shift) & mask);
  return encodeInteger(merged, holder.length, littleEndian);
}

/** The type that holds the same numbers as `type` in the machine's usual way, which is the one to calculate in. */
export function calculatedType(type: CType): CType {
  const resolved = type.resolved;
  if (resolved.kind === "pointer" || !storageOf(resolved)) return type;
  if (resolved.kind === "float") {
    const { spelling, size, format } = resolved;
    return format === "fixed-point" ? new FloatType("double", 8, "binary64") : new FloatType(spelling, size, format);
  }
  const { spelling, size, signed, encoding } = integerOf(resolved)!;
  return new IntType(spelling, size, signed, encoding);
}
