// Takes the types out of a cell.
import type TS from "typescript";
import { hasTypes, internals, printWithSourceMap } from "./internals.js";
import { descendants } from "./syntax.js";
import { ts } from "./typescript.js";

/** A cell's JavaScript, and the source map that leads back to its TypeScript. */
export interface Transpiled {
  javascript: string;
  sourceMap: string;
}

const compilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.ESNext,
  newLine: ts.NewLineKind.LineFeed,
  verbatimModuleSyntax: true,
  removeComments: true,
  sourceMap: true,
};

const printer = ts.createPrinter(compilerOptions);

/** Syntax that takes more than erasing types: a checker to work out values, or a rewrite for an older JavaScript. */
const TRANSLATED = new Set([
  ts.SyntaxKind.ClassDeclaration,
  ts.SyntaxKind.ClassExpression,
  ts.SyntaxKind.Decorator,
  ts.SyntaxKind.EnumDeclaration,
  ts.SyntaxKind.ModuleDeclaration,
  ts.SyntaxKind.ImportDeclaration,
  ts.SyntaxKind.ImportEqualsDeclaration,
  ts.SyntaxKind.ExportAssignment,
  ts.SyntaxKind.ExportDeclaration,
  ts.SyntaxKind.ExportKeyword,
  ts.SyntaxKind.MetaProperty,
]);

function isTranslated(node: TS.Node): boolean {
  return TRANSLATED.has(node.kind) || (ts.isVariableDeclarationList(node) && Boolean(node.flags & ts.NodeFlags.Using));
}

/** Runs the whole compiler, which makes a program and a checker for the purpose. */
export function translate(file: TS.SourceFile): Transpiled {
  const jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  const { outputText, sourceMapText } = ts.transpileModule(file.text, { jsDocParsingMode, compilerOptions });
  return { javascript: outputText, sourceMap: sourceMapText! };
}

/** Gives what `translate` does. For most cells one of the compiler's passes is enough, in a tenth of the time. */
export function transpile(file: TS.SourceFile): Transpiled {
  if (descendants(file).some(isTranslated)) return translate(file);
  if (!hasTypes(file)) return printWithSourceMap(printer, file);
  const erased = ts.transform(file, [internals.transformTypeScript], compilerOptions);
  const printed = printWithSourceMap(printer, erased.transformed[0]);
  erased.dispose();
  return printed;
}
