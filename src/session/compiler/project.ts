import { readFileSync, statSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, posix } from "node:path";
import type TS from "typescript";
import { distFolder, globalsPath } from "./globals.js";
import { internals, nestIn } from "./internals.js";
import { ts } from "./typescript.js";

const forwardSlashes = (path: string): string => path.replaceAll("\\", "/");
const nodeTypes = forwardSlashes(dirname(createRequire(import.meta.url).resolve("@types/node/package.json")));

/** Node 20 has these parts of ES2024, and later versions have nearly all that TypeScript knows of. */
const libraries =
  parseInt(process.versions.node) >= 22
    ? ["esnext"]
    : ["es2023", "es2024.arraybuffer", "es2024.regexp", "es2024.sharedmemory", "es2024.string"];

const options: TS.CompilerOptions = {
  target: ts.ScriptTarget.ESNext,
  lib: libraries.map((name) => `lib.${name}.d.ts`),
  libReplacement: false,
  module: ts.ModuleKind.ESNext,
  moduleDetection: ts.ModuleDetectionKind.Force,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  customConditions: ["node"],
  paths: { seicento: [`${distFolder}/index.d.ts`], "seicento/*": [`${distFolder}/*/index.d.ts`] },
  types: [],
  typeRoots: [dirname(nodeTypes)],
  allowImportingTsExtensions: true,
  allowJs: true,
  esModuleInterop: true,
  resolveJsonModule: true,
  jsx: ts.JsxEmit.React,
  skipLibCheck: true,
  declaration: true,
  emitDeclarationOnly: true,
  newLine: ts.NewLineKind.LineFeed,
};

/** Declarations that are read only once a cell needs them. Node's outweigh all the other files. */
const optionalRoots = { library: globalsPath, node: `${nodeTypes}/index.d.ts` };

/** A set of declarations that a cell may need. */
export type Part = keyof typeof optionalRoots;

/** Stands in for Node's types until they are read, so that a cell which only prints need not wait for them. */
const PRINTING = 'declare var console: Record<"log" | "warn" | "error", (...data: any[]) => void>;\n';

/** The text of a cell, and of the declarations that it is checked against. */
export interface CellTexts {
  cell: string;
  /** What earlier cells declared. */
  earlier: string;
  /** Global declarations that are made for this cell alone, such as those of a target's structs. */
  generated: string;
}

/** A cell in a program of its own. */
export interface LoadedCell {
  program: TS.Program;
  checker: TS.TypeChecker;
  file: TS.SourceFile;
  generated: TS.SourceFile;
}

/** The files that cells are checked against. Each is parsed once. */
export class Project {
  /** Where imports are resolved from. */
  folder = forwardSlashes(process.cwd());
  private readonly parts = new Set<Part>();
  private readonly host: TS.CompilerHost;
  private readonly files = new Map<string, { file: TS.SourceFile | undefined; version: number }>();
  private readonly fixedFolders = [distFolder, nodeTypes, dirname(ts.getDefaultLibFilePath(options))].map(
    (folder) => `${forwardSlashes(folder)}/`,
  );
  private readonly resolutions = ts.createModuleResolutionCache(this.folder, (path) => path, options);
  private inMemory = new Map<string, string>();
  private previous: TS.Program | undefined;

  constructor() {
    const host = ts.createCompilerHost(options);
    this.host = {
      ...host,
      // Doc comments are a third of the parsing, and are found in the text when help is asked for.
      jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
      getCurrentDirectory: () => this.folder,
      getModuleResolutionCache: () => this.resolutions,
      getSourceFile: (path, settings) => this.file(path, settings),
      resolveModuleNameLiterals: (names, importer) => names.map(({ text }) => this.resolve(text, importer, host)),
    };
  }

  /** Resolves imports from `folder` from now on. */
  moveTo(folder: string): void {
    this.folder = forwardSlashes(folder);
    this.forgetResolutions();
  }

  /** Looks for imported modules afresh next time, since they may have been installed or moved. */
  forgetResolutions(): void {
    this.resolutions.clear();
    this.previous = undefined;
  }

  /** Includes `part` from now on, and says whether it was missing. */
  include(part: Part): boolean {
    return this.parts.size < this.parts.add(part).size;
  }

  /** Parses Node's types a file at a time, so that whoever waits for the compiler need not wait for them all. */
  *prepareNodeTypes(): Generator<void> {
    const settings = { languageVersion: ts.ScriptTarget.ESNext, jsDocParsingMode: this.host.jsDocParsingMode };
    const paths = new Set([optionalRoots.node]);
    for (const path of paths) {
      const file = this.file(path, { ...settings, impliedNodeFormat: ts.ModuleKind.CommonJS });
      if (!file) continue;
      internals.bindSourceFile(file, options);
      for (const { fileName } of file.referencedFiles) paths.add(posix.join(posix.dirname(path), fileName));
      yield;
    }
  }

  /** Makes the program for a cell. */
  load({ cell, earlier, generated }: CellTexts): LoadedCell {
    this.inMemory = new Map([
      [`${distFolder}/[generated].d.ts`, (this.parts.has("node") ? "" : PRINTING) + generated],
      [posix.join(this.folder, "[earlier].d.ts"), `export {};\n${earlier}`],
      [posix.join(this.folder, "[cell].ts"), cell],
    ]);
    const roots = [...this.inMemory.keys()];
    for (const root of roots) this.files.delete(root);
    const rootNames = [...Array.from(this.parts, (part) => optionalRoots[part]), ...roots];
    const program = ts.createProgram({ rootNames, options, host: this.host, oldProgram: this.previous });
    this.previous = program;
    const checker = program.getTypeChecker();
    const files = roots.map((root) => program.getSourceFile(root)!);
    nestIn(files[2], files[1]);
    return { program, checker, generated: files[0], file: files[2] };
  }

  private resolve(name: string, importer: string, host: TS.CompilerHost): TS.ResolvedModuleWithFailedLookupLocations {
    // Node's own modules are declared, not found: looking in every node_modules for each only costs time.
    if (isBuiltin(name)) return { resolvedModule: undefined };
    if (!importer.startsWith(`${distFolder}/`) || !/^\.\.?\/.*\.js$/.test(name))
      return ts.resolveModuleName(name, importer, options, host, this.resolutions);
    const resolvedFileName = posix.join(posix.dirname(importer), name.replace(/\.js$/, ".d.ts"));
    return { resolvedModule: { resolvedFileName, extension: ts.Extension.Dts } };
  }

  private file(path: string, settings: TS.ScriptTarget | TS.CreateSourceFileOptions): TS.SourceFile | undefined {
    const isShipped = path.endsWith(".d.ts") && this.fixedFolders.some((folder) => path.startsWith(folder));
    const isFixed = isShipped || this.inMemory.has(path);
    const version = isFixed ? 0 : (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? -1);
    const known = this.files.get(path);
    if (known?.version === version) return known.file;
    const text = this.inMemory.get(path) ?? ts.sys.readFile(path);
    const file = text === undefined ? undefined : ts.createSourceFile(path, text, settings);
    this.files.set(path, { file, version });
    return file;
  }
}

/** The names that the library makes global. */
export function libraryNames(): Set<string> {
  const declared = readFileSync(globalsPath, "utf8").matchAll(/^ {2}(?:export import|function) (\w+)/gm);
  return new Set(Array.from(declared, ([, name]) => name));
}
