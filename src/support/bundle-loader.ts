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
const NAME_IN_STACKS = "seicento/dist/bundle/library.js";
const RUNTIME = Buffer.from(`${process.version} ${process.versions.v8} ${process.platform} ${process.arch}\n`);

/** V8 checks only its own version and the source's length, so the file starts with the runtime and the whole source. */
function bytecodeFor(file: string, source: Buffer): Buffer | undefined {
  if (!fs.existsSync(`${file}.bytecode`)) return undefined;
  const stored = fs.readFileSync(`${file}.bytecode`);
  const start = RUNTIME.length + source.length;
  const fits =
    stored.subarray(0, RUNTIME.length).equals(RUNTIME) && stored.subarray(RUNTIME.length, start).equals(source);
  return fits ? stored.subarray(start) : undefined;
}

/** Runs the file at `url`, which holds a function of `exports`, `require` and its own URL. */
export function loadBundle(url: URL): Bundle {
  const file = (require("node:url") as typeof import("node:url")).fileURLToPath(url);
  const source = fs.readFileSync(file);
  const script = new Script(source.toString(), { filename: NAME_IN_STACKS, cachedData: bytecodeFor(file, source) });
  const exports = {};
  script.runInThisContext()(exports, require, url.href);
  return {
    exports,
    usedBytecode: script.cachedDataRejected === false,
    bytecode: () => Buffer.concat([RUNTIME, source, script.createCachedData()]),
  };
}
