// Drops edited CommonJS helpers from Node's cache, so that the next `import` or `require` loads them afresh.
import Module from "node:module";
import { isHelper, LoadedFiles } from "./stale-files.js";

type Loadable = Module & { load(file: string): void };

const loaded = new LoadedFiles();
let isWatching = false;

/** Notes each helper as it loads. That may be long after its importer did, and it may be edited straight afterwards. */
function watchLoads(): void {
  isWatching = true;
  const prototype = Module.prototype as Loadable;
  const { load } = prototype;
  prototype.load = function (this: Loadable, file: string): void {
    // A native add-on cannot be loaded twice.
    if (isHelper(file) && !file.endsWith(".node")) loaded.add(file);
    // An ES module that made its own `require` is in no cache, and is known only as a parent.
    if (this.parent?.filename) loaded.link(this.parent.filename, file);
    load.call(this, file);
  };
}

/** Removes from `cache` the helpers that were edited and those that require them, and gives their paths. */
export function dropEditedHelpers(cache: NodeJS.Require["cache"]): string[] {
  if (!isWatching) watchLoads();
  const edited = loaded.edited();
  if (edited.length === 0) return [];
  for (const [file, module] of Object.entries(cache))
    for (const child of module?.children ?? []) loaded.link(file, child.filename);
  const stale = [...loaded.forget(edited)].filter(isHelper);
  for (const file of stale) Reflect.deleteProperty(cache, file);
  return stale;
}
