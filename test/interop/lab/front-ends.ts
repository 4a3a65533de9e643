// Starts the Jupyter front ends that scripts/install-front-ends.sh installs, with the extension in them.
import fs from "node:fs";
import path from "node:path";
import { installExtension } from "../../../src/cli/extension.js";
import { type JupyterServer, startJupyterServer } from "../support/jupyter-server.js";
import { PROJECT_ROOT, venvTool } from "../support/tools.js";

/** A program in one of the front ends' own environments. */
export function frontEndTool(environment: string, name: string): string {
  const file = path.join(PROJECT_ROOT, ".cache/front-ends", environment, "bin", name);
  if (!fs.existsSync(file)) throw new Error(`${environment} is not installed; run scripts/install-tools.sh`);
  return file;
}

/** Each front end: its program, the version that it must have, and the URL of a notebook in it. */
export const FRONT_ENDS = {
  "the latest JupyterLab": { program: () => venvTool("jupyter-lab"), version: /^4\.([7-9]|\d\d)/, route: "lab/tree" },
  "JupyterLab 4.2": { program: () => frontEndTool("lab-4.2", "jupyter-lab"), version: /^4\.2\./, route: "lab/tree" },
  "Notebook 7": { program: () => frontEndTool("notebook", "jupyter-notebook"), version: /^7\./, route: "notebooks" },
};

/** Starts a front end on a copy of the samples. */
export async function startFrontEnd(program: string): Promise<JupyterServer> {
  const server = await startJupyterServer([program, "--allow-root", "--expose-app-in-browser"]);
  installExtension(server.dataFolder);
  fs.cpSync(path.join(PROJECT_ROOT, "notebooks/samples"), path.join(server.root, "samples"), { recursive: true });
  return server;
}
