import Module, { createRequire, isBuiltin } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as cqct from "../cqct/index.js";
import * as library from "../index.js";
import { compiledFile } from "../support/package-files.js";

type Exports = Record<string, unknown>;
type Importer = (specifier: string, options?: unknown) => Promise<Exports>;

let hooksRegistered = false;

/** A module that gives these very exports. Loading their files again would make a second copy of every class. */
function urlOf(name: string, exports: Exports): [name: string, url: string] {
  Object.defineProperty(globalThis, Symbol.for(name), { value: exports, configurable: true });
  const source = `export const { ${Object.keys(exports).join(", ")} } = globalThis[Symbol.for("${name}")];`;
  return [name, `data:text/javascript,${encodeURIComponent(source)}`];
}

/** The hooks cost a thread, so they wait for the first import that may need them. */
function registerHooks(): void {
  if (hooksRegistered) return;
  const data = new Map([urlOf("seicento", library), urlOf("seicento/cqct", cqct)]);
  Module.register(compiledFile("session/module-hooks.js"), { data });
  process.setSourceMapsEnabled(true);
  hooksRegistered = true;
}

/** Loads modules for cells, as if each cell were a file in the working directory. */
export class Modules {
  readonly folder = process.cwd();
  private readonly path = join(this.folder, "[cell]");
  readonly url = pathToFileURL(this.path).href;
  readonly require: NodeJS.Require;
  private readonly importer: Importer;

  constructor() {
    const require = createRequire(this.path);
    this.require = Object.assign((name: string) => (name === "seicento" ? library : require(name)), require);
    // Only code compiled as a module can use `import()` without an experimental flag.
    const module = new Module(this.path) as Module & { _compile(code: string, path: string): void };
    module._compile("module.exports = (specifier, options) => import(specifier, options);", this.path);
    this.importer = module.exports as Importer;
  }

  async import(specifier: string, options?: unknown): Promise<Exports> {
    if (specifier === "seicento") return library;
    if (!isBuiltin(specifier)) registerHooks();
    return this.importer(specifier, options);
  }
}
