import { intType, pointerSizedInt } from "../../ctypes/base-types.js";
import { preferredAlignmentOf } from "../../ctypes/layout.js";
import type { CType } from "../../ctypes/types.js";
import { attempt } from "../../support/errors.js";
import type { Value } from "../value.js";
import { Evaluator } from "../c/evaluator.js";
import type { Scope } from "../c/scope.js";
import { fail, located } from "../c/source.js";
import type { Expression, TypeSyntax } from "../c/syntax.js";
import { buildType, type TypeContext } from "../c/type-builder.js";
import { integerOfSize } from "./annotated-types.js";

/** Each is given a number's binary digits, most significant first. */
const COUNTS: Record<string, (digits: string) => number> = {
  clz: (digits) => digits.indexOf("1"),
  ctz: (digits) => digits.length - 1 - digits.lastIndexOf("1"),
  ffs: (digits) => (digits.includes("1") ? digits.length - digits.lastIndexOf("1") : 0),
  popcount: (digits) => digits.replaceAll("0", "").length,
};

/** Works out the constants in declarations. Outside names files, it follows gcc where our expressions follow gdb. */
export class ConstantEvaluator extends Evaluator {
  constructor(
    scope: Scope,
    private readonly types: TypeContext,
  ) {
    super(scope);
  }

  override type(syntax: TypeSyntax): CType {
    // Here a type that is never defined is an error, and does not get a placeholder.
    if (syntax.kind === "named") this.named(syntax.name, syntax.token);
    return buildType(syntax, this.types);
  }

  override evaluate(node: Expression): Value {
    if (this.scope.inNames) return super.evaluate(node);
    if (node.kind === "literal" && node.token.text.startsWith("'")) return this.#int(super.evaluate(node).scalar());
    if (node.kind === "literal" && /^(\d*\.|\d+e|0x.*p).*l$/i.test(node.token.text)) return this.#longDouble(node);
    if (node.kind === "call" && node.operand.kind === "name")
      return this.#builtin(node.operand.name, node.arguments) ?? super.evaluate(node);
    if (node.kind !== "alignof") return super.evaluate(node);
    const { token, type } = node;
    // An object's alignment is not always that of its type.
    const isObject =
      type.kind === "typeof" && !(type.operand.kind === "name" && this.scope.findType(type.operand.name));
    if (isObject) fail(token, `${token.text} needs a type here, not an expression`);
    if (!token.text.startsWith("__")) {
      const asked = this.type(type);
      if (!asked.statedAlignment && asked.resolved.kind === "array" && asked.resolved.statedAlignment! > 16)
        fail(token, `${token.text} of so large a vector depends on the compiler's flags; use __alignof__`);
      return super.evaluate(node);
    }
    const alignment = located(token, () => preferredAlignmentOf(this.type(type), this.abi));
    return this.scope.domain.scalar(pointerSizedInt(this.abi, false), alignment);
  }

  #int(number: number | bigint): Value {
    return this.scope.domain.scalar(intType(this.abi, "int"), number);
  }

  /** A root has no `long double`, so a literal that ends in `L` would otherwise be a `double`. */
  #longDouble(literal: Expression): Value {
    const value = super.evaluate(literal);
    const type = this.types.named("long double", literal.token);
    return value.type === type ? value : this.scope.domain.scalar(type, value.scalar());
  }

  #digits(expression: Expression, bits: number): string {
    return BigInt.asUintN(bits, this.integer(expression)).toString(2).padStart(bits, "0");
  }

  /** The value of a call to one of gcc's own functions that macros put in constants, or null for any other. */
  #builtin(name: string, given: readonly Expression[]): Value | null {
    const [first] = given;
    if (name === "__builtin_choose_expr" && given.length === 3)
      return this.evaluate(given[this.integer(first) ? 1 : 2]);
    if (name === "__builtin_expect" && given.length === 2) return this.evaluate(first);
    if (given.length !== 1) return null;
    if (name === "__builtin_constant_p")
      return this.#int(
        attempt(
          () => this.integer(first),
          () => null,
        ) === null
          ? 0
          : 1,
      );
    const bits = Number(/^__builtin_bswap(16|32|64)$/.exec(name)?.[1]);
    if (bits) {
      const swapped = this.#digits(first, bits).match(/.{8}/g)!.reverse().join("");
      return this.scope.domain.scalar(integerOfSize(this.abi, bits / 8, false)!, BigInt(`0b${swapped}`));
    }
    const [, count, suffix] = /^__builtin_(clz|ctz|ffs|popcount)(l{0,2})$/.exec(name) ?? [];
    if (!count) return null;
    const digits = this.#digits(first, 8 * intType(this.abi, ["int", "long", "long long"][suffix.length]).size);
    // The leading and trailing zeros of 0 are not defined.
    return digits.includes("1") || !count.endsWith("z") ? this.#int(COUNTS[count](digits)) : null;
  }
}
