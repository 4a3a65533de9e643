// In C, gcc calculates with a bit-field that is wider than an int at the field's own width. In C++ it does not.
import { integerOf } from "../../ctypes/classify.js";
import { IntType, type CType } from "../../ctypes/types.js";

/** The type of such a field. It lasts only while an expression is worked out. */
export class BitFieldType extends IntType {
  constructor(
    readonly declared: CType,
    readonly width: number,
  ) {
    super(`${declared.name}:${width}`, declared.size, integerOf(declared)!.signed);
  }
}

/** How many bits an integer type has. */
export function widthOf(type: IntType): number {
  return type instanceof BitFieldType ? type.width : 8 * type.size;
}

/** `number` cut to the width of `type`, if that is a bit-field's. */
export function withinWidth(type: CType, number: number | bigint): number | bigint {
  if (!(type instanceof BitFieldType) || typeof number !== "bigint") return number;
  return type.signed ? BigInt.asIntN(type.width, number) : BigInt.asUintN(type.width, number);
}
