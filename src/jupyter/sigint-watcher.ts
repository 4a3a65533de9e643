// A worker that reports each SIGINT. Node gives signal events only to the main thread, which may be spinning, but
// `breakOnSigint` works on any thread: so this one sleeps inside it.
import { runInThisContext } from "node:vm";
import { parentPort } from "node:worker_threads";

/** A signal breaks the innermost level. The outer ones keep the handler installed while that level starts again. */
const LEVELS = 16;

const callBreakably = "globalThis.nextLevel()";
const never = new Int32Array(new SharedArrayBuffer(4));

function watch(level: number): void {
  if (level === LEVELS) return void Atomics.wait(never, 0, 0);
  for (;;) {
    try {
      Object.assign(globalThis, { nextLevel: () => watch(level + 1) });
      runInThisContext(callBreakably, { breakOnSigint: true });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
      parentPort!.postMessage("SIGINT");
    }
  }
}

watch(0);
