import { spawnSync, type SpawnSyncOptions } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

/** The root of the repository. */
export const PROJECT_ROOT = fileURLToPath(new URL("../../..", import.meta.url));

function missing(tool: string): Error {
  return new Error(`${tool} is not installed; run scripts/install-tools.sh`);
}

/** The path of a program in the project's Python environment, such as "python" or "jupyter". */
export function venvTool(name: string): string {
  const file = path.join(PROJECT_ROOT, ".venv", "bin", name);
  if (!fs.existsSync(file)) throw missing(`.venv/bin/${name}`);
  return file;
}

/** The full path of a program on PATH. */
export function pathTool(name: string): string {
  const candidates = (process.env.PATH ?? "").split(path.delimiter).map((folder) => path.join(folder, name));
  const file = candidates.find((candidate) => fs.existsSync(candidate));
  if (!file) throw missing(name);
  return file;
}

/** Runs a program and returns its standard output. If it fails, the error holds what it printed. */
export function run(command: string, args: string[] = [], options: SpawnSyncOptions = {}): string {
  const result = spawnSync(command, args, { maxBuffer: 2 ** 30, timeout: 280_000, ...options, encoding: "utf8" });
  if ((result.error as NodeJS.ErrnoException | undefined)?.code === "ENOENT") throw missing(command);
  if (result.status === 0) return result.stdout;
  const cause = result.error?.message ?? result.signal ?? `exit status ${result.status}`;
  throw new Error(`${[command, ...args].join(" ")} failed (${cause})\n${result.stderr}${result.stdout?.slice(-4000)}`);
}
