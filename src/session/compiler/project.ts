import { statSync } from "node:fs";
import { dirname } from "node:path";
import type TS from "@tslab/typescript-for-tslab";
import { distFolder, globalDeclarations, globalsPath } from "./globals.js";
import { ts, tslabRequire } from "./typescript.js";

const nodeTypes = dirname(tslabRequire.resolve("@types/node/package.json"));

const cellOptions: TS.CompilerOptions = {
  lib: ["lib.es2023.d.ts"],
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  customConditions: ["node"],
  allowImportingTsExtensions: true,
  paths: { seicento: [`${distFolder}/index.d.ts`], "seicento/cqct": [`${distFolder}/cqct/index.d.ts`] },
  types: ["node"],
  typeRoots: [dirname(nodeTypes)],
  checkJs: false,
  experimentalDecorators: false,
  disableTopLevelAwait: false,
};

const { bindSourceFile } = ts as unknown as { bindSourceFile(file: TS.SourceFile, options: TS.CompilerOptions): void };

/** The files a cell is checked against. Each is parsed once, and a program is made only when one is asked for. */
export class Project {
  private readonly options: TS.CompilerOptions;
  private readonly host: TS.CompilerHost;
  private readonly files = new Map<string, { file: TS.SourceFile | undefined; version: number }>();
  private readonly fixedFolders: string[];
  private previous: TS.Program | undefined;
  private current: TS.Program | undefined;

  /** `roots` are the files that exist only in memory, which `read` supplies along with all others. */
  constructor(
    private readonly roots: string[],
    options: TS.CompilerOptions,
    private readonly read: (path: string) => string | undefined,
  ) {
    this.options = { ...options, ...cellOptions };
    this.host = { ...ts.createCompilerHost(this.options), getSourceFile: (path) => this.file(path) };
    const folders = [distFolder, nodeTypes, dirname(ts.getDefaultLibFilePath(this.options))];
    this.fixedFolders = folders.map((folder) => `${folder.replaceAll("\\", "/")}/`);
  }

  /** Notes that the files in memory have new text. */
  refresh(): void {
    for (const root of this.roots) this.files.delete(root);
    this.current = undefined;
  }

  /** Looks for imported modules afresh next time, since a missing one may have been installed by then. */
  forgetResolutions(): void {
    this.previous = undefined;
  }

  /** A file with its symbols bound. */
  boundFile(path: string): TS.SourceFile {
    const file = this.file(path)!;
    bindSourceFile(file, this.options);
    return file;
  }

  program(): TS.Program {
    this.current ??= ts.createProgram([globalsPath, ...this.roots], this.options, this.host, this.previous);
    return (this.previous = this.current);
  }

  private file(path: string): TS.SourceFile | undefined {
    const fixed = this.roots.includes(path) || this.fixedFolders.some((folder) => path.startsWith(folder));
    const version = fixed ? 0 : (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? -1);
    const known = this.files.get(path);
    if (known?.version === version) return known.file;
    const text = path === globalsPath ? globalDeclarations() : this.read(path);
    const file = text === undefined ? undefined : ts.createSourceFile(path, text, ts.ScriptTarget.ES2022);
    this.files.set(path, { file, version });
    return file;
  }
}
