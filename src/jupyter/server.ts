// The worker that owns the sockets, so that heartbeat, control and output go on while a cell spins.
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { parentPort, workerData } from "node:worker_threads";
import { Channels } from "./channels.js";
import { readConnection } from "./connection.js";
import { Kernel } from "./kernel.js";
import { type ServerData, SOCKETS_CLOSED } from "./link.js";
import { watchParent } from "./parent.js";
import { watchSigint } from "./terminate.js";

const EXIT_GRACE_MS = 2000;

const data = workerData as ServerData;
const { connectionFile, parentPid, link } = data;
const channels = new Channels(readConnection(connectionFile));
// A failure to bind ends this thread, and the main one reports it.
void channels.bind().then(serve);

function serve(): void {
  const kernel: Kernel = new Kernel(channels, data, () => void shutDown(kernel));
  watchParent(parentPid, () => void shutDown(kernel));
  watchSigint(() => void kernel.interrupt());
  parentPort!.once("message", (exitCode: number | null) => void closeSockets(kernel, exitCode));
  parentPort!.postMessage("listening");
}

/** Runs while the main thread waits in its exit handler. Each turn lets what is pending be delivered. */
async function closeSockets(kernel: Kernel, exitCode: number | null): Promise<void> {
  await nextTurn();
  await nextTurn();
  await kernel.close(exitCode);
  channels.close();
  await nextTurn();
  Atomics.store(link.counters, SOCKETS_CLOSED, 1);
  Atomics.notify(link.counters, SOCKETS_CLOSED);
}

/** Frees the main thread and asks it to exit, so that exit handlers run. If it cannot, the process is killed. */
async function shutDown(kernel: Kernel): Promise<void> {
  void kernel.interrupt().then(() => parentPort!.postMessage("exit"));
  await sleep(EXIT_GRACE_MS);
  process.kill(process.pid, "SIGKILL");
}
