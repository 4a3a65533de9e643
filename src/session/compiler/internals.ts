// The parts of TypeScript that it exports but does not declare. They are why its version is pinned.
import type TS from "typescript";
import { ts } from "./typescript.js";

interface Internals {
  bindSourceFile(file: TS.SourceFile, options: TS.CompilerOptions): void;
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

/** The declaration file for `file`. A type that has no name there becomes `any`, where it would stop the compiler. */
export function emitDeclarations(program: TS.Program, file: TS.SourceFile): string {
  let text = "";
  const emit = program.emit as (...args: unknown[]) => void;
  const [onlyDeclarations, isForced] = [true, true];
  emit(file, (_: string, written: string) => (text = written), undefined, onlyDeclarations, undefined, isForced);
  return text;
}
