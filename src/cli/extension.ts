// Installs the prebuilt JupyterLab extension, which is only a folder beside the kernelspec's.
import fs from "node:fs";
import path from "node:path";
import { withFileErrors, writeAtomically } from "../support/files.js";
import { compiledFile } from "../support/package-files.js";

/** Where the extension lives in one of Jupyter's data folders. */
export function extensionFolder(dataFolder: string): string {
  return path.resolve(dataFolder, "labextensions", "seicento");
}

/** Copies the extension into one of Jupyter's data folders, replacing any earlier one. */
export function installExtension(dataFolder: string): void {
  const folder = extensionFolder(dataFolder);
  const scripts = path.join(folder, "static");
  const built = (name: string): URL => compiledFile(`labextension/${name}`);
  const names = withFileErrors("read", built("static").pathname, () => fs.readdirSync(built("static")));
  withFileErrors("create", scripts, () => fs.mkdirSync(scripts, { recursive: true }));
  // The manifest goes last, so that a server which is running never names a script that is not there.
  for (const name of [...names.map((script) => `static/${script}`), "package.json"])
    writeAtomically(path.join(folder, name), fs.readFileSync(built(name)));
  withFileErrors("tidy", scripts, () => {
    for (const old of fs.readdirSync(scripts)) if (!names.includes(old)) fs.rmSync(path.join(scripts, old));
  });
}

/** Removes the extension from one of Jupyter's data folders, and returns whether it was there. */
export function uninstallExtension(dataFolder: string): boolean {
  const folder = extensionFolder(dataFolder);
  if (!fs.existsSync(folder)) return false;
  withFileErrors("remove", folder, () => fs.rmSync(folder, { recursive: true }));
  return true;
}
