import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { compiledFile } from "../support/package-files.js";
import { settlesWithin } from "../support/waiting.js";
import { inspectMainThread, post } from "./inspector.js";

const RETRY_MS = 150;
/** The watcher misses a signal that comes before it has started. */
const ECHO_MS = 2000;

let watcher: Worker | undefined;

/** Unwinds the JavaScript that the main thread is running, or the next that it runs. */
export async function terminateMainThread(): Promise<void> {
  const session = await inspectMainThread();
  let isDone = false;
  const terminated = post(session, "Runtime.terminateExecution").then(() => (isDone = true));
  // A termination that lands in one of Node's callbacks, such as that for a rejected promise, is swallowed there, and
  // V8 then refuses another. Terminating from a pause can be tried as often as it takes.
  session.on("Debugger.paused", () => void post(session, "Debugger.resume", { terminateOnResume: !isDone }));
  while (!(await settlesWithin(terminated, RETRY_MS))) {
    // A thread that is blocked in a system call answers nothing, and has not lost the termination.
    await Promise.race([terminated, post(session, "Runtime.getIsolateId")]);
    if (await settlesWithin(terminated, RETRY_MS)) break;
    await Promise.race([terminated, post(session, "Debugger.enable")]);
    if (!isDone) void post(session, "Debugger.pause");
  }
  session.disconnect();
}

/**
 * Sends SIGINT to the programs that cells have started, as Ctrl-C would, if the kernel leads its process group. The
 * kernel gets it too, and this resolves once it has, so that it cannot stop a later cell. Own signals cannot be counted
 * off instead: two that come together arrive as one, and the user's next would then be taken for ours.
 */
export async function interruptChildren(): Promise<void> {
  if (process.platform === "win32") return;
  try {
    process.kill(-process.pid, "SIGINT");
  } catch {
    // The group belongs to someone else, so it is not ours to signal.
    return;
  }
  await settlesWithin(once(watcher!, "message"), ECHO_MS);
}

/** Calls `onInterrupt` for each SIGINT, even while the main thread spins. */
export function watchSigint(onInterrupt: () => void): void {
  watcher = new Worker(compiledFile("kernel/sigint-watcher.js"));
  watcher.on("message", onInterrupt).unref();
}
