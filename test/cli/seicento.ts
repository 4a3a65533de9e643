import { type ChildProcess, spawn, spawnSync, type SpawnSyncOptions, type SpawnSyncReturns } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

/** The built `seicento` command. */
export const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

/** Runs `seicento` to its end. */
export function seicento(args: string[], options: SpawnSyncOptions = {}): SpawnSyncReturns<string> {
  return spawnSync(process.execPath, [MAIN, ...args], { timeout: 120_000, ...options, encoding: "utf8" });
}

/** A new folder holding `files`, which is removed when the current test ends. */
export function folderWith(files: Record<string, string> = {}): string {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "seicento test ")));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

/** A `seicento` that is running. */
export interface Started {
  child: ChildProcess;
  done: Promise<{ status: number | null; stdout: string; stderr: string }>;
  /** Resolves once it has printed `text`, or has ended. */
  printed(text: string): Promise<unknown>;
}

/** Starts `seicento` without waiting for it. */
export function startSeicento(args: string[], options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}): Started {
  const child = spawn(process.execPath, [MAIN, ...args], { timeout: 170_000, ...options });
  let [stdout, stderr] = ["", ""];
  child.stdout.setEncoding("utf8").on("data", (text) => (stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (stderr += text));
  const done: Started["done"] = new Promise((resolve) =>
    child.on("close", (status) => resolve({ status, stdout, stderr })),
  );
  const printed = (text: string): Promise<unknown> =>
    Promise.race([
      done,
      new Promise((resolve) => child.stdout.on("data", () => stdout.includes(text) && resolve(null))),
    ]);
  return { child, done, printed };
}
