import { readFileSync, statSync } from "node:fs";
import { isBuiltin } from "node:module";
import { posix } from "node:path";
import type TS from "typescript";
import { HIDDEN_DECLARATIONS } from "./annotations.js";
import { restoreBoundFile } from "./bound-files.js";
import { cached } from "../../support/lazy.js";
import { distFolder, globalsPath } from "./globals.js";
import { nestIn } from "./internals.js";
import { forwardSlashes, isShipped, optionalRoots, options, type Part } from "./options.js";
import { type CellTexts, type LoadedCell, type Resolver, SharedProgram } from "./shared-program.js";
import { ts } from "./typescript.js";

/** Stands in for Node's types until they are read, so that a cell which only prints need not wait for them. */
const PRINTING = 'declare var console: Record<"log" | "warn" | "error", (...data: any[]) => void>;\n';

const ADDS_GLOBALS = /\bdeclare\s+(global|module)\b|\bas\s+namespace\b|<reference\b/;
const MAY_IMPORT = /\bimport\b|\bfrom\s*["']/;

/** The declarations of the language, Node and the library, which every session in a process can share. */
const shippedFiles = new Map<string, TS.SourceFile | undefined>();

type Settings = TS.ScriptTarget | TS.CreateSourceFileOptions;

function shippedFile(path: string, settings: Settings): TS.SourceFile | undefined {
  const text = ts.sys.readFile(path);
  if (text === undefined) return undefined;
  const file = restoreBoundFile(path, text);
  if (file && typeof settings === "object") file.impliedNodeFormat = settings.impliedNodeFormat;
  return file ?? ts.createSourceFile(path, text, settings);
}

/** The files that cells are checked against. Each is parsed once. */
export class Project {
  /** Where imports are resolved from. */
  folder = forwardSlashes(process.cwd());
  private readonly parts = new Set<Part>();
  private readonly host: TS.CompilerHost;
  private readonly files = new Map<string, { file: TS.SourceFile | undefined; version: number }>();
  private readonly resolutions = ts.createModuleResolutionCache(this.folder, (path) => path, options);
  private inMemory = new Map<string, string>();
  private previous: TS.Program | undefined;
  private shared: SharedProgram | undefined;
  /** What earlier cells' declarations import, where the shared program would otherwise lack it. */
  private readonly imports = new Set<string>();
  /** The files of the shared program that may be edited, and their versions. */
  private editable: [path: string, version: number][] = [];
  private readonly resolve: Resolver;

  constructor() {
    const host = ts.createCompilerHost(options);
    this.resolve = (name, importer) => this.resolveWith(host, name, importer);
    this.host = {
      ...host,
      // Doc comments are a third of the parsing, and are found in the text when help is asked for.
      jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
      getCurrentDirectory: () => this.folder,
      getModuleResolutionCache: () => this.resolutions,
      getSourceFile: (path, settings) => this.file(path, settings),
      resolveModuleNameLiterals: (names, importer) => names.map(({ text }) => this.resolve(text, importer)),
    };
  }

  /** Resolves imports from `folder` from now on. */
  moveTo(folder: string): void {
    this.folder = forwardSlashes(folder);
    this.forgetResolutions();
    this.forgetChecker();
  }

  /** Has the next cell checked by a new checker. */
  forgetChecker(): void {
    this.shared = undefined;
  }

  /** Looks for imported modules afresh next time, since they may have been installed or moved. */
  forgetResolutions(): void {
    this.resolutions.clear();
    this.previous = undefined;
    if (this.imports.size > 0) this.forgetChecker();
    this.imports.clear();
  }

  /** Includes `part` from now on, and says whether it was missing. */
  include(part: Part): boolean {
    if (this.parts.has(part)) return false;
    this.parts.add(part);
    this.forgetChecker();
    return true;
  }

  /** Gives a cell to the checker that cells share, unless it would change the program that they have in common. */
  load(texts: CellTexts): LoadedCell {
    const { cell, earlier } = texts;
    if (MAY_IMPORT.test(cell) || ADDS_GLOBALS.test(cell) || ADDS_GLOBALS.test(earlier)) return this.loadAlone(texts);
    const imported = MAY_IMPORT.test(earlier) ? ts.preProcessFile(earlier).importedFiles : [];
    const lacking = imported.map(({ fileName }) => fileName).filter((name) => this.isLacking(name));
    for (const name of lacking) this.imports.add(name);
    const isEdited = imported.length > 0 && this.editable.some(([path, version]) => this.versionOf(path) !== version);
    if (!this.shared || this.shared.isFull || lacking.length > 0 || isEdited) this.shared = this.share();
    return this.shared.admit(texts);
  }

  /** Makes a program and a checker for one cell. */
  loadAlone({ cell, earlier, generated }: CellTexts): LoadedCell {
    const { program, files } = this.programWith(generated, {
      "[earlier].d.ts": `export {};\n${earlier}`,
      "[cell].ts": cell,
    });
    const checker = program.getTypeChecker();
    nestIn(files[2], files[1]);
    return { program, checker, generated: files[0], file: files[2], isAlone: true };
  }

  private share(): SharedProgram {
    const imports = Array.from(this.imports, (name) => `import ${JSON.stringify(name)};\n`);
    const { program } = this.programWith("", { "[imports].d.ts": imports.join("") });
    const paths = program.getSourceFiles().map(({ fileName }) => fileName);
    this.editable = paths.filter((path) => !this.isFixed(path)).map((path) => [path, this.versionOf(path)]);
    return new SharedProgram(program, this.resolve);
  }

  /** Whether the shared program must be made again to have what an import of `name` means. */
  private isLacking(name: string): boolean {
    if (this.imports.has(name)) return false;
    const path = this.resolve(name, posix.join(this.folder, "[imports].d.ts")).resolvedModule?.resolvedFileName;
    if (path === undefined) return false;
    return !this.shared?.program.getSourceFile(path);
  }

  /** A program of the parts, some global declarations, and `texts`, which are files in the folder. */
  private programWith(globals: string, texts: Record<string, string>): { program: TS.Program; files: TS.SourceFile[] } {
    const printing = this.parts.has("node") ? "" : PRINTING;
    this.inMemory = new Map([[`${distFolder}/[generated].d.ts`, printing + HIDDEN_DECLARATIONS + globals]]);
    for (const [name, text] of Object.entries(texts)) this.inMemory.set(posix.join(this.folder, name), text);
    const roots = [...this.inMemory.keys()];
    for (const root of roots) this.files.delete(root);
    const rootNames = [...Array.from(this.parts, (part) => optionalRoots[part]), ...roots];
    const program = ts.createProgram({ rootNames, options, host: this.host, oldProgram: this.previous });
    this.previous = program;
    return { program, files: roots.map((root) => program.getSourceFile(root)!) };
  }

  private resolveWith(host: TS.CompilerHost, name: string, importer: string): ReturnType<Resolver> {
    // Node's own modules are declared, not found: looking in every node_modules for each only costs time.
    if (isBuiltin(name)) return { resolvedModule: undefined };
    if (!importer.startsWith(`${distFolder}/`) || !/^\.\.?\/.*\.js$/.test(name))
      return ts.resolveModuleName(name, importer, options, host, this.resolutions);
    const resolvedFileName = posix.join(posix.dirname(importer), name.replace(/\.js$/, ".d.ts"));
    return { resolvedModule: { resolvedFileName, extension: ts.Extension.Dts } };
  }

  private isFixed(path: string): boolean {
    return isShipped(path) || this.inMemory.has(path);
  }

  private versionOf(path: string): number {
    return this.isFixed(path) ? 0 : (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? -1);
  }

  private file(path: string, settings: Settings): TS.SourceFile | undefined {
    if (isShipped(path) && !this.inMemory.has(path))
      return cached(shippedFiles, path, () => shippedFile(path, settings));
    const version = this.versionOf(path);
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
