// Reduces expressions to paths, which the session can follow through its live values without running anything.
import type TS from "typescript";
import type { Path, Template } from "../completion/site.js";
import { descendants, isAssigned } from "./syntax.js";
import { ts } from "./typescript.js";

const UNKNOWN: Path = { kind: "unknown" };
/** A variable stands for its initial value, so a cell of a few lines could make a path of any size. */
const MOST_STEPS = 200;

function declarationBefore(use: TS.Identifier): TS.VariableDeclaration | undefined {
  let found: TS.VariableDeclaration | undefined;
  for (let block: TS.Node = use; block && !found; block = block.parent) {
    if (!ts.isBlock(block) && !ts.isSourceFile(block)) continue;
    for (const statement of block.statements.filter(ts.isVariableStatement)) {
      for (const variable of statement.declarationList.declarations) {
        if (variable.end <= use.pos && ts.isIdentifier(variable.name) && variable.name.text === use.text)
          found = variable;
      }
    }
  }
  return found;
}

/** Whether `node` is where a variable is declared or given a value, also by a pattern or a loop. */
function isBinding(node: TS.Identifier): boolean {
  const { parent } = node;
  const declares = [ts.isVariableDeclaration, ts.isParameter, ts.isBindingElement, ts.isImportSpecifier];
  const names = [ts.isImportClause, ts.isNamespaceImport, ts.isFunctionDeclaration, ts.isClassDeclaration];
  if ([...declares, ...names].some((is) => is(parent))) return (parent as TS.NamedDeclaration).name === node;
  let target: TS.Node = node;
  const holds = [
    ts.isArrayLiteralExpression,
    ts.isObjectLiteralExpression,
    ts.isObjectLiteralElement,
    ts.isSpreadElement,
  ];
  while (holds.some((is) => is(target.parent))) target = target.parent;
  return isAssigned(target) || (ts.isForOfStatement(target.parent) && target.parent.initializer === target);
}

/** How many times each name is declared or assigned in a cell. */
export function bindingCounts(file: TS.SourceFile): Map<string, number> {
  const counts = new Map<string, number>();
  for (const node of descendants(file)) {
    if (ts.isIdentifier(node) && isBinding(node)) counts.set(node.text, (counts.get(node.text) ?? 0) + 1);
  }
  return counts;
}

/** Makes the path of one expression, or those of the few at a cursor. */
export class Paths {
  private steps = 0;

  /**
   * With `bindings`, paths are certain: a variable that the cell sets is never taken to have the value that it has now.
   * Without, they are good guesses, which is enough for completion.
   */
  constructor(private readonly bindings?: ReadonlyMap<string, number>) {}

  of(node: TS.Expression): Path {
    if (++this.steps > MOST_STEPS) return UNKNOWN;
    if (ts.isParenthesizedExpression(node) || ts.isNonNullExpression(node) || ts.isAsExpression(node))
      return this.of(node.expression);
    if (ts.isStringLiteralLike(node)) return { kind: "literal", value: node.text };
    if (ts.isNumericLiteral(node)) return { kind: "literal", value: Number(node.text) };
    if (ts.isIdentifier(node)) return this.variable(node);
    if (ts.isPropertyAccessExpression(node))
      return { kind: "property", of: this.of(node.expression), key: { kind: "literal", value: node.name.text } };
    if (ts.isElementAccessExpression(node))
      return { kind: "property", of: this.of(node.expression), key: this.of(node.argumentExpression) };
    if (ts.isTaggedTemplateExpression(node))
      return { kind: "template", of: this.tagOwner(node), template: this.template(node.template) };
    if (ts.isObjectLiteralExpression(node)) return this.object(node);
    if (!ts.isCallExpression(node)) return UNKNOWN;
    const [callee, args] = [node.expression, node.arguments.map((argument) => this.of(argument))];
    if (ts.isPropertyAccessExpression(callee))
      return { kind: "call", of: this.of(callee.expression), method: callee.name.text, args };
    return { kind: "function", of: this.of(callee), args };
  }

  template(node: TS.TemplateLiteral): Template {
    if (ts.isNoSubstitutionTemplateLiteral(node)) return { strings: [node.rawText ?? node.text], holes: [] };
    const parts = [node.head, ...node.templateSpans.map(({ literal }) => literal)];
    return {
      strings: parts.map((part) => part.rawText ?? part.text),
      holes: node.templateSpans.map(({ expression }) => this.of(expression)),
    };
  }

  /** The `domain` of ``domain.c`…` ``. */
  tagOwner({ tag }: TS.TaggedTemplateExpression): Path {
    return ts.isPropertyAccessExpression(tag) && tag.name.text === "c" ? this.of(tag.expression) : UNKNOWN;
  }

  private variable(use: TS.Identifier): Path {
    const initialiser = declarationBefore(use)?.initializer;
    if (!this.bindings) return { kind: "variable", name: use.text, initial: initialiser && this.of(initialiser) };
    const count = this.bindings.get(use.text);
    if (!count) return { kind: "variable", name: use.text };
    return count === 1 && initialiser ? this.of(initialiser) : UNKNOWN;
  }

  private object({ properties }: TS.ObjectLiteralExpression): Path {
    const paths = new Map<string, Path>();
    for (const property of properties) {
      if (ts.isShorthandPropertyAssignment(property)) paths.set(property.name.text, this.of(property.name));
      else if (!ts.isPropertyAssignment(property) || ts.isComputedPropertyName(property.name)) return UNKNOWN;
      else paths.set(property.name.text, this.of(property.initializer));
    }
    return { kind: "object", properties: paths };
  }
}
