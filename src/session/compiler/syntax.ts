import type TS from "typescript";
import { ts } from "./typescript.js";

const jsDocParsingMode = ts.JSDocParsingMode.ParseNone;

/** Parses `text` as the kind of file that `name` ends in. */
export function parse(text: string, name = "cell.ts"): TS.SourceFile {
  return ts.createSourceFile(name, text, { languageVersion: ts.ScriptTarget.ESNext, jsDocParsingMode }, true);
}

/** The errors the parser found. */
export function syntaxErrors(file: TS.SourceFile): TS.DiagnosticWithLocation[] {
  return (file as unknown as { parseDiagnostics: TS.DiagnosticWithLocation[] }).parseDiagnostics;
}

/** The variables that a name or a destructuring pattern declares. */
export function boundNames(name: TS.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  return [...name.elements].flatMap((element) => (ts.isBindingElement(element) ? boundNames(element.name) : []));
}

/** What an import binds: each local name with the export it stands for, or null for the whole module. */
export function importedNames({ importClause }: TS.ImportDeclaration): [local: string, exported: string | null][] {
  const names: [string, string | null][] = importClause?.name ? [[importClause.name.text, "default"]] : [];
  const bindings = importClause?.namedBindings;
  if (!bindings) return names;
  if (ts.isNamespaceImport(bindings)) return [...names, [bindings.name.text, null]];
  for (const { name, propertyName } of bindings.elements) names.push([name.text, (propertyName ?? name).text]);
  return names;
}

/** `node` and all that is inside it, each before its own children. */
export function descendants(node: TS.Node, found: TS.Node[] = []): TS.Node[] {
  found.push(node);
  ts.forEachChild(node, (child) => void descendants(child, found));
  return found;
}

/** The innermost node that holds the character at `offset`. */
export function nodeAt(node: TS.Node, offset: number): TS.Node {
  const holds = (child: TS.Node): TS.Node | undefined =>
    child.getStart() <= offset && offset < child.end ? child : undefined;
  const child = ts.forEachChild(node, holds);
  return child ? nodeAt(child, offset) : node;
}

/** Whether `node` is what an assignment stores to. */
export function isAssigned(node: TS.Node): boolean {
  const { parent } = node;
  if (!parent || !ts.isBinaryExpression(parent) || parent.left !== node) return false;
  const { kind } = parent.operatorToken;
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}

/** Where the statements that begin on the first line of `code` end. */
export function endOfFirstLine(code: string): number {
  const { statements } = parse(code);
  const next = statements.findIndex((statement) => code.slice(0, statement.getStart()).includes("\n"));
  return next < 0 ? (statements.at(-1)?.end ?? 0) : (statements[next - 1]?.end ?? 0);
}

function endsInObject(file: TS.SourceFile): boolean {
  const last = file.statements.at(-1);
  if (syntaxErrors(file).length > 0 || !last || !ts.isExpressionStatement(last)) return false;
  if (!ts.isParenthesizedExpression(last.expression)) return false;
  const object = last.expression.expression;
  return (
    ts.isObjectLiteralExpression(object) &&
    !object.properties.some((member) => ts.isShorthandPropertyAssignment(member) && member.objectAssignmentInitializer)
  );
}

/** A cell as the compiler should see it. Its lines are those of the original. */
export interface ParsedCell {
  file: TS.SourceFile;
  originalOffset(offset: number): number;
}

/** Parses a cell, reading a trailing `{a: 1}` as an object and ignoring `export`, since every name is kept anyway. */
export function parseCell(code: string): ParsedCell {
  let file = parse(code);
  for (const statement of file.statements) {
    const [first, second] = (ts.canHaveModifiers(statement) && ts.getModifiers(statement)) || [];
    if (first?.kind !== ts.SyntaxKind.ExportKeyword || second?.kind === ts.SyntaxKind.DefaultKeyword) continue;
    code = code.slice(0, first.getStart()) + ";".padEnd(first.getWidth()) + code.slice(first.end);
  }
  if (code !== file.text) file = parse(code);
  for (const block of file.statements.filter(ts.isBlock)) {
    const start = block.getStart();
    const wrapped = parse(`${code.slice(0, start)};(${code.slice(start).trimEnd().replace(/;$/, "")}\n)`);
    if (endsInObject(wrapped)) {
      return { file: wrapped, originalOffset: (offset) => (offset > start ? Math.max(start, offset - 2) : offset) };
    }
  }
  return { file, originalOffset: (offset) => offset };
}
