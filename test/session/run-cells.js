// Runs the cells given as arguments in a process of their own, and prints what happened as JSON.
// A cell that logs "interrupt" is terminated the way the kernel does it.
import { writeSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { Session } from "../../dist/session/session.js";

// The thread stays alive: Node can abort if it exits while its inspector session is being taken down.
const interrupter = `
  const inspector = new (require("node:inspector").Session)();
  setInterval(() => {}, 1000);
  inspector.connectToMainThread();
  inspector.post("Runtime.terminateExecution", () => {
    inspector.disconnect();
    require("node:worker_threads").parentPort.postMessage("done");
  });`;

const events = [];
let interrupted;
const session = new Session({
  stream(_name, text) {
    if (text === "interrupt\n") new Worker(interrupter, { eval: true }).on("message", interrupted).unref();
    else events.push(text);
  },
  strayError: (error) => events.push(error.traceback),
});

for (const [index, code] of process.argv.slice(2).entries()) {
  const interrupt = new Promise((resolve) => (interrupted = () => resolve(null)));
  const outcome = await Promise.race([session.execute(code, index + 1), interrupt]);
  if (!outcome) session.abandon();
  else if (outcome.error || outcome.result) events.push(outcome.error?.message ?? outcome.result["text/plain"]);
}
await session.close();
writeSync(1, JSON.stringify(events));
