// The extension's entry point: a module-federation container, which is how JupyterLab loads a prebuilt extension.
// It shares nothing, and takes JupyterLab's own modules from the scope that JupyterLab passes in.
import { cCellsPlugin } from "./host/c-cells.js";
import { type Lab, SHARED_MODULES } from "./host/jupyterlab.js";
import { openFilesPlugin } from "./host/open-files.js";
import { outputsPlugin } from "./host/outputs.js";

/** Each shared module, by name and then by version. */
type Scope = Record<string, Record<string, { loaded?: unknown; get(): Promise<() => unknown> }>>;

let scope: Scope = {};

async function loadShared(name: string): Promise<unknown> {
  const versions = Object.values(scope[name] ?? {});
  const chosen = versions.find(({ loaded }) => loaded) ?? versions[0];
  if (!chosen) throw new Error(`The Seicento extension needs ${name}, which this front end does not have`);
  return (await chosen.get())();
}

async function get(): Promise<() => object> {
  const loading = Object.entries(SHARED_MODULES).map(async ([key, name]) => [key, await loadShared(name)]);
  const lab = Object.fromEntries(await Promise.all(loading)) as Lab;
  const plugins = [outputsPlugin(lab), openFilesPlugin(lab), cCellsPlugin(lab)];
  return () => ({ __esModule: true, default: plugins });
}

const page = globalThis as { _JUPYTERLAB?: Record<string, object> };
(page._JUPYTERLAB ??= {}).seicento = { init: (shared: Scope) => void (scope = shared), get };
