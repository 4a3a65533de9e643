// Where debuginfod clients keep what they have downloaded. gdb, drgn and elfutils share these folders with us.
import fs from "node:fs";
import path from "node:path";
import { builtin } from "../../../support/builtins.js";

/** Most file systems allow 255 bytes, and a temporary name needs some of them. */
const LONGEST_NAME = 220;

/** What a server can be asked for: a program or library, its debug info, or one of its source files. */
export type Artifact = "executable" | "debuginfo" | { readonly source: string };

/** The folders of the cache. Downloads go into the first. */
function cacheFolders(): string[] {
  const { DEBUGINFOD_CACHE_PATH, XDG_CACHE_HOME } = process.env;
  if (DEBUGINFOD_CACHE_PATH) return [DEBUGINFOD_CACHE_PATH];
  const home = builtin("os").homedir();
  const usual = path.join(XDG_CACHE_HOME || path.join(home, ".cache"), "debuginfod_client");
  const older = path.join(home, ".debuginfod_client_cache");
  return fs.existsSync(older) ? [older, usual] : [usual];
}

/** The path comes from the target, so it is flattened into one name that cannot lead out of the cache. */
function sourceName(file: string): string {
  const name = `source${file.replace(/[#/\\\0]/g, (character) => (character === "/" ? "##" : "#_"))}`;
  if (Buffer.byteLength(name) <= LONGEST_NAME) return name;
  return `source-${builtin("crypto").createHash("sha256").update(file).digest("hex")}`;
}

/** Where the cache would have an artifact, starting with the place that a download goes to. */
export function cachePaths(buildId: string, artifact: Artifact): string[] {
  const name = typeof artifact === "string" ? artifact : sourceName(artifact.source);
  return cacheFolders().map((folder) => path.join(folder, buildId, name));
}
