import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import { threadId } from "node:worker_threads";
import type TypeScript from "@tslab/typescript-for-tslab";

/** Resolves packages as tslab does. */
export const tslabRequire = createRequire(createRequire(import.meta.url).resolve("tslab"));

const compilerPath = tslabRequire.resolve("@tslab/typescript-for-tslab");
const key = createHash("sha256")
  .update([compilerPath, process.version, process.arch, ...process.execArgv].join("\0"))
  .digest("hex");
const cacheFolder = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "seicento");
const cachePath = join(cacheFolder, `compiler-${key.slice(0, 16)}.bin`);

function readCodeCache(): Buffer | undefined {
  try {
    return readFileSync(cachePath);
  } catch {
    return undefined;
  }
}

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

const compiler = compile(compilerPath, readCodeCache());

/** tslab's TypeScript, loaded through V8's code cache. */
export const ts = run(compiler, compilerPath, tslabRequire) as typeof TypeScript;

/** Stores the compiler's bytecode for the next start. Call it once warm, so that the functions in use are included. */
export function saveCodeCache(): void {
  if (compiler.cachedDataRejected === false) return;
  try {
    const temporary = `${cachePath}.${process.pid}.${threadId}`;
    mkdirSync(cacheFolder, { recursive: true, mode: 0o700 });
    writeFileSync(temporary, compiler.createCachedData());
    renameSync(temporary, cachePath);
  } catch {
    // A read-only home only makes the next start slower.
  }
}
