import type TS from "typescript";
import { ts, typescriptModule } from "../session/compiler/typescript.js";
import { SeicentoError } from "../support/errors.js";
import { didYouMean } from "../support/suggest.js";
import { quote, visible } from "../support/text.js";
import { isRunnable } from "./execute.js";
import type { CodeCell, Notebook } from "./format.js";

type Kind = "number" | "bigint" | "boolean" | "string";

interface Parameter {
  cell: CodeCell;
  declaration: TS.VariableDeclaration;
}

const INTEGER = /^([+-]?)(\d+|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const EXPECTED: Record<Kind, string> = {
  number: "a number such as 12, -0.5 or 0x1f (for a whole number past 2^53, declare a bigint)",
  bigint: "a whole number such as 12 or 0x7fff0000",
  boolean: "true or false",
  string: "text",
};

const KINDS = new Map<TS.SyntaxKind, Kind>([
  [ts.SyntaxKind.NumberKeyword, "number"],
  [ts.SyntaxKind.NumericLiteral, "number"],
  [ts.SyntaxKind.BigIntKeyword, "bigint"],
  [ts.SyntaxKind.BigIntLiteral, "bigint"],
  [ts.SyntaxKind.BooleanKeyword, "boolean"],
  [ts.SyntaxKind.TrueKeyword, "boolean"],
  [ts.SyntaxKind.FalseKeyword, "boolean"],
  [ts.SyntaxKind.StringKeyword, "string"],
  [ts.SyntaxKind.StringLiteral, "string"],
  [ts.SyntaxKind.NoSubstitutionTemplateLiteral, "string"],
  [ts.SyntaxKind.TemplateExpression, "string"],
]);

/** The kind of value that a type or an initial value stands for, if it plainly is one. */
function kindOf(node: TS.Node): Kind | undefined {
  if (ts.isLiteralTypeNode(node)) return kindOf(node.literal);
  if (ts.isParenthesizedExpression(node)) return kindOf(node.expression);
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken) return kindOf(node.operand);
  if (!ts.isUnionTypeNode(node)) return KINDS.get(node.kind);
  const kinds = new Set(node.types.filter((type) => !/^(null|undefined)$/.test(type.getText())).map(kindOf));
  return kinds.size === 1 ? [...kinds][0] : undefined;
}

function integerOf(text: string): bigint | undefined {
  const match = INTEGER.exec(text);
  return match ? BigInt(match[2]) * (match[1] === "-" ? -1n : 1n) : undefined;
}

/** The literal for `text`. It is printed from the parsed value, so nothing that was typed becomes code. */
function literalOf(kind: Kind, text: string): string | undefined {
  if (kind === "string") return visible(JSON.stringify(text));
  if (kind === "boolean") return ["true", "false"].find((word) => word === text.toLowerCase());
  const integer = integerOf(kind === "bigint" ? text.replace(/n$/, "") : text);
  if (kind === "bigint") return integer === undefined ? undefined : `${integer}n`;
  if (integer !== undefined) return Number.isSafeInteger(Number(integer)) ? String(integer) : undefined;
  return DECIMAL.test(text) && Number.isFinite(Number(text)) ? String(Number(text)) : undefined;
}

function parametersOf(notebook: Notebook): Map<string, Parameter> {
  const cells = notebook.cells.filter(isRunnable).filter((cell) => cell.metadata.tags?.includes("parameters"));
  if (cells.length === 0) {
    throw new SeicentoError('The notebook has no code cell tagged "parameters"; tag the one that declares them');
  }
  const parameters = new Map<string, Parameter>();
  for (const cell of cells) {
    const { statements } = ts.createSourceFile("cell.ts", cell.source, ts.ScriptTarget.Latest, true);
    for (const declaration of statements
      .filter(ts.isVariableStatement)
      .flatMap((s) => s.declarationList.declarations)) {
      if (ts.isIdentifier(declaration.name)) parameters.set(declaration.name.text, { cell, declaration });
    }
  }
  return parameters;
}

function setParameter(notebook: Notebook, name: string, text: string): void {
  const parameters = parametersOf(notebook);
  const parameter = parameters.get(name);
  if (!parameter) {
    const names = [...parameters.keys()];
    throw new SeicentoError(
      `The notebook has no parameter ${visible(name)}; it has ${names.join(", ") || "none"}.${didYouMean(name, names)}`,
    );
  }
  const { cell, declaration } = parameter;
  const { type, initializer, end } = declaration;
  const kind = kindOf(type ?? initializer ?? declaration);
  if (!kind) {
    throw new SeicentoError(
      `Cannot set ${name}: declare it as a number, bigint, boolean or string, as in const ${name}: string = …`,
    );
  }
  const literal = literalOf(kind, text);
  if (literal === undefined)
    throw new SeicentoError(`The parameter ${name} must be ${EXPECTED[kind]}, not ${quote(text)}`);
  const before = initializer ? cell.source.slice(0, initializer.getStart()) : `${cell.source.slice(0, end)} = `;
  cell.source = before + literal + cell.source.slice(end);
}

/** A copy of a notebook with new values for variables that its cells tagged `parameters` declare. */
export function withParameters(original: Notebook, values: Iterable<readonly [string, string]>): Notebook {
  const notebook = structuredClone(original);
  for (const [name, text] of values) setParameter(notebook, name, text);
  if (!typescriptModule.isCached) typescriptModule.saveCache();
  return notebook;
}
