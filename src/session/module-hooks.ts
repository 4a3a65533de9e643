// Node module hooks that let cells import TypeScript and JSON files, and let any file import the running Seicento.
import { readFileSync, statSync } from "node:fs";
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";
import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { isHelper, LoadedFiles } from "./stale-files.js";

/** What the hooks' thread starts with. */
export interface HookData {
  /** The URLs that stand for the running Seicento's entry points. */
  entryPoints: Map<string, string>;
  /** Brings lists of CommonJS files that are out of date, which only the main thread can know. */
  staleCommonJs: MessagePort;
}

let data: HookData;
const loaded = new LoadedFiles();
const versions = new Map<string, number>();

/** Takes what the main thread has for the hooks. */
export const initialize: InitializeHook<HookData> = (given) => {
  data = given;
};

const isTypeScript = (url: URL): boolean => url.protocol === "file:" && /\.m?ts$/.test(url.pathname);
const isCell = (url: URL): boolean => decodeURI(url.pathname).endsWith("/[cell]");

function findFile(specifier: string, parent: URL): URL | undefined {
  const suffixed = [".ts", ".js", "/index.ts", "/index.js"].map((suffix) => specifier + suffix);
  return [specifier, specifier.replace(/\.(m?)js$/, ".$1ts"), ...suffixed]
    .map((candidate) => new URL(candidate, parent))
    .find((url) => statSync(url, { throwIfNoEntry: false })?.isFile());
}

/** Gives a new version to each of `edited`, and to all that imports them. */
function outdate(edited: string[]): void {
  for (let sent; (sent = receiveMessageOnPort(data.staleCommonJs));) edited.push(...(sent.message as string[]));
  for (const file of loaded.forget(edited)) versions.set(file, (versions.get(file) ?? 0) + 1);
}

/** The URL of a helper's latest version. Node never loads one URL twice, so an edit needs a new one. */
function latestVersion(url: URL, parent: URL): string {
  const file = fileURLToPath(url);
  outdate(loaded.edited(isCell(parent) ? undefined : [file]));
  loaded.add(file);
  if (!isCell(parent)) loaded.link(fileURLToPath(parent), file);
  if (versions.has(file) || file.endsWith(".json")) url.searchParams.set("version", String(versions.get(file) ?? 0));
  return url.href;
}

/** Finds files the way the compiler does, with or without their extensions, and notices those that were edited. */
export const resolve: ResolveHook = async (specifier, context, next) => {
  const entryPoint = data.entryPoints.get(specifier);
  if (entryPoint) return next(entryPoint, context);
  if (!context.parentURL?.startsWith("file:")) return next(specifier, context);
  const parent = new URL(context.parentURL);
  const isLocal = /^\.{0,2}\//.test(specifier) && (isCell(parent) || isTypeScript(parent));
  const resolved = await next((isLocal && findFile(specifier, parent)?.href) || specifier, context);
  if (!resolved.url.startsWith("file:")) return resolved;
  const url = new URL(resolved.url);
  const parentFile = fileURLToPath(parent);
  const isUsersImport = isCell(parent) || loaded.has(parentFile) || versions.has(parentFile);
  return isUsersImport && (isLocal || isHelper(fileURLToPath(url)))
    ? { ...resolved, url: latestVersion(url, parent) }
    : resolved;
};

/** Strips the types from TypeScript, and loads JSON with no need for an import attribute. */
export const load: LoadHook = async (href, context, next) => {
  const url = new URL(href);
  if (url.pathname.endsWith(".json") && url.searchParams.has("version")) {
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
