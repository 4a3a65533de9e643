import { statSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname } from "node:path";
import type TS from "@tslab/typescript-for-tslab";
import { distFolder, globalsPath } from "./globals.js";
import { ts, tslabRequire } from "./typescript.js";

const nodeTypes = dirname(tslabRequire.resolve("@types/node/package.json"));

const cellOptions: TS.CompilerOptions = {
  lib: ["lib.es2023.d.ts"],
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  customConditions: ["node"],
  allowImportingTsExtensions: true,
  paths: { seicento: [`${distFolder}/index.d.ts`], "seicento/cqct": [`${distFolder}/cqct/index.d.ts`] },
  types: [],
  typeRoots: [dirname(nodeTypes)],
  checkJs: false,
  experimentalDecorators: false,
  disableTopLevelAwait: false,
};

/** Stands in for Node's types until they are read, so that a cell which only prints need not wait for them. */
const printing = {
  path: `${distFolder}/printing.d.ts`,
  text: 'declare var console: Record<"log" | "warn" | "error", (...data: any[]) => void>;',
};

const { bindSourceFile } = ts as unknown as { bindSourceFile(file: TS.SourceFile, options: TS.CompilerOptions): void };

function withoutDocumentation(text: string | undefined): string | undefined {
  return text?.replace(/^[ \t]*\/\*\*[^]*?\*\//gm, "");
}

/** The files a cell is checked against. Each is parsed once, and a program is made only when one is asked for. */
export class Project {
  private options: TS.CompilerOptions;
  private readonly host: TS.CompilerHost;
  private readonly files = new Map<string, { file: TS.SourceFile | undefined; version: number }>();
  private readonly fixedFolders: string[];
  private readonly resolutions = ts.createModuleResolutionCache(process.cwd(), (path) => path);
  private previous: TS.Program | undefined;
  private current: TS.Program | undefined;
  private documented = false;

  /** `roots` are the files that exist only in memory, which `read` supplies along with all others. */
  constructor(
    private readonly roots: string[],
    options: TS.CompilerOptions,
    private readonly read: (path: string) => string | undefined,
  ) {
    this.options = { ...options, ...cellOptions };
    const host = ts.createCompilerHost(this.options);
    this.host = {
      ...host,
      getSourceFile: (path) => this.file(path),
      // Node's own modules are declared, not found: looking in every node_modules for each only costs time.
      resolveModuleNameLiterals: (names, importer) =>
        names.map(({ text }) =>
          isBuiltin(text)
            ? { resolvedModule: undefined }
            : ts.resolveModuleName(text, importer, this.options, host, this.resolutions),
        ),
    };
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

  /** Includes Node's types from now on, and says whether they were missing. They outweigh all the other files. */
  includeNodeTypes(): boolean {
    if (this.options.types!.length > 0) return false;
    this.options = { ...this.options, types: ["node"] };
    this.previous = this.current = undefined;
    return true;
  }

  /** Reads the libraries' doc comments from now on. They are a third of the parsing, and checking needs none. */
  readDocumentation(): void {
    if (this.documented) return;
    this.documented = true;
    this.files.clear();
    this.previous = this.current = undefined;
  }

  /** A file with its symbols bound. */
  boundFile(path: string): TS.SourceFile {
    const file = this.file(path)!;
    bindSourceFile(file, this.options);
    return file;
  }

  program(): TS.Program {
    this.resolutions.clear();
    this.current ??= ts.createProgram(
      [globalsPath, ...this.standIns(), ...this.roots],
      this.options,
      this.host,
      this.previous,
    );
    return (this.previous = this.current);
  }

  /** The stand-in is right only for plain calls. Any other use of `console` is an error, which brings in Node's types. */
  private standIns(): string[] {
    if (this.options.types!.length > 0) return [];
    const otherUse = /\bconsole\b(?!\.(log|warn|error)\()/;
    return this.roots.some((root) => otherUse.test(this.read(root) ?? "")) ? [] : [printing.path];
  }

  private isFixed(path: string): boolean {
    return path.endsWith(".d.ts") && this.fixedFolders.some((folder) => path.startsWith(folder));
  }

  private file(path: string): TS.SourceFile | undefined {
    const fixed = this.roots.includes(path) || this.isFixed(path);
    const version = fixed ? 0 : (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? -1);
    const known = this.files.get(path);
    if (known?.version === version) return known.file;
    const whole = path === printing.path ? printing.text : this.read(path);
    const text = this.documented || !this.isFixed(path) ? whole : withoutDocumentation(whole);
    const file = text === undefined ? undefined : ts.createSourceFile(path, text, ts.ScriptTarget.ES2022);
    this.files.set(path, { file, version });
    return file;
  }
}
