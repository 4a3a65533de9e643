import Module, { createRequire, isBuiltin } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import * as cqct from "../cqct/index.js";
import * as library from "../index.js";
import * as linux from "../linux/index.js";
import { compiledFile } from "../support/package-files.js";
import { dropEditedHelpers } from "./commonjs-cache.js";
import type { HookData } from "./module-hooks.js";

type Exports = Record<string, unknown>;
type Importer = (specifier: string, options?: unknown) => Promise<Exports>;

let toHooks: MessagePort | null = null;

/** A module that gives these very exports. Loading their files again would make a second copy of every class. */
function urlOf(name: string, exports: Exports): [name: string, url: string] {
  Object.defineProperty(globalThis, Symbol.for(name), { value: exports, configurable: true });
  const source = `export const { ${Object.keys(exports).join(", ")} } = globalThis[Symbol.for("${name}")];`;
  return [name, `data:text/javascript,${encodeURIComponent(source)}`];
}

/** The hooks cost a thread, so they wait for the first import that may need them. */
function registerHooks(): void {
  if (toHooks) return;
  const { port1, port2 } = new MessageChannel();
  const entryPoints = new Map([
    urlOf("seicento", library),
    urlOf("seicento/cqct", cqct),
    urlOf("seicento/linux", linux),
  ]);
  const data: HookData = { entryPoints, staleCommonJs: port2 };
  Module.register(compiledFile("session/module-hooks.js"), { data, transferList: [port2] });
  process.setSourceMapsEnabled(true);
  toHooks = port1;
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
    this.require = Object.assign((name: string) => {
      if (name === "seicento") return library;
      if (!isBuiltin(name)) this.dropEdited();
      return require(name);
    }, require);
    // Only code compiled as a module can use `import()` without an experimental flag.
    const module = new Module(this.path) as Module & { _compile(code: string, path: string): void };
    module._compile("module.exports = (specifier, options) => import(specifier, options);", this.path);
    this.importer = module.exports as Importer;
  }

  async import(specifier: string, options?: unknown): Promise<Exports> {
    if (specifier === "seicento") return library;
    if (!isBuiltin(specifier)) {
      registerHooks();
      this.dropEdited();
    }
    return this.importer(specifier, options);
  }

  private dropEdited(): void {
    const stale = dropEditedHelpers(this.require.cache);
    if (stale.length > 0) toHooks?.postMessage(stale);
  }
}
