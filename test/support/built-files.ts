// Tests import from src/, so that editors lead to the source, and get the files that the build made of it. Node loads
// those several times as fast as Vite can compile them again, and they are what users run.
import path from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin } from "vite";

const inProject = (folder: string) => fileURLToPath(new URL(`../../${folder}/`, import.meta.url));
const [SOURCE, BUILT] = [inProject("src"), inProject("dist")];
/** The extension is built only as one bundle, for the browser. */
const EXTENSION = inProject("src/lab");

/** Matches the files that Node is to load by itself. */
export const BUILT_FILES = /[\\/]dist[\\/]/;

/** Turns each import of a file in src/ into one of the same file in dist/. */
export function useBuiltFiles(): Plugin {
  return {
    name: "use-built-files",
    enforce: "pre",
    resolveId(name, importer) {
      if (!importer || !name.startsWith(".")) return null;
      const file = path.resolve(path.dirname(importer), name);
      return file.startsWith(SOURCE) && !file.startsWith(EXTENSION) ? BUILT + file.slice(SOURCE.length) : null;
    },
  };
}
