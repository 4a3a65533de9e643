import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import type TypeScript from "typescript";
import { readCache, writeCache } from "../../support/cache-file.js";

const require = createRequire(import.meta.url);
const compilerPath = require.resolve("typescript");
const key = createHash("sha256")
  .update([compilerPath, process.version, process.arch, ...process.execArgv].join("\0"))
  .digest("hex");
const cacheFolder = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "seicento");
const cachePath = join(cacheFolder, `compiler-${key.slice(0, 16)}.bin`);
// V8 trusts bytecode, and checks only the length of its source.
const { size, mtimeMs } = statSync(compilerPath);
const compilerStamp = `${size} ${mtimeMs}`;

const source = `(function (module, exports, require, __filename, __dirname) {${readFileSync(compilerPath, "utf8")}\n})`;
const compiler = new Script(source, { filename: compilerPath, cachedData: readCache(cachePath, compilerStamp) });
const loaded = { exports: {} };
compiler.runInThisContext()(loaded, loaded.exports, require, compilerPath, dirname(compilerPath));

/** TypeScript, loaded through V8's code cache. */
export const ts = loaded.exports as typeof TypeScript;

/** Stores the compiler's bytecode for the next start. Call it once warm, so that the functions in use are included. */
export function saveCodeCache(): void {
  if (compiler.cachedDataRejected !== false) writeCache(cachePath, compilerStamp, compiler.createCachedData());
}
