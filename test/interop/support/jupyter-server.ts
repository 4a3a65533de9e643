import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { installKernelspec } from "../../../src/jupyter/kernelspec.js";
import { venvTool } from "./tools.js";

/** A running JupyterLab. */
export interface JupyterServer {
  /** The base URL, ending in a slash. */
  url: string;
  token: string;
  /** The folder it serves, empty at first. */
  root: string;
  /** Where it finds kernels and extensions. Ours is not installed until a test does so. */
  dataFolder: string;
  stop(): Promise<void>;
}

const LAB_SETTINGS = { "@jupyterlab/apputils-extension:notification": { fetchNews: "false", checkForUpdates: false } };

/** An environment in which Jupyter's tools keep their state under `home` and find our kernel there. */
export function jupyterEnvironment(home: string): NodeJS.ProcessEnv {
  installKernelspec(path.join(home, "data"));
  for (const [id, settings] of Object.entries(LAB_SETTINGS)) {
    const file = path.join(home, "config", "lab", "user-settings", `${id.replace(":", "/")}.jupyterlab-settings`);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, JSON.stringify(settings));
  }
  return {
    ...process.env,
    JUPYTER_CONFIG_DIR: path.join(home, "config"),
    JUPYTER_DATA_DIR: path.join(home, "data"),
    JUPYTER_PATH: path.join(home, "data"),
    JUPYTER_RUNTIME_DIR: path.join(home, "runtime"),
  };
}

/** Flags that keep JupyterLab on loopback, on a free port, and off the internet. */
export const PRIVATE_LAB_FLAGS = [
  "--no-browser",
  "--ServerApp.ip=127.0.0.1",
  "--ServerApp.port=0",
  "--LabApp.news_url=None",
  "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
  "--LabApp.extension_manager=readonly",
];

/** Starts JupyterLab with `command`, which is given private settings, and waits until it answers. */
export async function startJupyterServer(command?: string[]): Promise<JupyterServer> {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), "seicento-jupyter-"));
  const root = path.join(home, "root");
  fs.mkdirSync(root);
  const token = randomBytes(24).toString("hex");
  const env = { ...jupyterEnvironment(home), JUPYTER_TOKEN: token };
  const [program, ...args] = command ?? [venvTool("jupyter-lab"), "--allow-root", "--expose-app-in-browser"];
  const server = spawn(program, [...args, ...PRIVATE_LAB_FLAGS], {
    cwd: root,
    env,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const exited = new Promise((resolve) => server.on("exit", resolve).on("error", resolve));
  let log = "";
  server.stderr.on("data", (chunk) => (log += chunk));

  async function stop(): Promise<void> {
    server.kill();
    const lastResort = setTimeout(() => server.kill("SIGKILL"), 20_000);
    await exited;
    clearTimeout(lastResort);
    fs.rmSync(home, { recursive: true, force: true });
  }

  for (const deadline = Date.now() + 240_000; Date.now() < deadline && server.exitCode === null; await sleep(100)) {
    const url = /http:\/\/127\.0\.0\.1:[1-9]\d*\/(user\/\w+\/)?/.exec(log)?.[0];
    const status = url && (await fetch(`${url}api/status?token=${token}`).catch(() => null));
    if (status && status.ok) return { url, token, root, dataFolder: path.join(home, "data"), stop };
  }
  await stop();
  throw new Error(`JupyterLab did not start:\n${log}`);
}
