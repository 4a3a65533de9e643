// The parts of TypeScript that it exports but does not declare. They are why its version is pinned.
import type TS from "typescript";
import { ts } from "./typescript.js";

interface Internals {
  bindSourceFile(file: TS.SourceFile, options: TS.CompilerOptions): void;
  createSourceMapGenerator(host: object, file: string, root: string, folder: string, options: object): object;
  createTextWriter(newLine: string): { getText(): string };
  getSetExternalModuleIndicator(options: TS.CompilerOptions): (file: TS.SourceFile) => void;
  objectAllocator: Record<string, () => new () => object>;
  transformTypeScript: TS.TransformerFactory<TS.SourceFile>;
  TransformFlags: { ContainsTypeScript: number };
  findPrecedingToken(position: number, file: TS.SourceFile): TS.Node | undefined;
  getTouchingPropertyName(file: TS.SourceFile, position: number): TS.Node;
  Completions: {
    getCompletionsAtPosition(
      host: object,
      program: TS.Program,
      log: () => void,
      file: TS.SourceFile,
      position: number,
      preferences: TS.UserPreferences,
    ): TS.CompletionInfo | undefined;
  };
  SymbolDisplay: {
    getSymbolDisplayPartsDocumentationAndSymbolKind(
      checker: TS.TypeChecker,
      symbol: TS.Symbol,
      file: TS.SourceFile,
      enclosing: TS.Node,
      location: TS.Node,
    ): { displayParts: TS.SymbolDisplayPart[] };
  };
}

/** The language service's own functions, which work on any program and so need no second copy of every file. */
export const internals = ts as unknown as Internals;

/** Makes the names of `outer` visible in `file`, which may declare them again. Both must have been bound. */
export function nestIn(file: TS.SourceFile, outer: TS.SourceFile): void {
  (file as { parent: TS.Node }).parent = outer;
}

/** Makes the empty module `scope` hold the names of `script`, for it and for other files to nest in. */
export function scopeOf(script: TS.SourceFile, scope: TS.SourceFile): TS.SourceFile {
  nestIn(script, scope);
  return Object.assign(scope, { locals: (script as { locals?: TS.SymbolTable }).locals });
}

/** Parses and binds a file, and fills in what `program` would have if the file were its own. */
export function parseGuest(program: TS.Program, path: string, text: string): TS.SourceFile {
  const options = program.getCompilerOptions();
  const file = ts.createSourceFile(path, text, {
    languageVersion: ts.ScriptTarget.ESNext,
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
    setExternalModuleIndicator: internals.getSetExternalModuleIndicator(options),
  });
  Object.assign(file, { path, resolvedPath: path, originalFileName: path });
  Object.assign(file, { imports: [], moduleAugmentations: [], ambientModuleNames: [] });
  internals.bindSourceFile(file, options);
  return file;
}

type Resolution = (file: TS.SourceFile, name: string, mode?: unknown) => object | undefined;

/** Has the checker of `program` ask `resolve` what an import means, before it asks the program. */
export function resolveImportsWith(program: TS.Program, resolve: Resolution): void {
  const host = program as unknown as { getResolvedModule: Resolution };
  const { getResolvedModule } = host;
  host.getResolvedModule = (file, name, mode) => resolve(file, name) ?? getResolvedModule(file, name, mode);
}

/** Whether `file` has any syntax that JavaScript lacks. */
export function hasTypes(file: TS.SourceFile): boolean {
  const { transformFlags } = file as unknown as { transformFlags: number };
  return Boolean(transformFlags & internals.TransformFlags.ContainsTypeScript);
}

/** Prints a file as the compiler's own emitter does. */
export function printWithSourceMap(
  printer: TS.Printer,
  file: TS.SourceFile,
): { javascript: string; sourceMap: string } {
  const writer = internals.createTextWriter("\n");
  const host = { getCurrentDirectory: () => "", getCanonicalFileName: (name: string) => name };
  const map = internals.createSourceMapGenerator(host, "cell.js", "", "", {});
  (printer as unknown as { writeFile(...args: unknown[]): void }).writeFile(file, writer, map);
  return { javascript: writer.getText(), sourceMap: String(map) };
}

/** The declaration file for `file`. A type that has no name there becomes `any`, where it would stop the compiler. */
export function emitDeclarations(program: TS.Program, file: TS.SourceFile): string {
  let text = "";
  const emit = program.emit as (...args: unknown[]) => void;
  const [onlyDeclarations, isForced] = [true, true];
  emit(file, (_: string, written: string) => (text = written), undefined, onlyDeclarations, undefined, isForced);
  return text;
}
