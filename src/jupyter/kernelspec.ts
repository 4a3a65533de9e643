import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { SeicentoError } from "../support/errors.js";
import { withFileErrors, writeAtomically } from "../support/files.js";
import { kernelCommand } from "./launch.js";

/** The name by which notebooks and Jupyter refer to the kernel. */
export const KERNEL_NAME = "seicento";

const TEMPLATE = new URL("../../kernel/", import.meta.url);

/** The folder in which Jupyter keeps the current user's data. */
export function userDataFolder(env = process.env, platform = process.platform, home = os.homedir()): string {
  if (env.JUPYTER_DATA_DIR) return env.JUPYTER_DATA_DIR;
  const usesPlatformDirs = !/^(no|n|false|off|0|0\.0)$/i.test(env.JUPYTER_PLATFORM_DIRS ?? "no");
  if (platform === "darwin") {
    return path.join(home, "Library", usesPlatformDirs ? "Application Support/jupyter" : "Jupyter");
  }
  if (platform === "win32") {
    const appData = usesPlatformDirs ? env.LOCALAPPDATA : env.APPDATA;
    return appData ? path.join(appData, "jupyter") : path.join(home, ".jupyter", "data");
  }
  return path.join(env.XDG_DATA_HOME || path.join(home, ".local", "share"), "jupyter");
}

/** The folder in which a Jupyter installed under `prefix` keeps its data. */
export function prefixDataFolder(prefix: string): string {
  return path.resolve(prefix, "share", "jupyter");
}

/** The prefix of the active Python environment. Python itself is asked only if none has been activated. */
export function environmentPrefix(): string {
  const activated = process.env.VIRTUAL_ENV || process.env.CONDA_PREFIX;
  if (activated) return activated;
  for (const python of ["python3", "python"]) {
    const { status, stdout } = spawnSync(python, ["-c", "import sys; print(sys.prefix)"], { encoding: "utf8" });
    if (status === 0) return stdout.trim();
  }
  throw new SeicentoError("There is no active Python environment; activate one, or name it with --prefix DIR");
}

/** Where the kernelspec lives in one of Jupyter's data folders. */
export function kernelspecFolder(dataFolder: string): string {
  return path.resolve(dataFolder, "kernels", KERNEL_NAME);
}

/** Writes the kernelspec and logos into one of Jupyter's data folders, replacing any earlier ones. */
export function installKernelspec(dataFolder: string): void {
  const folder = kernelspecFolder(dataFolder);
  withFileErrors("create", folder, () => fs.mkdirSync(folder, { recursive: true }));
  for (const logo of fs.readdirSync(TEMPLATE).filter((name) => name.startsWith("logo-"))) {
    writeAtomically(path.join(folder, logo), fs.readFileSync(new URL(logo, TEMPLATE)));
  }
  const template = JSON.parse(fs.readFileSync(new URL("kernel.json", TEMPLATE), "utf8")) as object;
  const spec = { ...template, argv: kernelCommand("{connection_file}") };
  writeAtomically(path.join(folder, "kernel.json"), `${JSON.stringify(spec, null, 2)}\n`);
}

/** Removes the kernelspec from one of Jupyter's data folders, and returns whether it was there. */
export function uninstallKernelspec(dataFolder: string): boolean {
  const folder = kernelspecFolder(dataFolder);
  if (!fs.existsSync(folder)) return false;
  withFileErrors("remove", folder, () => fs.rmSync(folder, { recursive: true }));
  return true;
}
