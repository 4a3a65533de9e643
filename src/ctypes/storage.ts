// What debug info can say about how a value is stored, beyond what a C declaration says. Ordinary types have none of it.
import type { Abi } from "./abi.js";
import { PointerType, type CType } from "./types.js";

/** How the bits of a scalar stand for its number, which is `bits × scale + bias`. */
export interface ScalarStorage {
  /** Given when it is not the machine's own byte order. */
  readonly littleEndian?: boolean;
  /** The bits that hold the number, counted from the least significant, when some are only padding. */
  readonly bits?: { readonly offset: number; readonly size: number };
  /** A null pointer stays null, whatever this is. */
  readonly bias?: bigint;
  readonly scale?: { readonly numerator: bigint; readonly denominator: bigint };
  /** Whether the bits are signed, where the type does not say or says otherwise. */
  readonly signed?: boolean;
  /** Set on an integer when nothing says whether it is signed, so that it can be read only if its top bit is clear. */
  readonly mayBeUnsigned?: boolean;
  /** Set on a double-double when nothing says that it is not IEEE's 128-bit format instead. */
  readonly mayBeBinary128?: boolean;
}

/** How the elements of an array are numbered and placed. */
export interface ArrayStorage {
  /** The index that the source code gives to the first element. */
  readonly lowerBound?: number;
  /** The bits from one element to the next, when they do not simply follow each other. It can be negative. */
  readonly bitStride?: number;
  /** Its size, if it has padding at the end or is only a descriptor. */
  readonly size?: number;
  /** Where a row of a packed array starts in its first byte. */
  readonly firstBit?: number;
  /** Whether what lies between the elements belongs to something else, as in a section of a Fortran array. */
  readonly isScattered?: boolean;
  /** Whether it is a string that takes up all of its length, and so does not end at a NUL. */
  readonly isCounted?: boolean;
  /** Whether the source code writes its index after that of its elements, which are arrays too. */
  readonly isColumnMajor?: boolean;
  /** Whether its elements are the next dimension of one array, rather than arrays or strings in their own right. */
  readonly hasInnerDimension?: boolean;
}

/** The part of a type that only one object can tell, such as bounds that are in a descriptor. */
export interface DynamicLayout {
  /** Given a `Value` that is where the object is, the `Value` with its real type and place. */
  settle(object: unknown): unknown;
}

/** How a pointer to code or data stands for an address, on a machine with `shortPointers`. */
export function shortPointerStorage(abi: Abi, isCode: boolean): ScalarStorage {
  const { dataBase, codeUnit } = abi.shortPointers!;
  return isCode ? { scale: { numerator: codeUnit, denominator: 1n } } : { bias: dataBase };
}

/** The pointer to `target` that the source code of a machine would have. */
export function pointerTo(target: CType, abi: Abi, sigil?: string): PointerType {
  if (!abi.shortPointers) return new PointerType(target, abi.pointerSize, sigil);
  const storage = shortPointerStorage(abi, target.resolved.kind === "function");
  return Object.assign(new PointerType(target, abi.shortPointers.size, sigil), { storage });
}

/** Whether each value of `type` has a type of its own, as a Fortran allocatable array does. */
export function isDynamic(type: CType): boolean {
  return Boolean(type.resolved.dynamicLayout?.());
}

/** Whether the elements of `type` can be found from the size of one, as C finds them. */
export function isContiguous(type: CType): boolean {
  const resolved = type.resolved;
  return resolved.kind !== "array" || resolved.storage?.bitStride === undefined;
}

/** Whether `type` is a string of Fortran, Ada or Pascal, or a pointer to one. */
export function isCountedText(type: CType): boolean {
  const resolved = type.resolved;
  const array = resolved.kind === "pointer" && resolved.sigil === "*" ? resolved.target.resolved : resolved;
  return array.kind === "array" && array.storage?.isCounted === true;
}

/** Why a value of `type` cannot be read, if its debug info says something that is not supported. */
export function refusalOf(type: CType): string | null {
  const resolved = type.resolved;
  return (resolved.kind === "enum" ? resolved.target.resolved : resolved).refusal ?? null;
}
