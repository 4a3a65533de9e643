import { Worker } from "node:worker_threads";
import { compiledFile } from "../support/package-files.js";

let ownSignals = 0;

/** Unwinds the JavaScript that the main thread is running, or the next that it runs. */
export async function terminateMainThread(): Promise<void> {
  const { Session } = await import("node:inspector");
  const session = new Session();
  session.connectToMainThread();
  await new Promise((done) => session.post("Runtime.terminateExecution", done));
  // Node waits at exit for sessions that are still connected.
  session.disconnect();
}

/** Sends SIGINT to the programs that cells have started, as Ctrl-C would, if the kernel leads its process group. */
export function interruptChildren(): void {
  if (process.platform === "win32") return;
  try {
    process.kill(-process.pid, "SIGINT");
    ownSignals++;
  } catch {
    // The group belongs to someone else, so it is not ours to signal.
  }
}

/** Calls `onInterrupt` for each SIGINT from outside, even while the main thread spins. */
export function watchSigint(onInterrupt: () => void): void {
  const watcher = new Worker(compiledFile("jupyter/sigint-watcher.js"));
  watcher.on("message", () => (ownSignals > 0 ? ownSignals-- : onInterrupt()));
  watcher.unref();
}
