import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parse } from "./syntax.js";
import { ts } from "./typescript.js";

/** The built package, with forward slashes as the compiler wants them. */
export const distFolder = fileURLToPath(new URL("../../../dist", import.meta.url)).replaceAll("\\", "/");

/** Where the declarations of the globals are shipped. */
export const globalsPath = `${distFolder}/globals.d.ts`;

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
export function globalDeclarations(): string {
  return `// The globals of a Seicento cell. Generated from index.d.ts.
// @ts-nocheck
import * as seicento from "./index.js";

declare global {
${exportedNames()
  .map((name) => `  export import ${name} = seicento.${name};\n`)
  .join("")}
  /** Asks for a line of text and waits for it. With \`password\`, what is typed is hidden. */
  function input(prompt?: string, options?: { password?: boolean }): string;
  /** Shows a one-screen guide. */
  function help(): void;
}
`;
}
