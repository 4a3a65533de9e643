import Module, { createRequire, isBuiltin } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as library from "../index.js";

type Exports = Record<string, unknown>;
type Importer = (specifier: string, options?: unknown) => Promise<Exports>;

let hooksRegistered = false;

/** The hooks cost a thread, so they wait for the first import that may need them. */
function registerHooks(): void {
  if (hooksRegistered) return;
  Module.register(new URL("../../dist/session/module-hooks.js", import.meta.url));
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
