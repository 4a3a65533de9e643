// A thread that ends the process when one case has gone on too long or grown too large.
import fs from "node:fs";
import { parentPort, workerData } from "node:worker_threads";

const { progress, limits } = workerData;
let start = null;

function abandon(problem) {
  fs.writeSync(2, problem);
  process.kill(process.pid, "SIGKILL");
}

setInterval(() => {
  const { user, system } = process.cpuUsage();
  const now = { count: Atomics.load(progress, 0), cpuMs: (user + system) / 1000, clockMs: performance.now() };
  if (now.count !== start?.count) start = now;
  if (now.cpuMs - start.cpuMs > limits.cpuMs) abandon(`Used more than ${limits.cpuMs} ms of processor time`);
  if (now.clockMs - start.clockMs > limits.blockedMs) abandon(`Blocked for more than ${limits.blockedMs} ms`);
  if (process.memoryUsage.rss() > limits.residentMiB * 2 ** 20) abandon(`Grew past ${limits.residentMiB} MiB`);
}, 50);
parentPort.postMessage("ready");
