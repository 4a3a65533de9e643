// How cells are checked, and against which declarations.
import { createRequire } from "node:module";
import { dirname } from "node:path";
import type TS from "typescript";
import { distFolder, globalsPath } from "./globals.js";
import { ts } from "./typescript.js";

/** A path as the compiler writes it. */
export const forwardSlashes = (path: string): string => path.replaceAll("\\", "/");
const nodePackage = createRequire(import.meta.url).resolve("@types/node/package.json");
const nodeTypes = forwardSlashes(dirname(nodePackage));

/** Node 20 has these parts of ES2024, and later versions have nearly all that TypeScript knows of. */
const libraries =
  parseInt(process.versions.node) >= 22
    ? ["esnext"]
    : ["es2023", "es2024.arraybuffer", "es2024.regexp", "es2024.sharedmemory", "es2024.string"];

/** The options of every cell's program. */
export const options: TS.CompilerOptions = {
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
export const optionalRoots = { library: globalsPath, node: `${nodeTypes}/index.d.ts` };

/** A set of declarations that a cell may need. */
export type Part = keyof typeof optionalRoots;

const shippedFolders = [
  distFolder,
  nodeTypes,
  dirname(createRequire(nodePackage).resolve("undici-types/package.json")),
  dirname(ts.getDefaultLibFilePath(options)),
].map((folder) => `${forwardSlashes(folder)}/`);

/** Whether `path` declares part of the language, Node or the library, and so will not be edited. */
export function isShipped(path: string): boolean {
  return path.endsWith(".d.ts") && shippedFolders.some((folder) => path.startsWith(folder));
}
