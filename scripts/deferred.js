// Keeps parts of the library out of its main bundle until they are first called. Loading takes time for every function
// in a bundle, even one that never runs.
import { pathToFileURL } from "node:url";
import { inProject } from "./project.js";

/** Each exports only plain functions. Nothing that it alone imports may have to run before one of them is called. */
const DEFERRED = [
  "analysis/diagnosis/kernel-panic",
  "display/process/kernel-summary",
  "domain/names/names",
  "targets/gdb/connect",
  "targets/gdb/launch",
  "targets/gdb/open-target",
  "targets/vmcore/kernel-target",
].map((name) => inProject("dist", `${name}.js`));

const STAND_IN = "?stand-in";

/** Code for a function that gives the module at `file`, which is put in a chunk of its own. */
export const loaderOf = (file) => `() => loadChunk(import(${JSON.stringify(file)}))`;

/** A module whose functions call those of the real one. */
async function standInFor(file) {
  const lines = [`const load = ${loaderOf(file)};`, "let real;"];
  for (const [name, value] of Object.entries(await import(pathToFileURL(file)))) {
    if (!/^function/.test(value) || Object.keys(value).length > 0)
      throw new Error(`${file} cannot be deferred, since ${name} is not a plain function`);
    lines.push(`export function ${name}(...args) { return (real ??= load()).${name}(...args); }`);
    lines.push(`Object.defineProperty(${name}, "length", { value: ${value.length} });`);
  }
  return lines.join("\n");
}

/** A plugin for a CommonJS bundle. The bundler splits at `import()`, which then becomes a synchronous `require`. */
export const deferring = {
  name: "deferring",
  async resolveId(source, importer, { kind }) {
    if (kind !== "import-statement" || !source.startsWith(".")) return null;
    const { id } = await this.resolve(source, importer);
    return DEFERRED.includes(id) ? id + STAND_IN : id;
  },
  load: (id) => (id.endsWith(STAND_IN) ? standInFor(id.slice(0, -STAND_IN.length)) : null),
  renderChunk(code) {
    const direct = code.replace(
      /loadChunk\(Promise\.resolve\(\)\.then\(\(\) => (require\("[^"]+"\)[\w$.]*)\)\)/g,
      "$1",
    );
    if (direct.includes("loadChunk("))
      throw new Error("The bundler has written an import() in a way that is not known");
    return direct;
  },
};
