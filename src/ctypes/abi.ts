/** How the bits of a floating-point number are arranged. A fixed-point number is an integer with a scale. */
export type FloatFormat =
  "binary16" | "bfloat16" | "binary32" | "binary64" | "binary128" | "x87" | "double-double" | "fixed-point";

/** The facts about a machine that C leaves open. */
export interface Abi {
  readonly littleEndian: boolean;
  readonly pointerSize: number;
  readonly longSize: number;
  /** Given where `int` or `double` is smaller than its usual 4 or 8 bytes. */
  readonly intSize?: number;
  readonly doubleSize?: number;
  /** Given where a pointer holds only part of an address: its size, what is added for data, and the unit for code. */
  readonly shortPointers?: { readonly size: number; readonly dataBase: bigint; readonly codeUnit: bigint };
  /** Whether plain `char` is signed. */
  readonly charSigned: boolean;
  /** A scalar is aligned to its size, but to no more than this. */
  readonly maxAlignment: number;
  /** Null where `long double` has a name but no representation, as in the root namespaces. */
  readonly longDouble: { readonly format: FloatFormat; readonly size: number } | null;
}
