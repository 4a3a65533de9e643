// For comparing a shipped notebook's saved outputs with a new run.
import os from "node:os";
import path from "node:path";
import type { Notebook } from "../../src/notebook/format.js";

/** Not the settings that the notebooks were saved with, so that an output which depends on them is caught. */
export function elsewhere(home: string): NodeJS.ProcessEnv {
  return {
    ...process.env,
    HOME: home,
    XDG_CACHE_HOME: process.env.XDG_CACHE_HOME || path.join(os.homedir(), ".cache"),
    TZ: "Pacific/Chatham",
    LC_ALL: "tr_TR.UTF-8",
  };
}

/** A copy that does not say which build drew its outputs. Two such copies are compared strictly. */
export function unstamped(original: Notebook): Notebook {
  return JSON.parse(JSON.stringify(original, (key, value) => (key === "drawing" ? undefined : value)));
}
