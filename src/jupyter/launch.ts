import { fileURLToPath } from "node:url";
import { compiledFile } from "../support/package-files.js";

const NODE_FLAGS = [
  // Node aborts without this when an interrupt cuts a callback short.
  "--no-force-async-hooks-checks",
  // Nearly all that a starting kernel makes is kept, and a small young generation would copy it again and again.
  "--min-semi-space-size=16",
];

/** The command that starts a kernel. Its paths are absolute, so it works under any `PATH`. */
export function kernelCommand(connectionFile: string): string[] {
  const entry = fileURLToPath(compiledFile("kernel/main.js"));
  return [process.execPath, ...NODE_FLAGS, entry, connectionFile];
}
