// Loads a large CommonJS file through V8's code cache, which is kept in the user's cache folder.
import { Buffer, isAscii } from "node:buffer";
import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import { readCache, writeCache } from "./cache-file.js";

const OPENING = "(function (module, exports, require, __filename, __dirname) {";
const CLOSING = "\n})";
/** A cache is written again once there is this many times as much bytecode. */
const GROWTH_WORTH_SAVING = 1.05;

/** The source of a function that runs the module. It is read in place, since joining strings would copy megabytes. */
function readModule(path: string): { source: string; stamp: string } {
  const descriptor = openSync(path, "r");
  try {
    const { size, mtimeMs, ctimeMs } = fstatSync(descriptor);
    const bytes = Buffer.allocUnsafe(OPENING.length + size + CLOSING.length);
    let end = bytes.write(OPENING);
    for (let got; (got = readSync(descriptor, bytes, end, OPENING.length + size - end, null));) end += got;
    end += bytes.write(CLOSING, end);
    const source = bytes.toString(isAscii(bytes.subarray(0, end)) ? "latin1" : "utf8", 0, end);
    // V8 trusts bytecode, and checks only the length of its source. An archive may give every release the same mtime.
    return { source, stamp: `${size} ${mtimeMs} ${ctimeMs}` };
  } finally {
    closeSync(descriptor);
  }
}

/** A module that is compiled when it is constructed. V8 takes a cache only under the flags that it was made with. */
export class CachedModule {
  readonly #path: string;
  readonly #cachePath: string;
  readonly #stamp: string;
  readonly #script: Script;
  #cachedBytes: number;

  /** The name of its cache file starts with `name`. */
  constructor(path: string, name: string) {
    const key = createHash("sha256")
      .update([path, process.version, process.arch, ...process.execArgv].join("\0"))
      .digest("hex");
    const cacheFolder = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "seicento");
    this.#path = path;
    this.#cachePath = join(cacheFolder, `${name}-${key.slice(0, 16)}.bin`);
    const { source, stamp } = readModule(path);
    this.#stamp = stamp;
    const cachedData = readCache(this.#cachePath, this.#stamp);
    this.#script = new Script(source, { filename: path, cachedData });
    this.#cachedBytes = cachedData && !this.#script.cachedDataRejected ? cachedData.length : 0;
  }

  /** Whether the next start will find bytecode. */
  get isCached(): boolean {
    return this.#cachedBytes > 0;
  }

  /** Runs the module, and gives its exports. */
  run(): unknown {
    const module = { exports: {} };
    const path = this.#path;
    this.#script.runInThisContext()(module, module.exports, createRequire(path), path, dirname(path));
    return module.exports;
  }

  /** Stores the bytecode of the functions that have been called so far, unless the cache has nearly all of it. */
  saveCache(): void {
    const bytecode = this.#script.createCachedData();
    if (bytecode.length < this.#cachedBytes * GROWTH_WORTH_SAVING) return;
    writeCache(this.#cachePath, this.#stamp, bytecode);
    this.#cachedBytes = bytecode.length;
  }
}
