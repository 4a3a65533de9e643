// Bounds, sizes, strides and offsets, which DWARF gives as a constant, an expression, a variable or a member.
import { decodeUnsigned } from "../bytes/integers.js";
import { integerOf } from "../ctypes/classify.js";
import type { CType } from "../ctypes/types.js";
import { decodeScalar } from "../domain/scalars.js";
import { AT, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import { calculate, locate, optimisedOut } from "./expression.js";
import { expressionAt } from "./loclists.js";
import { OP } from "./operations.js";
import type { VariableContext } from "./places.js";

/** How to work out a number that the compiler did not know. All but `source` can be kept in a recording. */
export interface Formula {
  /** The attribute that it is from. */
  readonly attribute: number;
  /** The result is a signed number of this many bits. */
  readonly bits: number;
  /** The load bias of its module. */
  readonly bias: bigint;
  readonly expression?: Uint8Array;
  /** Given when `expression` is not the number, but the location of one of this type. */
  readonly stored?: CType;
  /** The `memberId` of the member that holds it, in a struct around the object. */
  readonly member?: number;
  /** The entry with the attribute, or the variable that it refers to. */
  readonly source?: { readonly entry: Entry; readonly isVariable: boolean };
}

/** A number, or how to find it. */
export type Quantity = bigint | Formula;

/** What reading a quantity needs of the module's types. */
export interface QuantityHome {
  readonly bias: bigint;
  typeOf(entry: Entry): CType;
}

/** Tells a member's entry from the others that a type can refer to. */
export function memberId(member: Entry): number {
  return member.unit.header.start + member.offset;
}

/** The quantity that an attribute gives, as a signed number of `bits` bits; undefined if the entry lacks it. */
export function readQuantity(
  entry: Entry,
  attribute: number,
  home: QuantityHome,
  bits = entry.unit.header.addressSize * 8,
): Quantity | undefined {
  if (!entry.has(attribute)) return undefined;
  const constant = entry.constant(attribute);
  if (constant !== null) return BigInt.asIntN(bits, constant);
  const formula = { attribute, bits, bias: home.bias };
  const holder = entry.reference(attribute);
  if (!holder)
    return { ...formula, expression: entry.block(attribute) ?? undefined, source: { entry, isVariable: false } };
  if (holder.tag === TAG.member) return { ...formula, member: memberId(holder) };
  const expression = holder.block(AT.location) ?? undefined;
  if (!holder.type) return { ...formula, expression, source: { entry: holder, isVariable: false } };
  const value = holder.constant(AT.const_value);
  if (value !== null) return BigInt.asIntN(bits, value);
  return {
    ...formula,
    expression,
    // A type may refer to a variable of that same type, if it is damaged.
    get stored() {
      return home.typeOf(holder);
    },
    source: { entry: holder, isVariable: true },
  };
}

/** Whether a formula seems to need nothing but the object whose type it is part of. */
export function isOfObject({ expression }: Formula): boolean {
  return expression?.includes(OP.push_object_address) ?? false;
}

function storedNumber(expression: Uint8Array, formula: Formula, context: VariableContext, object?: bigint): bigint {
  const { littleEndian } = context.abi;
  const type = integerOf(formula.stored!);
  const [site] = locate(expression, context, formula.source?.entry.unit ?? null, undefined, object);
  if (type && site.kind === "memory")
    return BigInt(decodeScalar(type, context.read(site.address, type.size), littleEndian));
  const bits =
    site.kind === "register"
      ? context.register?.(site.number)
      : site.kind === "bytes"
        ? decodeUnsigned(site.bytes, littleEndian)
        : site.kind === "number"
          ? site.bits
          : null;
  if (!type || bits === null || bits === undefined) throw optimisedOut();
  return (type.signed ? BigInt.asIntN : BigInt.asUintN)(type.size * 8, bits);
}

/**
 * Works out a formula that is not a member. `object` is the address of the object that is described, and `initial`
 * starts on the stack. Throws if it needs something that `context` lacks.
 */
export function evaluate(formula: Formula, context: VariableContext, object?: bigint, initial?: bigint): bigint {
  const { source, attribute, bits } = formula;
  if (source?.isVariable && context.pc !== undefined) {
    const value = context.variable?.(source.entry) ?? null;
    if (value === null) throw optimisedOut();
    return BigInt.asIntN(bits, value);
  }
  const listed = source && !source.isVariable ? expressionAt(source.entry, context.pc ?? null, attribute) : null;
  const expression = formula.expression ?? listed;
  if (!expression) throw optimisedOut();
  const number = formula.stored
    ? storedNumber(expression, formula, context, object)
    : calculate(expression, context, source?.entry.unit ?? null, initial, object);
  return BigInt.asIntN(bits, number);
}
