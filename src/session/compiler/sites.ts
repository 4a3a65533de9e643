// Works out what is being typed at the cursor, for completion from a target.
import type TS from "typescript";
import type { Site } from "../completion/site.js";
import { Paths } from "./paths.js";
import { nodeAt, parse } from "./syntax.js";
import { ts } from "./typescript.js";

/** Typed at the cursor, so that there is always a name or some text there. */
const MARK = "x";

const unmarked = (text: string): string => text.slice(0, -MARK.length);

/** The object whose method is given `argument`, as the table is in `table.filter(argument)`. */
function receiverOf({ parent }: TS.Node): TS.Expression | undefined {
  const isMethod = ts.isCallExpression(parent) && ts.isPropertyAccessExpression(parent.expression);
  return isMethod ? (parent.expression as TS.PropertyAccessExpression).expression : undefined;
}

/** The table and column of a string in `filter({ type: "…" })` or `filter((row) => row.type === "…")`. */
function columnOf(text: TS.StringLiteralLike): [table: TS.Expression | undefined, column: string] | null {
  const { parent } = text;
  if (ts.isPropertyAssignment(parent) && parent.initializer === text && !ts.isComputedPropertyName(parent.name))
    return [receiverOf(parent.parent), parent.name.text];
  if (!ts.isBinaryExpression(parent) || !/^[=!]==?$/.test(parent.operatorToken.getText())) return null;
  if (!ts.isPropertyAccessExpression(parent.left)) return null;
  const row = parent.left.expression.getText();
  const test = ts.findAncestor(parent, (node) => ts.isFunctionLike(node) && node.parameters[0]?.name.getText() === row);
  return test ? [receiverOf(test), parent.left.name.text] : null;
}

function stringSite(node: TS.StringLiteralLike, paths: Paths): Site {
  const [{ parent }, text] = [node, unmarked(node.text)];
  const [table, column] = columnOf(node) ?? [];
  if (table && column) return { kind: "column", of: paths.of(table), column, text };
  if (!ts.isCallExpression(parent)) return { kind: "string", text };
  const callee = parent.expression;
  const earlier = parent.arguments.slice(0, -1).map((argument) => paths.of(argument));
  if (ts.isPropertyAccessExpression(callee))
    return { kind: "argument", of: paths.of(callee.expression), method: callee.name.text, earlier, text };
  return { kind: "argument", of: null, method: callee.getText(), earlier, text };
}

/** What is being typed at the end of `code`, if the session might know more about it than the compiler does. */
export function siteAtEnd(code: string): Site | null {
  const paths = new Paths();
  const node = nodeAt(parse(code + MARK), code.length);
  const { parent } = node;
  if (!parent) return null;
  if (ts.isPropertyAccessExpression(parent) && parent.name === node)
    return { kind: "member", of: paths.of(parent.expression), prefix: unmarked(parent.name.text) };
  const tagged = ts.isTemplateTail(node) ? parent.parent.parent : ts.isNoSubstitutionTemplateLiteral(node) && parent;
  if (!tagged || !ts.isTaggedTemplateExpression(tagged))
    return ts.isStringLiteralLike(node) ? stringSite(node, paths) : null;
  const template = paths.template(tagged.template);
  template.strings.push(unmarked(template.strings.pop()!));
  return { kind: "c", of: paths.tagOwner(tagged), template };
}

/** The site at the end of the body of a `%%c` cell whose first line has `argument`. */
export function siteInCCell(argument: string, body: string): Site | null {
  const last = parse(argument).statements.at(-1);
  if (!last || !ts.isExpressionStatement(last)) return null;
  return { kind: "c", of: new Paths().of(last.expression), template: { strings: [body], holes: [] } };
}
