import { intType } from "../../ctypes/base-types.js";
import type { CType } from "../../ctypes/types.js";
import { attempt } from "../../support/errors.js";
import type { Value } from "../value.js";
import { BitFieldType } from "./bit-field-types.js";
import { Evaluator } from "./evaluator.js";
import { ExpressionParser } from "./expression-parser.js";
import { tokenise, type Token } from "./lexer.js";
import { ParseCache } from "./parse-cache.js";
import type { Scope } from "./scope.js";
import { mayBePackage } from "./scoped-values.js";
import type { CSource } from "./source.js";
import type { Expression } from "./syntax.js";

/** How the parser is to tell a type from a variable in `scope`. */
function typeNamesIn(scope: Scope): (name: string) => boolean {
  // A variable hides a type of the same name, even a variable that is ambiguous.
  const isVariable = (name: string): boolean =>
    attempt(
      () => scope.findValue(name) !== null,
      () => true,
    );
  const isMember = (name: string): boolean => /^[^.]+\./.test(name) && !mayBePackage(name.split(".")[0].trim(), scope);
  return (name) =>
    !isMember(name) && (scope.isNearerType?.(name) || (!isVariable(name) && scope.findType(name) !== null));
}

function parserFor(tokens: readonly Token[], scope: Scope): ExpressionParser {
  return new ExpressionParser(tokens, typeNamesIn(scope));
}

const parsedStatements = new ParseCache((source, isTypeName): Expression[] => {
  const parser = new ExpressionParser(tokenise(source), isTypeName);
  const statements = [parser.expression()];
  while (parser.accept(";") && parser.peek().kind !== "end") statements.push(parser.expression());
  parser.expectEnd();
  return statements;
});

function evaluateWhole(expression: Expression, scope: Scope, holes?: CSource["holes"]): Value {
  const value = new Evaluator(scope, false, holes).evaluate(expression);
  if (value.type instanceof BitFieldType) return value.cast(value.type.declared);
  // Inside an expression sizeof is a size_t. Alone it is an unsigned int, which reads as a number just as type.size does.
  const isSmallSize = expression.kind === "sizeof" && value.scalar() < 2 ** 32;
  return isSmallSize ? value.cast(intType(scope.domain.abi, "unsigned int")) : value;
}

/** Evaluates C expressions separated by semicolons, and gives the last one's value. Nothing runs unless all parse. */
export function evaluateSource(source: CSource, scope: Scope): Value {
  const statements = parsedStatements.get(source, typeNamesIn(scope));
  return statements.map((statement) => evaluateWhole(statement, scope, source.holes))[statements.length - 1];
}

/** Parses one expression now, and returns a function that evaluates it. */
export function prepareExpression(tokens: readonly Token[], scope: Scope): () => Value {
  const parser = parserFor(tokens, scope);
  const expression = parser.expression();
  parser.expectEnd();
  return () => evaluateWhole(expression, scope);
}

/** The type of an expression, found without reading or writing the target. */
export function typeOfSource(source: CSource, scope: Scope): CType {
  const parser = parserFor(tokenise(source), scope);
  const expression = parser.expression();
  parser.expectEnd();
  return new Evaluator(scope, true).typeOf(expression);
}

/** The type that a C type name spells. */
export function parseType(source: CSource, scope: Scope): CType {
  const parser = parserFor(tokenise(source), scope);
  const syntax = parser.typeName();
  parser.expectEnd();
  return new Evaluator(scope).type(syntax);
}
