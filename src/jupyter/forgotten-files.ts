// A file that nobody closed is closed when it is collected. V8 collects for want of memory, and not of descriptors.
import { builtin } from "../support/builtins.js";
import { openInputCount } from "../support/open-inputs.js";

const MOST_NEW_FILES = 256;

/** The fewest files that have been open since the last collection. */
let fewest = 0;

/** Has V8 collect garbage soon, if many files have been opened since it was last asked to. */
export function collectForgottenFiles(): void {
  const count = openInputCount();
  fewest = Math.min(fewest, count);
  if (count < fewest + MOST_NEW_FILES) return;
  fewest = count;
  const session = new (builtin("inspector").Session)();
  session.connect();
  // Disconnecting from inside the reply would wait for a lock that V8 still holds.
  session.post("HeapProfiler.collectGarbage", () => setImmediate(() => session.disconnect()));
}
