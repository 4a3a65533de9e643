// Cinquecento chooses an enum's integer type from the types of its values, and gcc from the values themselves.
import { intType } from "../../ctypes/base-types.js";
import { integerOf } from "../../ctypes/classify.js";
import type { EnumConstant } from "../../ctypes/members.js";
import type { CType, IntType } from "../../ctypes/types.js";
import { attempt } from "../../support/errors.js";
import type { Value } from "../value.js";
import { commonType, promotedType } from "../c/conversions.js";
import { interpolated } from "../c/interpolation.js";
import { fail, located } from "../c/source.js";
import type { EnumSyntax } from "../c/syntax.js";
import { buildType } from "../c/type-builder.js";
import { integerOfSize, sizeOfMode } from "./annotated-types.js";
import { checkAnnotations } from "./annotations.js";
import type { BuildContext } from "./context.js";
import { isHeader } from "./dialect.js";

/** An enum's integer type and constants. */
export interface EnumBody {
  readonly underlying: CType;
  readonly constants: readonly EnumConstant[];
}

/** How a struct that is laid out by the ABI holds an enum. */
export type EnumUse = "member" | "bit-field";

/** The two sets of rules, and where constants go as they are worked out, so that later ones can use them. */
export interface EnumContext {
  readonly names: BuildContext;
  readonly c: BuildContext;
  readonly constants: Map<string, Value>;
}

function wrapped({ size, signed }: IntType, value: bigint): bigint {
  return (signed ? BigInt.asIntN : BigInt.asUintN)(size * 8, value);
}

function heldIn(underlying: CType, constants: readonly EnumConstant[], syntax: EnumSyntax): EnumBody {
  const integer = integerOf(underlying) ?? fail(syntax.token, "An enum must be held in an integer type");
  return { underlying, constants: constants.map(({ name, value }) => ({ name, value: wrapped(integer, value) })) };
}

/** The type of the sum of the values. An int-sized enum that counts is unsigned, unless a value is negative. */
function byCinquecento(syntax: EnumSyntax, { names: context, constants: known }: EnumContext): EnumBody {
  const { evaluator } = context;
  const { domain } = evaluator.scope;
  const { abi } = domain.literals;
  let sum: CType = intType(abi, "int");
  let next = 0n;
  const constants = syntax.constants.map(({ token, value: expression }) => {
    const held = expression ? evaluator.evaluate(expression) : located(token, () => interpolated(next, domain));
    const value = expression ? evaluator.integer(expression) : next;
    const integer = integerOf(held.type) ?? fail(token, "A constant must be an integer");
    sum = commonType(abi, sum, promotedType(abi, integer));
    known.set(token.text, held);
    next = value + 1n;
    return { name: token.text, value };
  });
  const counts = syntax.constants.some(({ value }) => !value) && constants.every(({ value }) => value >= 0n);
  const implied = intType(context.abi, sum.name === "int" && counts ? "unsigned int" : sum.name);
  return heldIn(syntax.underlying ? buildType(syntax.underlying, context) : implied, constants, syntax);
}

/** The narrowest type that holds every value, and is as wide as `int` unless the enum is packed. */
function smallestType(syntax: EnumSyntax, constants: readonly EnumConstant[], { abi }: BuildContext): IntType {
  const signed = constants.some(({ value }) => value < 0n);
  const mode = syntax.annotations.findLast(({ name }) => name === "mode");
  const least = syntax.annotations.some(({ name }) => name === "packed") ? 1 : intType(abi, "int").size;
  const sizes = mode ? [sizeOfMode(mode, abi)] : [1, 2, 4, 8].filter((size) => size >= least);
  const holdsAll = (type: IntType): boolean => constants.every(({ value }) => wrapped(type, value) === value);
  const type = sizes.map((size) => integerOfSize(abi, size, signed)!).find(holdsAll);
  // Where some values are negative and others need all 64 bits, gcc warns and wraps them.
  if (!type && !mode && constants.every(({ value }) => BigInt.asIntN(65, value) === value))
    return integerOfSize(abi, 8, true)!;
  return type ?? fail(syntax.token, "The values of this enum do not fit in its type");
}

/** A constant is an `int` if it can be. Any other has its own type until the enum is complete, and then the enum's. */
function byGcc(syntax: EnumSyntax, { c: context, constants: known }: EnumContext): EnumBody {
  const { evaluator } = context;
  const { domain } = evaluator.scope;
  const fixed = syntax.underlying && buildType(syntax.underlying, context);
  const int = intType(context.abi, "int");
  const define = (name: string, value: bigint, wide: () => CType): unknown =>
    known.set(
      name,
      domain.scalar(fixed && integerOf(fixed) ? fixed : wrapped(int, value) === value ? int : wide(), value),
    );
  let [next, last]: [bigint, CType] = [0n, int];
  const constants = syntax.constants.map(({ token, value: expression }) => {
    const value = expression ? evaluator.integer(expression) : next;
    define(token.text, value, () => {
      if (expression) return integerOf(evaluator.typeOf(expression)) ?? fail(token, "A constant must be an integer");
      return wrapped(integerOf(last)!, value) === value ? last : integerOfSize(context.abi, 8, value < 2n ** 63n)!;
    });
    [next, last] = [value + 1n, known.get(token.text)!.type];
    return { name: token.text, value };
  });
  const body = heldIn(fixed ?? smallestType(syntax, constants, context), constants, syntax);
  for (const { name, value } of body.constants) define(name, value, () => body.underlying);
  return body;
}

/** An enum as gcc makes it in a header. Elsewhere it is as Cinquecento makes it, unless that would mislay a struct. */
export function buildEnum(syntax: EnumSyntax, context: EnumContext, use: EnumUse | undefined): EnumBody {
  checkAnnotations(syntax.annotations, ["packed", "mode"], context.c.warnings);
  if (isHeader(syntax.token) || syntax.annotations.length > 0) return byGcc(syntax, context);
  if (!use || syntax.underlying || syntax.hasScaledValue) return byCinquecento(syntax, context);
  const compiled = attempt(
    () => byGcc(syntax, context),
    () => null,
  );
  const body = byCinquecento(syntax, context);
  const isAlike =
    compiled?.underlying.size === body.underlying.size &&
    compiled.constants.every(({ value }, index) => value === body.constants[index].value);
  return !compiled || (isAlike && use === "member") ? body : byGcc(syntax, context);
}
