// A student knows C. Any other syntax, and any of JavaScript's own functions, must be explained before it is needed.
import ts from "typescript";
import { expect, it } from "vitest";
import { blocksOf, LESSONS, readLesson } from "../../course/lessons.js";

const KINDS = ts.SyntaxKind;

const AS_IN_C = new Set(
  `SourceFile EndOfFileToken Identifier NumericLiteral StringLiteral TrueKeyword FalseKeyword Block ExpressionStatement
  IfStatement ForStatement WhileStatement BreakStatement ReturnStatement CallExpression PropertyAccessExpression
  ElementAccessExpression ParenthesizedExpression BinaryExpression ConditionalExpression PrefixUnaryExpression
  PostfixUnaryExpression VariableStatement VariableDeclaration Parameter`
    .split(/\s+/)
    .map((name) => KINDS[name]),
);
const C_OPERATOR = /^([-+*/%&|^<>=!]=?|&&|\|\||<<|>>|[?:])$/;

/** For each other kind of syntax, the words with which the prose explains it. */
const EXPLANATIONS = new Map([
  [KINDS.ObjectLiteralExpression, "makes an *object*"],
  [KINDS.PropertyAssignment, "makes an *object*"],
  [KINDS.ArrayLiteralExpression, "makes an array"],
  [KINDS.FunctionDeclaration, "A `function`"],
  [KINDS.NewExpression, "`new`"],
  [KINDS.NullKeyword, "`null`"],
  [KINDS.BigIntLiteral, "*bigint*"],
  [KINDS.TaggedTemplateExpression, "Text between backquotes"],
  [KINDS.NoSubstitutionTemplateLiteral, "Text between backquotes"],
  [KINDS.TemplateExpression, "`${…}`"],
  [KINDS.ArrowFunction, "after the arrow"],
  [KINDS.EqualsGreaterThanToken, "after the arrow"],
  [KINDS.ForOfStatement, "runs once for each"],
  [KINDS.EqualsEqualsEqualsToken, "`===`"],
  [KINDS.ExclamationEqualsEqualsToken, "`!==`"],
  [KINDS.ImportDeclaration, "`import`"],
]);

/** Members of Seicento's objects that JavaScript's also have, and that the lessons explain in their own terms. */
const OURS = new Set(["at", "name", "entry", "keys", "values", "link", "small", "search"]);

function wordsFor(node: ts.Node): string | null {
  if (ts.isVariableDeclarationList(node)) return `\`${node.getFirstToken()!.getText()}\``;
  if (ts.isPropertyAccessExpression(node)) {
    const name = node.name.text;
    return !OURS.has(name) && (name in Array.prototype || name in String.prototype) ? `\`${name}` : null;
  }
  if (ts.isIdentifier(node)) return /^[A-Z]/.test(node.text) && node.text in globalThis ? `\`${node.text}` : null;
  if (AS_IN_C.has(node.kind) || C_OPERATOR.test(node.getText())) return null;
  return EXPLANATIONS.get(node.kind) ?? `something about ${KINDS[node.kind]}`;
}

/** The words that must have been said before `code` can be understood. */
function needsOf(code: string): Set<string> {
  const needs = new Set<string>();
  function visit(node: ts.Node): void {
    const words = wordsFor(node);
    if (words) needs.add(words);
    if (ts.isTemplateExpression(node)) node.templateSpans.forEach((span) => visit(span.expression));
    else if (!ts.isImportDeclaration(node)) ts.forEachChild(node, visit);
  }
  visit(ts.createSourceFile("cell.ts", code, ts.ScriptTarget.Latest, true));
  return needs;
}

it("no cell or answer uses TypeScript that the prose before it has not explained", () => {
  let prose = "";
  const unexplained = [];
  // The first page only asks for a null to be replaced.
  for (const name of LESSONS.slice(1))
    for (const { cell_type, source, metadata } of readLesson(name).cells) {
      const pieces =
        cell_type === "code" ? [source].filter((code) => !code.startsWith("%%")) : blocksOf("typescript", source);
      for (const code of pieces)
        for (const words of needsOf(code)) if (!prose.includes(words)) unexplained.push(`${name}: ${words}`);
      if (cell_type === "markdown" && !metadata.tags) prose += source;
    }
  expect([...new Set(unexplained)]).toEqual([]);
});

it("a non-null assertion, a type or a destructuring would be caught", () => {
  expect([...needsOf("const [a]: number[] = b!;")].join()).toMatch(/ArrayBindingPattern.*ArrayType.*NonNullExpression/);
});
