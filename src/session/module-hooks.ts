// Node module hooks that let cells import TypeScript and JSON files, and let any file import the running Seicento.
import { readFileSync, statSync } from "node:fs";
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";

let entryPoints = new Map<string, string>();

/** Takes the URLs that stand for the running Seicento's entry points. */
export const initialize: InitializeHook<Map<string, string>> = (urls) => {
  entryPoints = urls;
};

const isTypeScript = (url: URL): boolean => url.protocol === "file:" && /\.m?ts$/.test(url.pathname);
const isCell = (url: URL): boolean => decodeURI(url.pathname).endsWith("/[cell]");

function findFile(specifier: string, parent: URL): URL | undefined {
  const suffixed = [".ts", ".js", "/index.ts", "/index.js"].map((suffix) => specifier + suffix);
  for (const candidate of [specifier, specifier.replace(/\.(m?)js$/, ".$1ts"), ...suffixed]) {
    const url = new URL(candidate, parent);
    const status = statSync(url, { throwIfNoEntry: false });
    if (!status?.isFile()) continue;
    // A new URL makes Node load an edited file again.
    if (isTypeScript(url) || url.pathname.endsWith(".json")) url.search = `modified=${status.mtimeMs}`;
    return url;
  }
  return undefined;
}

/** Finds files the way the compiler does, with or without their extensions. */
export const resolve: ResolveHook = (specifier, context, next) => {
  const entryPoint = entryPoints.get(specifier);
  if (entryPoint) return next(entryPoint, context);
  const parent = context.parentURL?.startsWith("file:") ? new URL(context.parentURL) : undefined;
  const isLocal = parent && /^\.{0,2}\//.test(specifier) && (isCell(parent) || isTypeScript(parent));
  return next((isLocal && findFile(specifier, parent)?.href) || specifier, context);
};

/** Strips the types from TypeScript, and loads JSON with no need for an import attribute. */
export const load: LoadHook = async (href, context, next) => {
  const url = new URL(href);
  if (url.pathname.endsWith(".json") && url.searchParams.has("modified")) {
    const text = JSON.stringify(readFileSync(url, "utf8").trim());
    return { format: "module", source: `export default JSON.parse(${text});`, shortCircuit: true };
  }
  if (!isTypeScript(url)) return next(href, context);
  const { ts } = await import("./compiler/typescript.js");
  const { outputText } = ts.transpileModule(readFileSync(url, "utf8"), {
    fileName: fileURLToPath(url),
    compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext, inlineSourceMap: true },
  });
  return { format: "module", source: outputText, shortCircuit: true };
};
