import type { MessagePort } from "node:worker_threads";
import { builtin } from "../support/builtins.js";
import { compiledFile } from "../support/package-files.js";

/**
 * Starts one of the small workers that the build bundles apart, and tells whether it could. A helper only makes things
 * quicker, so it keeps no process alive, and its failure is not reported. It may read this thread's descriptors.
 */
export function startHelper(name: string, task: object, ports: MessagePort[] = []): boolean {
  const threads = builtin("worker_threads");
  try {
    const worker = new threads.Worker(compiledFile(`bundle/${name}.cjs`), {
      workerData: task,
      transferList: ports,
      execArgv: [],
      // An interrupt while Node copies an environment would abort the process.
      env: threads.SHARE_ENV,
      trackUnmanagedFds: false,
    });
    worker.on("error", () => undefined).unref();
    return true;
  } catch {
    return false;
  }
}
