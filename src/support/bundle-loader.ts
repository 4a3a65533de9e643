// Loads the library's bundle in plain Node. Parsing it would take longer than many scripts do, so it comes with bytecode.
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
// Importing these would run every lazy getter that they have.
const fs = require("node:fs") as typeof import("node:fs");
const { Script } = require("node:vm") as typeof import("node:vm");

/** A bundle that has been run. */
export interface Bundle {
  readonly exports: Record<string, unknown>;
  readonly usedBytecode: boolean;
  /** The contents for its `.bytecode` file, with every function that has been called so far. */
  bytecode(): Buffer;
}

/** Bytecode remembers the name that it was built under, so that cannot be a real path. */
const FOLDER_IN_STACKS = "seicento/dist/bundle/";
const RUNTIME = Buffer.from(`${process.version} ${process.versions.v8} ${process.platform} ${process.arch}\n`);

/**
 * V8 checks only its own version and the source's length, and crashes on damaged bytecode. So the file holds the runtime,
 * the whole source, and the bytecode twice: comparing the copies takes far less time than loading a checksum's module.
 */
function bytecodeIn(stored: Buffer, source: Buffer): Buffer | undefined {
  const start = RUNTIME.length + source.length;
  const middle = start + Math.floor((stored.length - start) / 2);
  const bytecode = stored.subarray(start, middle);
  const isSound =
    stored.subarray(0, RUNTIME.length).equals(RUNTIME) &&
    stored.subarray(RUNTIME.length, start).equals(source) &&
    stored.subarray(middle).equals(bytecode);
  return isSound && bytecode.length > 0 ? bytecode : undefined;
}

/** Bytecode from another Node is left alone, since that one may still be in use. */
function isForAnotherRuntime(stored: Buffer): boolean {
  const runtime = /^v[\w.-]+ [\w.-]+ \w+ \w+\n/.exec(stored.toString("latin1", 0, 2 * RUNTIME.length))?.[0];
  return runtime !== undefined && runtime !== RUNTIME.toString();
}

/** Where the package is read-only, the file stays damaged, which only makes each start slower. */
function heal(file: string, content: () => Buffer): void {
  const temporary = `${file}.${process.pid}.tmp`;
  try {
    fs.writeFileSync(temporary, content());
    fs.renameSync(temporary, file);
  } catch {
    if (fs.existsSync(temporary)) fs.rmSync(temporary);
  }
}

/** A `require` that also gives a bundle, and the parts of it that are in other files, such as `./part-names.js`. */
function requireFor(url: URL, exports: object): (name: string) => unknown {
  const loaded = new Map<string, object>([[url.href, exports]]);
  return function requirePart(name: string): unknown {
    if (!name.startsWith("./")) return require(name);
    const { href } = new URL(name, url);
    if (loaded.has(href)) return loaded.get(href);
    const part = {};
    const script = new Script(fs.readFileSync(new URL(href), "utf8"), { filename: FOLDER_IN_STACKS + name.slice(2) });
    script.runInThisContext()(part, requirePart, href);
    loaded.set(href, part);
    return part;
  };
}

/** Runs the file at `url`, which holds a function of `exports`, `require` and its own URL. */
export function loadBundle(url: URL): Bundle {
  const file = (require("node:url") as typeof import("node:url")).fileURLToPath(url);
  const source = fs.readFileSync(file);
  const cache = `${file}.bytecode`;
  const stored = fs.existsSync(cache) ? fs.readFileSync(cache) : undefined;
  const cachedData = stored && bytecodeIn(stored, source);
  const script = new Script(source.toString(), { filename: `${FOLDER_IN_STACKS}library.js`, cachedData });
  const exports = {};
  script.runInThisContext()(exports, requireFor(url, exports), url.href);
  function bytecode(): Buffer {
    const compiled = script.createCachedData();
    return Buffer.concat([RUNTIME, source, compiled, compiled]);
  }
  // Waiting for the end gets the functions that were used into the new file.
  if (stored && !cachedData && !isForAnotherRuntime(stored)) process.once("exit", () => heal(cache, bytecode));
  return { exports, usedBytecode: script.cachedDataRejected === false, bytecode };
}
