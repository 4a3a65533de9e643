// Values that are not laid out as C's are: those behind a descriptor, strided and packed arrays, and counted strings.
import { concatBytes } from "../bytes/integers.js";
import { isScalar } from "../ctypes/classify.js";
import { isContiguous, isDynamic } from "../ctypes/storage.js";
import { ArrayType, type CType } from "../ctypes/types.js";
import { notConstructible } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { decodeText, plural, visible } from "../support/text.js";
import { ABSENT, UnavailableValue } from "./place.js";
import type { Value } from "./value.js";

const MOST_GATHERED = 2 ** 22;

/** The value that is really where `declared` is, if its type leaves that to the object; null for an ordinary type. */
export function settledValue(declared: Value): Value | null {
  const { type, place } = declared;
  if (!place?.kind) throw notConstructible("Value", "domain.variable() or domain.at()");
  if (place.kind === "missing" || place.kind === "synthetic") return null;
  let layout;
  try {
    layout = type.resolved.dynamicLayout?.();
  } catch (error) {
    // A type that cannot be decoded says so when the value is read.
    if (!(error instanceof SeicentoError)) throw error;
  }
  return layout ? (layout.settle(declared) as Value) : null;
}

/** Whether `value` is an array that is not allocated or not associated, and so reads as null. */
export function isAbsent({ place, type }: Value): boolean {
  return (
    place.kind === "missing" &&
    (place.reason === ABSENT.allocated || place.reason === ABSENT.associated) &&
    isDynamic(type)
  );
}

/** Element `position` of an array or behind a pointer; null if it is where C would find it. */
export function unusualElement(holder: Value, position: bigint): Value | null {
  const type = holder.type.resolved;
  if (type.kind === "pointer" && isDynamic(type.target)) {
    if (position === 0n) return holder.deref();
    throw new SeicentoError(`Each ${visible(type.target.name)} has a size of its own, so a pointer reaches only one`);
  }
  if (type.kind !== "array" || isContiguous(type)) return null;
  const { bitStride, firstBit = 0 } = type.storage!;
  const bit = BigInt(firstBit) + position * BigInt(bitStride!);
  const [byte, offset] = [bit >> 3n, Number(bit & 7n)];
  const element = type.target.resolved;
  if (isScalar(element) && (offset > 0 || (bitStride! > 0 && bitStride! < element.size * 8))) {
    const size = Math.min(Math.abs(bitStride!), element.size * 8);
    return holder.member({
      name: null,
      type: type.target,
      offset: Number(byte),
      bitOffset: Number(bit),
      bitSize: size,
    });
  }
  if (offset === 0) return holder.moved(byte, type.target);
  if (element.kind === "array" && !isContiguous(element) && !isDynamic(element))
    return holder.moved(byte, new ArrayType(element.target, element.length, { ...element.storage, firstBit: offset }));
  const reason = "its DW_AT_bit_stride starts it inside a byte, which is supported only for numbers";
  return holder.domain.unavailable(type.target, reason);
}

/** Bytes from the start of an array to element `index`. */
export function elementOffset(type: ArrayType, index: number): number {
  const { bitStride, firstBit = 0 } = type.storage ?? {};
  return bitStride === undefined ? index * type.target.size : Math.floor((firstBit + index * bitStride) / 8);
}

/** The elements of an array section, side by side; null for a value whose bytes are together already. */
export function gatheredBytes(value: Value): Uint8Array | null {
  const type = value.type.resolved;
  if (type.kind !== "array" || !type.storage?.isScattered || type.length === null) return null;
  if (type.size > MOST_GATHERED || type.length > MOST_GATHERED)
    throw new SeicentoError(`At most ${plural(MOST_GATHERED, "byte")} of an array section are copied; use index()`);
  return concatBytes(Array.from({ length: type.length }, (_, index) => value.index(index).bytes()));
}

/** Throws for an array that cannot be stored or pointed into as one run of bytes. `what` is what was tried. */
export function checkContiguous(type: CType, what: string): void {
  if (!isContiguous(type))
    throw new SeicentoError(`This ${visible(type.name)} has a stride, so it cannot ${what}; index it instead`);
}

/** Throws for an array whose source code gives it an end that its debug info does not. */
export function checkLengthKnown(type: ArrayType): void {
  if (type.length === null && type.storage?.lowerBound !== undefined)
    throw new SeicentoError(`The debug info gives this ${visible(type.name)} no DW_AT_upper_bound; use index()`);
}

/** Up to `maxLength` characters of a value whose type passes `isCountedText`. */
export function countedText(value: Value, maxLength: number): string {
  const array = value.type.resolved.kind === "pointer" ? value.deref() : value;
  const type = array.type.resolved as ArrayType;
  if (array.place.kind === "missing") throw new UnavailableValue(array.place.reason);
  checkLengthKnown(type);
  const length = Math.min(type.length ?? 0, maxLength);
  if (length === 0) return "";
  const shown = array.moved(0n, new ArrayType(type.target, length, type.storage));
  const { size } = type.target;
  if (size === 1 && isContiguous(type)) return decodeText(shown.bytes());
  const codes = Array.from({ length }, (_, index) => Number(shown.index(index).scalar()));
  if (size === 1) return decodeText(Uint8Array.from(codes));
  return codes.map((code) => (code >= 0 && code <= 0x10ffff ? String.fromCodePoint(code) : "\ufffd")).join("");
}

/** The element that the source code's own subscripts mean, as in Fortran's `m(2, 3)`. Unlike `index`, it checks bounds. */
export function subscripted(array: Value, subscripts: readonly bigint[]): Value {
  let value = array.type.resolved.kind === "pointer" ? array.deref() : array;
  if (value.place.kind === "missing") throw new UnavailableValue(value.place.reason);
  const outermost = value.type.resolved;
  if (outermost.kind !== "array" || outermost.storage?.lowerBound === undefined)
    throw new SeicentoError("Only an array with declared bounds takes subscripts in round brackets; use [ and ]");
  let rank = 1;
  for (let type = outermost; type.storage?.hasInnerDimension; type = type.target.resolved as ArrayType) rank++;
  if (subscripts.length !== rank)
    throw new SeicentoError(`This array takes ${plural(rank, "subscript")}, not ${subscripts.length}`);
  for (const subscript of outermost.storage.isColumnMajor ? subscripts.toReversed() : subscripts) {
    const { lowerBound, length } = value.type.resolved as ArrayType;
    const position = subscript - BigInt(lowerBound);
    if (position < 0n || position >= (length ?? Infinity)) {
      const upper = length === null ? "*" : lowerBound + length - 1;
      throw new SeicentoError(`The subscript ${subscript} is outside the bounds ${lowerBound}:${upper}`);
    }
    value = value.index(position);
  }
  return value;
}
