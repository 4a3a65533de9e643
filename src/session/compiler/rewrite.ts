// Turns a cell's JavaScript into the body of an async function whose top-level names are properties of the global
// object. V8 compiles those as well as it does variables, every cell shares them, and they can be declared again.
import type TS from "typescript";
import { type Edit, HOOKS, privateName } from "../compiled-cell.js";
import { boundNames, importedNames, parse } from "./syntax.js";
import { ts } from "./typescript.js";

/** Changes to a cell's JavaScript, in order. None adds or removes a line. */
interface Rewrite {
  /** Runs before the first line. */
  prologue: string;
  edits: Edit[];
  /** The variables the cell declares. */
  variables: string[];
}

const quote = JSON.stringify;

function isVariableName(node: TS.Identifier): boolean {
  const { parent } = node;
  if (ts.isBindingElement(parent)) return parent.propertyName !== node;
  if (ts.isPropertyAccessExpression(parent) || ts.isMetaProperty(parent)) return parent.name !== node;
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  return !((ts.isClassElement(parent) || ts.isObjectLiteralElement(parent)) && parent.name === node);
}

function isShorthand(node: TS.Identifier): boolean {
  const { parent } = node;
  if (ts.isShorthandPropertyAssignment(parent)) return parent.name === node;
  if (!ts.isBindingElement(parent) || !ts.isObjectBindingPattern(parent.parent)) return false;
  return parent.name === node && !parent.propertyName && !parent.dotDotDotToken;
}

/** Whether this is the `var E;` that the compiler writes for an enum or namespace, which a new one must replace. */
function standsForEnum(variable: TS.VariableDeclaration): boolean {
  return variable.getSourceFile().text.startsWith(`;\n(function (${variable.name.getText()}) {`, variable.end);
}

/** An import's attributes, as one more argument in the form that `import()` takes. */
function importOptions({ attributes }: TS.ImportDeclaration): string {
  const pairs = attributes?.elements.map(({ name, value }) => `${quote(name.text)}: ${value.getText()}`);
  return pairs ? `, { with: { ${pairs.join(", ")} } }` : "";
}

class Rewriter {
  prologue = "";
  readonly edits: Edit[] = [];
  readonly variables = new Set<string>();
  private readonly uses: TS.Identifier[] = [];

  constructor(
    private readonly file: TS.SourceFile,
    private readonly reserved: ReadonlySet<string>,
  ) {}

  run(declaredEarlier: (name: string) => boolean): void {
    const statements = this.file.statements.filter((node) => !ts.isEmptyStatement(node) && !isBareExport(node));
    const last = statements.at(-1);
    for (const statement of this.file.statements) this.statement(statement, statement === last);
    for (const use of this.uses) {
      if (!this.variables.has(use.text) && !declaredEarlier(use.text)) continue;
      this.replace(use, (isShorthand(use) ? `${use.text}: ` : "") + privateName(use.text));
    }
    this.edits.sort((a, b) => a.start - b.start || Number(a.end > a.start) - Number(b.end > b.start));
  }

  private insert(at: number, text: string): void {
    this.edits.push({ start: at, end: at, text });
  }

  private replace(node: TS.Node, text: string): void {
    const lineBreaks = node.getText().replace(/[^\n]/g, "");
    this.edits.push({ start: node.getStart(), end: node.end, text: text + lineBreaks });
  }

  private slot(name: string): string {
    return this.reserved.has(name) ? privateName(name) : name;
  }

  /** Records `names` as variables, and returns the code that tells the session they now have values. */
  private declare(names: string[]): string {
    for (const name of names) this.variables.add(name);
    return `${HOOKS}.reached(${quote(names)})`;
  }

