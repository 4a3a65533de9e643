// Tells the checker the types of a target's values, by wrapping the expressions that give them. What runs is never wrapped.
import type TS from "typescript";
import { MAGICS } from "../compiled-cell.js";
import type { DeclaredStruct } from "../types/questions.js";
import { descendants } from "./syntax.js";
import { ts } from "./typescript.js";

/** The wrapper. It is a call because a line that starts with a parenthesis would continue the one before. */
export const TYPED = "$typed";

/** The declarations of the names that only translated cells use. */
export const HIDDEN_DECLARATIONS = `declare function ${TYPED}<Type>(value: unknown): Type;\ndeclare var ${MAGICS}: any;\n`;

const VALUE_METHODS = new Set([
  "eval",
  "variable",
  "at",
  "cast",
  "containerOf",
  "field",
  "index",
  "deref",
  "addressOf",
]);

function mayGiveValue(node: TS.Node): node is TS.Expression {
  if (ts.isTaggedTemplateExpression(node)) return node.template.getText().endsWith("`");
  if (ts.isPropertyAccessExpression(node)) return node.name.text === "header" && !ts.isBinaryExpression(node.parent);
  if (!ts.isCallExpression(node) || node.arguments.end === node.end) return false;
  const callee = node.expression;
  if (ts.isIdentifier(callee)) return callee.text === "walkList" && node.arguments.length > 2;
  return ts.isPropertyAccessExpression(callee) && VALUE_METHODS.has(callee.name.text);
}

/** The expressions in a cell whose types depend on a target, and which declarations alone cannot give. */
export function valueExpressions(file: TS.SourceFile): TS.Expression[] {
  return descendants(file).filter(mayGiveValue);
}

/** A cell's text with its expressions wrapped, and the way from each offset in one to that in the other. */
export class AnnotatedText {
  readonly text: string = "";
  private readonly insertions: { at: number; text: string }[];

  /** `expressions` are in the order of `valueExpressions`, and `types` has null for any that is to be left alone. */
  constructor(original: string, expressions: readonly TS.Node[], types: readonly (string | null)[]) {
    const known = expressions.flatMap((node, index) => (types[index] ? [{ node, type: types[index] }] : []));
    this.insertions = [
      ...known.map(({ node }) => ({ at: node.end, text: ")" })),
      ...known.map(({ node, type }) => ({ at: node.getStart(), text: ` ${TYPED}<${type}>(` })),
    ].sort((a, b) => a.at - b.at);
    let done = 0;
    for (const { at, text } of this.insertions) {
      this.text += original.slice(done, at) + text;
      done = at;
    }
    this.text += original.slice(done);
  }

  /** A cursor stays with the text that is next to it: after an opening, and before a closing. */
  fromOriginal(offset: number): number {
    const before = this.insertions.filter(({ at, text }) => at < offset || (at === offset && text !== ")"));
    return before.reduce((moved, { text }) => moved + text.length, offset);
  }

  toOriginal(offset: number): number {
    for (const { at, text } of this.insertions) {
      if (offset <= at) break;
      offset = Math.max(at, offset - text.length);
    }
    return offset;
  }
}

/** Text from the compiler, with the structs in it called what C calls them. */
export function withCNames(text: string, structs: readonly DeclaredStruct[]): string {
  const plain = text.replace(/\bTypedValue<([^<>]*?)(, any)?>/g, "Value<$1>");
  return plain.replace(/\$\w+/g, (id) => structs.find((struct) => struct.id === id)?.name ?? id);
}
