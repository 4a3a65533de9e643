// The only file that knows tslab's converter, and the reason its version is pinned. The converter checks cells, carries
// declarations, completes and describes. It takes no compiler options and rebuilds a watched project twice per cell,
// so it is given a compiler whose watcher is our `Project`. The JavaScript it would emit is not used.
import { createRequire } from "node:module";
import type TS from "@tslab/typescript-for-tslab";
import type * as Tslab from "tslab/dist/converter.js";
import type { Completions } from "../contract.js";
import { Project } from "./project.js";
import { loadPrivately, ts, tslabRequire } from "./typescript.js";

/** A compiler error in the cell or, if `file` is given, in a file it imports. */
export interface Problem {
  message: string;
  start: number;
  length: number;
  file?: { path: string; text: string };
}

/** What the compiler knows about a name. */
export interface Description {
  signature: string;
  documentation: string;
}

interface WatchHost {
  roots: string[];
  options: TS.CompilerOptions;
  system: TS.System;
  afterProgramCreate(builder: unknown): void;
}

/** What the converter puts before each cell. */
const prefixLength = `export {};${ts.sys.newLine}`.length;
const missingModule = 2307;

let project: Project;
let checking = true;
let problems: Problem[] = [];

function watch({ roots, options, system, afterProgramCreate }: WatchHost): { close(): void } {
  project = new Project(roots, options, (path) => system.readFile(path));
  const rebuild = (): void => {
    project.refresh();
    afterProgramCreate({
      getSourceFile: (path: string) => project.boundFile(path),
      getProgram: () => project.program(),
      getAllDependencies: (file: TS.SourceFile) => [file.fileName],
      emit: emitDeclarations,
    });
  };
  system.watchFile!(roots[0], () => undefined);
  system.watchFile!(roots[1], () => system.setTimeout!(rebuild, 0));
  rebuild();
  return { close: () => undefined };
}

function emitDeclarations(...[file, write, , , transformers]: Parameters<TS.Program["emit"]>): void {
  // The last argument forces output even if some type has no name here; that type becomes `any`.
  const emit = project.program().emit as (...args: unknown[]) => void;
  emit(file, write, undefined, true, { afterDeclarations: transformers?.afterDeclarations }, true);
}

function findProblems(program: TS.Program, [cell]: TS.SourceFile[]): [] {
  const isLocal = (file: TS.SourceFile): boolean =>
    !file.isDeclarationFile && !program.isSourceFileFromExternalLibrary(file);
  const diagnostics = (checking ? program.getSourceFiles().filter(isLocal) : []).flatMap((file) => [
    ...(file === cell ? [] : program.getSyntacticDiagnostics(file)),
    ...program.getSemanticDiagnostics(file),
  ]);
  if (diagnostics.some(({ code }) => code === missingModule)) project.forgetResolutions();
  problems = diagnostics.map(({ file, start = 0, length = 0, messageText }) => {
    const message = ts.flattenDiagnosticMessageText(messageText, "\n");
    if (!file || file === cell) return { message, start: start - prefixLength, length };
    return { message, start, length, file: { path: file.fileName, text: file.text } };
  });
  return [];
}

const compiler = {
  ...ts,
  __esModule: true,
  createWatchCompilerHost: (roots: string[], options: TS.CompilerOptions, system: TS.System) => ({
    roots,
    options,
    system,
  }),
  createWatchProgram: watch,
  getPreEmitDiagnosticsOfFiles: findProblems,
  transpileModule: () => ({ outputText: "" }),
};

const converterPath = tslabRequire.resolve("./converter.js");
const tslab = loadPrivately(converterPath, (name) => {
  if (name === "@tslab/typescript-for-tslab") return compiler;
  return createRequire(converterPath)(name);
}) as typeof Tslab;
const converter = tslab.createConverter();

/** Checks `code` after the `earlier` declarations, and gives the declarations in force once it has run. */
export function check(earlier: string, code: string): { problems: Problem[]; declarations: string } {
  checking = !/^\s*\/\/\s*@ts-nocheck\b/m.test(code);
  // Lacking Node's types is an error, which brings them in, except in these cases, where it would give `any`.
  if (/\b(import|globalThis)\b|@ts-/.test(code)) project.includeNodeTypes();
  const { declOutput = "" } = converter.convert(earlier, code);
  if (problems.length > 0 && project.includeNodeTypes()) return check(earlier, code);
  // The converter appends a list of exports, which is no fault of the cell's.
  return { problems: problems.filter(({ file, start }) => file || start <= code.length), declarations: declOutput };
}

/** The names that could stand at `cursor`. */
export function complete(earlier: string, code: string, cursor: number): Completions {
  project.includeNodeTypes();
  const { start, end, candidates, original } = converter.complete(earlier, code, cursor);
  const kinds = new Map(original?.entries.map(({ name, kind }) => [name, kind]));
  return { start, end, matches: candidates.map((text) => ({ text, kind: kinds.get(text) ?? "" })) };
}

/** Describes the name at `cursor`. */
export function describe(earlier: string, code: string, cursor: number): Description | null {
  project.includeNodeTypes();
  project.readDocumentation();
  const info = converter.inspect(earlier, code, cursor);
  const signature = ts
    .displayPartsToString(info?.displayParts)
    .replace(/^\(alias\) /, "")
    .replace(/\nimport .*$/, "");
  // The compiler calls a name that it does not know just "any".
  if (!signature || signature === "any") return null;
  const tags = (info.tags ?? []).map(({ name, text }) => `@${name} ${ts.displayPartsToString(text)}`);
  return { signature, documentation: [ts.displayPartsToString(info.documentation), ...tags].join("\n").trim() };
}
