import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import type TypeScript from "@tslab/typescript-for-tslab";
import { readCache, writeCache } from "../../support/cache-file.js";

/** Resolves packages as tslab does. */
export const tslabRequire = createRequire(createRequire(import.meta.url).resolve("tslab"));

const compilerPath = tslabRequire.resolve("@tslab/typescript-for-tslab");
const key = createHash("sha256")
  .update([compilerPath, process.version, process.arch, ...process.execArgv].join("\0"))
  .digest("hex");
const cacheFolder = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "seicento");
const cachePath = join(cacheFolder, `compiler-${key.slice(0, 16)}.bin`);
// V8 trusts bytecode, and checks only the length of its source.
const { size, mtimeMs } = statSync(compilerPath);
const compilerStamp = `${size} ${mtimeMs}`;

function compile(path: string, cachedData?: Buffer): Script {
  const source = `(function (module, exports, require, __filename, __dirname) {${readFileSync(path, "utf8")}\n})`;
  return new Script(source, { filename: path, cachedData });
}

function run(script: Script, path: string, require: (name: string) => unknown): unknown {
  const module = { exports: {} };
  script.runInThisContext()(module, module.exports, require, path, dirname(path));
  return module.exports;
}

/** Loads a private copy of a CommonJS file, whose imports `require` supplies. */
export function loadPrivately(path: string, require: (name: string) => unknown): unknown {
  return run(compile(path), path, require);
}

const compiler = compile(compilerPath, readCache(cachePath, compilerStamp));

/** tslab's TypeScript, loaded through V8's code cache. */
export const ts = run(compiler, compilerPath, tslabRequire) as typeof TypeScript;

/** Stores the compiler's bytecode for the next start. Call it once warm, so that the functions in use are included. */
export function saveCodeCache(): void {
  if (compiler.cachedDataRejected !== false) writeCache(cachePath, compilerStamp, compiler.createCachedData());
}
