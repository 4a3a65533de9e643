import type { Abi } from "../../ctypes/abi.js";
import { memberPaths, type Attributes } from "../../ctypes/members.js";
import type { CType } from "../../ctypes/types.js";
import type { Domain } from "../domain.js";
import type { Value } from "../value.js";
import { Evaluator } from "../c/evaluator.js";
import { hasRawBytes, holeValue, NOT_UTF8, type Token } from "../c/lexer.js";
import { stringText } from "../c/literals.js";
import type { Scope } from "../c/scope.js";
import { fail, located } from "../c/source.js";
import type { AttributeSyntax, AttributeValue, Expression, TypeSyntax } from "../c/syntax.js";
import { buildType, type TypeContext } from "../c/type-builder.js";
import { annotatedType } from "./annotated-types.js";
import { ConstantEvaluator } from "./constant-evaluator.js";
import { predefinedType } from "./predefined.js";
import type { Warnings } from "./warnings.js";

/** What names mean in the declarations that are being built. */
export interface Lookup extends Pick<Scope, "findValue" | "findType" | "valueNames"> {
  readonly domain: Domain;
  readonly warnings: Warnings;
  /** What stands for a type that is used but never defined. */
  placeholder(name: string, token: Token): CType;
  /** Whether the declarations have an enum constant of this name. */
  isConstant(name: string): boolean;
}

/** Whose rules apply: Cinquecento's, a compiler's for the plain C in a names file, or a compiler's throughout. */
export type Rules = "names" | "plain" | "header";

/** Builds types and works out constants, by one set of rules. */
export class BuildContext implements TypeContext {
  readonly abi: Abi;
  readonly warnings: Warnings;
  readonly evaluator: Evaluator;
  readonly dropsEllipsis: boolean;

  constructor(
    readonly lookup: Lookup,
    private readonly rules: Rules,
  ) {
    this.dropsEllipsis = rules !== "header";
    const { domain } = lookup;
    this.abi = domain.abi;
    this.warnings = lookup.warnings;
    const scope: Scope = {
      domain,
      inNames: rules === "names",
      findValue: (name) => lookup.findValue(name),
      findType: (name) => lookup.findType(name),
      valueNames: () => lookup.valueNames(),
    };
    this.evaluator = new ConstantEvaluator(scope, this);
  }

  named(name: string, token: Token): CType {
    const type = this.lookup.findType(name) ?? this.lookup.placeholder(name, token);
    // A root gives these no size, but a compiler does.
    const isUnsized = (type.kind === "float" || type.kind === "complex") && type.knownSize === null;
    if (isUnsized && this.rules !== "names") return predefinedType(this.abi, name) ?? type;
    // To Cinquecento this is `char`, whose arrays are shown as text.
    return name === "signed char" && this.rules === "header" ? predefinedType(this.abi, name)! : type;
  }

  annotated({ target, annotations }: TypeSyntax & { kind: "annotated" }): CType {
    return annotatedType(buildType(target, this), annotations, this);
  }

  typeOf(expression: Expression): CType {
    const type = this.evaluator.typeOf(expression);
    // To gcc, a cast does not pass on a typedef's alignment.
    return expression.kind === "cast" && this.rules !== "names" ? type.resolved : type;
  }

  arrayLength(expression: Expression): number {
    return this.evaluator.arrayLength(expression);
  }

  /** Evaluates a length with an object's members in scope. */
  readonly lengthIn = (expression: Expression, object: Value): number => {
    const { scope } = this.evaluator;
    const findValue = (name: string): Value | null =>
      memberPaths(object.type).has(name) ? object.field(name) : scope.findValue(name);
    return new Evaluator({ ...scope, findValue, inNames: true }).arrayLength(expression);
  };

  offset(expression: Expression): number {
    const offset = Number(this.evaluator.integer(expression));
    return Number.isSafeInteger(offset) ? offset : fail(expression.token, "This offset is too large");
  }

  /** Every attribute but the offset. */
  attributes(syntax?: AttributeSyntax): Attributes | undefined {
    const entries = [...(syntax?.others ?? [])];
    return entries.length
      ? Object.fromEntries(entries.map(([key, expression]) => [key, this.#attribute(expression)]))
      : undefined;
  }

  #attribute(expression: AttributeValue): unknown {
    if (expression.kind === "hole") return holeValue(expression.token);
    if (expression.kind === "strings") {
      for (const token of expression.tokens) if (hasRawBytes(token.text)) fail(token, NOT_UTF8);
      return stringText(expression.tokens);
    }
    if (expression.kind === "list") {
      const items = expression.items.map((item) => this.#attribute(item));
      const entry = (key: AttributeValue, index: number): unknown[] => [this.#key(key), items[index]];
      return expression.keys ? Object.fromEntries(expression.keys.map(entry)) : items;
    }
    const number = located(expression.token, () => this.evaluator.evaluate(expression).scalar());
    return Number.isSafeInteger(Number(number)) ? Number(number) : number;
  }

  #key(expression: AttributeValue): string {
    if (expression.kind === "list") fail(expression.token, "A key must be a string or an integer");
    return String(expression.kind === "strings" ? this.#attribute(expression) : this.evaluator.integer(expression));
  }
}
