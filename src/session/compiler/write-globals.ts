// A build step: writes the declarations of the cell globals, for the session and for editors that check cells themselves.
import { readFileSync, writeFileSync } from "node:fs";
import { distFolder, globalsPath } from "./globals.js";
import { parse } from "./syntax.js";
import { ts } from "./typescript.js";

function exportedNames(): string[] {
  const path = `${distFolder}/index.d.ts`;
  const options = { noLib: true, types: [], moduleResolution: ts.ModuleResolutionKind.Bundler };
  const host = ts.createCompilerHost(options);
  const index = parse(readFileSync(path, "utf8"), path);
  const hasStar = index.statements.some((statement) => ts.isExportDeclaration(statement) && !statement.exportClause);
  // Only `export *` needs the other files read.
  const program = ts.createProgram([path], { ...options, noResolve: !hasStar }, host);
  const checker = program.getTypeChecker();
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)!)!).map(({ name }) => name);
}

/** A declaration file that makes a global of every value and type that the library exports. */
function globalDeclarations(): string {
  return `// The globals of a Seicento cell. Generated from index.d.ts.
// @ts-nocheck
import * as seicento from "./index.js";

declare global {
${exportedNames()
  .map((name) => `  export import ${name} = seicento.${name};\n`)
  .join("")}
  /** Asks for a line of text and waits for it. With \`password\`, what is typed is hidden. */
  function input(prompt?: string, options?: { password?: boolean }): string;
  /** Shows a one-screen guide or, given a function, class, object or name, its documentation. */
  function help(subject?: unknown): void;
}
`;
}

writeFileSync(globalsPath, globalDeclarations());
