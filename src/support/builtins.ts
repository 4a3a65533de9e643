import { createRequire } from "node:module";

interface Builtins {
  child_process: typeof import("node:child_process");
  crypto: typeof import("node:crypto");
  inspector: typeof import("node:inspector");
  net: typeof import("node:net");
  os: typeof import("node:os");
  worker_threads: typeof import("node:worker_threads");
  zlib: typeof import("node:zlib");
}

const load = createRequire(import.meta.url);
const loaded: Partial<Builtins> = {};

/** One of Node's own modules that takes milliseconds to load, which a script that never uses it should not pay. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return (loaded[name] ??= load(`node:${name}`) as Builtins[Name])!;
}
