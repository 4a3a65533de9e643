import { intType, pointerSizedInt } from "../../ctypes/base-types.js";
import type { PointerType } from "../../ctypes/types.js";
import { SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";
import type { Domain } from "../domain.js";
import { balance, convert, moveTo, type Operand } from "./conversions.js";
import { calculateExactly } from "./wide-floats.js";

type Scalar = number | bigint;

const COMPARISONS: Record<string, (a: Scalar, b: Scalar) => boolean> = {
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  ">": (a, b) => a > b,
  "<=": (a, b) => a <= b,
  ">=": (a, b) => a >= b,
};

// JavaScript's bigint division and remainder round toward zero as C's do, and the first four serve floats as well.
const ARITHMETIC: Record<string, (a: bigint, b: bigint) => Scalar> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
};

/** Whether an operand is a pointer. */
export function isPointer(operand: Operand): boolean {
  return operand.type.resolved.kind === "pointer";
}

function isInteger(operand: Operand): boolean {
  return typeof operand.number === "bigint" && !isPointer(operand);
}

function misuse(operator: string, ...operands: Operand[]): SeicentoError {
  const advice = operands.some(isPointer) ? "; cast the pointer to an integer first" : "";
  return new SeicentoError(
    `${operator} cannot be applied to ${operands.map(({ type }) => visible(type.name)).join(" and ")}${advice}`,
  );
}

/** C's 1 or 0. */
export function truth(domain: Domain, holds: boolean): Operand {
  return { domain, type: intType(domain.abi, "int"), number: holds ? 1n : 0n };
}

/** Whether C would take an operand as true. */
export function isTrue(operand: Operand): boolean {
  return Number(operand.exact?.[0] ?? operand.number) !== 0;
}

function strideOf(pointer: Operand): bigint {
  const { target } = pointer.type.resolved as PointerType;
  return ["void", "function"].includes(target.resolved.kind) ? 1n : BigInt(target.size);
}

function pointerDifference(left: Operand, right: Operand): Operand {
  if (left.domain !== right.domain) throw new SeicentoError("Pointers into different domains cannot be subtracted");
  const stride = strideOf(left);
  if (stride !== strideOf(right) || stride === 0n) throw misuse("-", left, right);
  const type = pointerSizedInt(left.domain.abi, true);
  const bytes = BigInt.asIntN(type.size * 8, (left.number as bigint) - (right.number as bigint));
  return { domain: left.domain, type, number: bytes / stride };
}

function withPointer(operator: string, left: Operand, right: Operand): Operand {
  const [pointer, other] = isPointer(left) ? [left, right] : [right, left];
  if (typeof other.number !== "bigint") throw misuse(operator, left, right);
  if (operator in COMPARISONS) {
    const address = (operand: Operand): Scalar =>
      (isPointer(operand) ? operand : convert(moveTo(operand, pointer.domain), pointer.type)).number;
    return truth(pointer.domain, COMPARISONS[operator](address(left), address(right)));
  }
  if (operator === "-" && isPointer(left) && isPointer(right)) return pointerDifference(left, right);
  if (isPointer(other) || !(operator === "+" || (operator === "-" && pointer === left)))
    throw misuse(operator, left, right);
  const step = (moveTo(other, pointer.domain).number as bigint) * strideOf(pointer);
  return { ...pointer, number: ARITHMETIC[operator](pointer.number as bigint, step) };
}

function shift(operator: string, left: Operand, right: Operand): Operand {
  if (!isInteger(left) || !isInteger(right)) throw misuse(operator, left, right);
  if (right.number < 0) throw new SeicentoError(`Cannot shift by a negative count (${right.number})`);
  const count = BigInt(Math.min(Number(right.number), left.type.size * 8));
  return { ...left, number: operator === "<<" ? (left.number as bigint) << count : (left.number as bigint) >> count };
}

/** Applies an arithmetic, bitwise, shift or comparison operator to promoted operands. The result is not yet wrapped. */
export function applyBinary(operator: string, first: Operand, second: Operand): Operand {
  if (operator === "<<" || operator === ">>") return shift(operator, first, second);
  if (isPointer(first) || isPointer(second)) return withPointer(operator, first, second);
  const [left, right] = balance(first, second);
  if (operator in COMPARISONS) {
    const difference = left.exact && right.exact && calculateExactly("-", left.exact, right.exact);
    const [a, b] = difference ? [difference[0], 0n] : [left.number, right.number];
    return truth(left.domain, COMPARISONS[operator](a, b));
  }
  if (!isInteger(left) && !"+-*/".includes(operator)) throw misuse(operator, first, second);
  if (right.number === 0n && "/%".includes(operator)) throw new SeicentoError("Division by zero");
  const number = ARITHMETIC[operator](left.number as bigint, right.number as bigint);
  const exact = left.exact && right.exact && calculateExactly(operator, left.exact, right.exact);
  // The numbers may have overflowed where the fractions did not.
  return { ...left, number: exact?.[0] === 0n && number !== 0 ? 0 : number, exact };
}

/** Applies `+`, `-`, `~` or `!` to a promoted operand. */
export function applyUnary(operator: string, operand: Operand): Operand {
  if (operator === "!") return truth(operand.domain, !isTrue(operand));
  if (isPointer(operand) || (operator === "~" && !isInteger(operand))) throw misuse(operator, operand);
  return {
    ...operand,
    exact: operator === "-" && operand.exact ? [-operand.exact[0], operand.exact[1]] : operand.exact,
    number: operator === "~" ? ~operand.number : operator === "-" ? -operand.number : operand.number,
  };
}
