// Finds the expressions whose values a cell shows, which "Add as cell" builds on.
import type TS from "typescript";
import type { Expression, ShownExpressions } from "../../explorer/origin.js";
import { parseCell, syntaxErrors } from "./syntax.js";
import { ts } from "./typescript.js";

function calleeOf(node: TS.Node): string | undefined {
  return ts.isCallExpression(node) && ts.isIdentifier(node.expression) ? node.expression.text : undefined;
}

function describe(node: TS.Expression): Expression {
  const takesDot = ts.isLeftHandSideExpression(node) && !ts.isObjectLiteralExpression(node);
  const text = takesDot ? node.getText() : `(${node.getText()})`;
  const first = ts.isCallExpression(node) ? node.arguments[0] : undefined;
  const callee = calleeOf(node);
  return callee && first && !ts.isSpreadElement(first) ? { text, callee, argument: describe(first) } : { text };
}

/** The expression that a cell ends with, and the arguments of the calls of `display` that are statements of its own. */
export function shownExpressions(code: string): ShownExpressions {
  const { file } = parseCell(code);
  if (syntaxErrors(file).length > 0) return { result: null, displays: [] };
  const statements = file.statements.filter((statement) => !ts.isEmptyStatement(statement));
  const expressions = statements.filter(ts.isExpressionStatement).map(({ expression }) => expression);
  const last = statements.at(-1);
  return {
    result: last && ts.isExpressionStatement(last) ? describe(last.expression) : null,
    displays: expressions.filter((node) => calleeOf(node) === "display").map((node) => describe(node).argument ?? null),
  };
}
