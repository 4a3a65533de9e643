import { fileURLToPath } from "node:url";
import { compiledFile } from "../support/package-files.js";

/** Node aborts without this flag when an interrupt cuts a callback short. */
const NODE_FLAGS = ["--no-force-async-hooks-checks"];

/** The command that starts a kernel. Its paths are absolute, so it works under any `PATH`. */
export function kernelCommand(connectionFile: string): string[] {
  const entry = fileURLToPath(compiledFile("kernel/main.js"));
  return [process.execPath, ...NODE_FLAGS, entry, connectionFile];
}
