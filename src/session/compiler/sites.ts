// Finds from a cell's syntax whether the cursor is somewhere that a target's names could stand.
import type TS from "@tslab/typescript-for-tslab";
import type { Path, Site, Template } from "../completion/site.js";
import { parse } from "./syntax.js";
import { ts } from "./typescript.js";

/** Typed at the cursor, so that there is always a name or some text there. */
const MARK = "x";

function initialiserOf(use: TS.Identifier): TS.Expression | undefined {
  let found: TS.Expression | undefined;
  for (let block: TS.Node = use; block && !found; block = block.parent) {
    if (!ts.isBlock(block) && !ts.isSourceFile(block)) continue;
    for (const statement of block.statements.filter(ts.isVariableStatement)) {
      for (const { name, initializer, end } of statement.declarationList.declarations) {
        if (end <= use.pos && ts.isIdentifier(name) && name.text === use.text) found = initializer;
      }
    }
  }
  return found;
}

function templateOf(node: TS.TemplateLiteral): Template {
  if (ts.isNoSubstitutionTemplateLiteral(node)) return { strings: [node.rawText ?? node.text], holes: [] };
  return {
    strings: [node.head, ...node.templateSpans.map(({ literal }) => literal)].map((part) => part.rawText ?? part.text),
    holes: node.templateSpans.map(({ expression }) => pathOf(expression)),
  };
}

/** The `domain` of ``domain.c`…` ``. */
function tagOwner({ tag }: TS.TaggedTemplateExpression): Path {
  return ts.isPropertyAccessExpression(tag) && tag.name.text === "c" ? pathOf(tag.expression) : { kind: "unknown" };
}

function pathOf(node: TS.Expression): Path {
  if (ts.isParenthesizedExpression(node) || ts.isNonNullExpression(node) || ts.isAsExpression(node))
    return pathOf(node.expression);
  if (ts.isStringLiteralLike(node)) return { kind: "literal", value: node.text };
  if (ts.isNumericLiteral(node)) return { kind: "literal", value: Number(node.text) };
  if (ts.isIdentifier(node)) {
    const initialiser = initialiserOf(node);
    return { kind: "variable", name: node.text, initial: initialiser && pathOf(initialiser) };
  }
  if (ts.isPropertyAccessExpression(node))
    return { kind: "property", of: pathOf(node.expression), key: { kind: "literal", value: node.name.text } };
  if (ts.isElementAccessExpression(node))
    return { kind: "property", of: pathOf(node.expression), key: pathOf(node.argumentExpression) };
  if (ts.isTaggedTemplateExpression(node))
    return { kind: "template", of: tagOwner(node), template: templateOf(node.template) };
  if (!ts.isCallExpression(node)) return { kind: "unknown" };
  const [callee, args] = [node.expression, node.arguments.map(pathOf)];
  if (ts.isPropertyAccessExpression(callee))
    return { kind: "call", of: pathOf(callee.expression), method: callee.name.text, args };
  const isValueOf = ts.isIdentifier(callee) && callee.text === "valueOf" && args.length === 1;
  return isValueOf ? { kind: "valueOf", of: args[0] } : { kind: "unknown" };
}

function nodeAt(node: TS.Node, offset: number): TS.Node {
  const holds = (child: TS.Node): TS.Node | undefined =>
    child.getStart() <= offset && offset < child.end ? child : undefined;
  const child = ts.forEachChild(node, holds);
  return child ? nodeAt(child, offset) : node;
}

/** What is being typed at the end of `code`, if a target might know about it. */
export function siteAtEnd(code: string): Site | null {
  const node = nodeAt(parse(code + MARK), code.length);
  const { parent } = node;
  const unmarked = (text: string): string => text.slice(0, -MARK.length);
  if (!parent) return null;
  if (ts.isPropertyAccessExpression(parent) && parent.name === node)
    return { kind: "member", of: pathOf(parent.expression), prefix: unmarked(parent.name.text) };
  if (ts.isStringLiteralLike(node) && ts.isCallExpression(parent) && ts.isPropertyAccessExpression(parent.expression)) {
    const { expression, name } = parent.expression;
    const earlier = parent.arguments.slice(0, -1).map(pathOf);
    return { kind: "argument", of: pathOf(expression), method: name.text, earlier, text: unmarked(node.text) };
  }
  const tagged = ts.isTemplateTail(node) ? parent.parent.parent : ts.isNoSubstitutionTemplateLiteral(node) && parent;
  if (!tagged || !ts.isTaggedTemplateExpression(tagged)) return null;
  const template = templateOf(tagged.template);
  template.strings.push(unmarked(template.strings.pop()!));
  return { kind: "c", of: tagOwner(tagged), template };
}

/** The site at the end of the body of a `%%c` cell whose first line has `argument`. */
export function siteInCCell(argument: string, body: string): Site | null {
  const last = parse(argument).statements.at(-1);
  if (!last || !ts.isExpressionStatement(last)) return null;
  return { kind: "c", of: pathOf(last.expression), template: { strings: [body], holes: [] } };
}
