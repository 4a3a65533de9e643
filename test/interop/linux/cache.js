// The folder .cache/linux, which holds what is slow to fetch or make. Delete it to start afresh.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const CACHE = fileURLToPath(new URL("../../../.cache/linux", import.meta.url));
const SELF = fileURLToPath(import.meta.url);

/** Runs a command, and gives what it printed. */
export function run([command, ...args], options = {}) {
  return execFileSync(command, args, { encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 28, ...options });
}

/**
 * The cached folder `name`. If there is none, the export `maker` of the module at `url` is called with an empty folder
 * and `args`. It runs in a process of its own under flock, so that callers wait for each other and no lock goes stale.
 */
export function cachedFolder(name, url, maker, ...args) {
  const folder = path.join(CACHE, name);
  if (!fs.existsSync(folder)) {
    fs.mkdirSync(CACHE, { recursive: true });
    const job = JSON.stringify({ folder, url, maker, args });
    const script = `(await import(${JSON.stringify(SELF)})).make(${job})`;
    run(["flock", `${folder}.lock`, process.execPath, "--input-type=module", "--eval", script]);
  }
  return fs.realpathSync(folder);
}

/** The other half of `cachedFolder`. */
export async function make({ folder, url, maker, args }) {
  if (fs.existsSync(folder)) return;
  const unfinished = `${folder}.unfinished`;
  fs.rmSync(unfinished, { recursive: true, force: true });
  fs.mkdirSync(unfinished);
  await (await import(url))[maker](unfinished, ...args);
  fs.renameSync(unfinished, folder);
}