  private statement(node: TS.Statement, isLast: boolean): void {
    if (ts.isImportDeclaration(node)) {
      const names = importedNames(node);
      const slots = names.map(([local, exported]) => [this.slot(local), exported]);
      const call = `await ${HOOKS}.bind(${node.moduleSpecifier.getText()}, ${quote(slots)}${importOptions(node)})`;
      this.replace(node, `${call}; ${this.declare(names.map(([local]) => local))};`);
    } else if (isBareExport(node)) {
      this.replace(node, "");
    } else if (ts.isFunctionDeclaration(node) && node.name) {
      // Hoisted under another name, so that even its own calls see a later definition.
      const { text } = node.name;
      this.prologue += `${this.slot(text)} = ${HOOKS}.named(${text}$cell, ${quote(text)}); ${this.declare([text])}; `;
      this.replace(node.name, `${text}$cell`);
      ts.forEachChild(node, (child) => (child === node.name ? undefined : this.visit(child, false)));
    } else if (ts.isClassDeclaration(node) && node.name) {
      const { text } = node.name;
      this.insert(node.getStart(), `${this.slot(text)} = ${HOOKS}.named(`);
      this.visit(node, false);
      this.insert(node.end, `, ${quote(text)}); ${this.declare([text])};`);
    } else if (isLast && ts.isExpressionStatement(node)) {
      this.insert(node.getStart(), "return [(");
      this.visit(node, true);
      this.insert(node.expression.end, ")]");
    } else {
      this.visit(node, true);
    }
  }

  private variableList(list: TS.VariableDeclarationList): void {
    const inStatement = ts.isVariableStatement(list.parent);
    this.replace(list.getFirstToken()!, inStatement ? "void (" : "");
    for (const variable of list.declarations) {
      this.visit(variable, true);
      const reached = this.declare(boundNames(variable.name));
      if (list.parent.parent === this.file && inStatement) {
        // A bare `let x` starts afresh, but a bare `var x` keeps any value that x has.
        const isReset = !variable.initializer && (list.flags & ts.NodeFlags.BlockScoped || standsForEnum(variable));
        this.insert(variable.end, `${isReset ? " = void 0" : ""}, ${reached}`);
      } else {
        this.prologue += `${reached}; `;
      }
    }
    if (inStatement) this.insert(list.end, ")");
  }

  private visit(node: TS.Node, topLevel: boolean): void {
    const children = (): void => {
      const inner = topLevel && !ts.isFunctionLike(node) && !ts.isClassLike(node);
      ts.forEachChild(node, (child) => this.visit(child, inner));
    };
    if (ts.isIdentifier(node)) {
      if (this.reserved.has(node.text) && isVariableName(node)) this.uses.push(node);
    } else if (topLevel && ts.isVariableDeclarationList(node) && this.outlivesCell(node)) {
      this.variableList(node);
    } else if (ts.isAwaitExpression(node)) {
      this.insert(node.expression.getStart(), ` ${HOOKS}.wait(`);
      children();
      this.insert(node.end, ")");
    } else if (topLevel && ts.isIterationStatement(node, false)) {
      const waits = ts.isForOfStatement(node) && node.awaitModifier;
      this.insert(
        node.statement.getStart(),
        waits ? `{ if (${HOOKS}.abandoned) return; ` : `{ ${HOOKS}.checkpoint(); `,
      );
      children();
      this.insert(node.statement.end, "}");
    } else if (node.kind === ts.SyntaxKind.ImportKeyword) {
      this.replace(node, `${HOOKS}.import`);
    } else if (ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword) {
      this.replace(node, `${HOOKS}.meta`);
    } else {
      children();
    }
  }

  private outlivesCell({ flags, parent }: TS.VariableDeclarationList): boolean {
    return !(flags & ts.NodeFlags.BlockScoped) || (ts.isVariableStatement(parent) && parent.parent === this.file);
  }
}

function isBareExport(node: TS.Node): boolean {
  return ts.isExportDeclaration(node) && !node.moduleSpecifier;
}

/** Rewrites a cell. A variable with a `reserved` name is stored under a private one, to leave Node's own global alone. */
export function rewrite(
  javascript: string,
  reserved: ReadonlySet<string>,
  declaredEarlier: (name: string) => boolean,
): Rewrite {
  const rewriter = new Rewriter(parse(javascript, "cell.js"), reserved);
  rewriter.run(declaredEarlier);
  return { prologue: rewriter.prologue, edits: rewriter.edits, variables: [...rewriter.variables] };
}
