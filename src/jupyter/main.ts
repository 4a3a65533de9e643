// The kernel's entry point. This thread runs cells, and a worker owns the sockets.
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { getHeapStatistics } from "node:v8";
import { MessageChannel, Worker } from "node:worker_threads";
import { CompilerClient } from "../session/compiler/client.js";
import { CachedModule } from "../support/cached-module.js";
import { compiledFile } from "../support/package-files.js";
import { COUNTERS, type ServerData, SOCKETS_CLOSED } from "./link.js";

const CLOSE_TIMEOUT_MS = 1800;

const connectionFile = process.argv[2];
if (!connectionFile || connectionFile.startsWith("-")) {
  console.error("Usage: main.js CONNECTION_FILE\nJupyter runs this; register the kernel with `seicento install`.");
  process.exit(2);
}

// Until the signal watcher takes over, there is no cell to stop. If this came after it, it would displace the watcher.
process.on("SIGINT", () => undefined);

const jobs = new MessageChannel();
const answers = new MessageChannel();
const counters = new Int32Array(new SharedArrayBuffer(COUNTERS * Int32Array.BYTES_PER_ELEMENT));
const workerData: ServerData = {
  connectionFile,
  parentPid: process.ppid,
  heapLimit: getHeapStatistics().heap_size_limit,
  link: { port: jobs.port2, answers: answers.port2, counters },
};
const server = new Worker(compiledFile("kernel/server.js"), {
  workerData,
  transferList: [jobs.port2, answers.port2],
});
// This comes before the compiler starts, since that changes one of V8's flags while it works.
const executor = new CachedModule(fileURLToPath(compiledFile("kernel/executor.js")), "kernel");
if (!executor.isCached) executor.saveCache();
// The first result waits longer for the compiler than for anything else.
const compiler = new CompilerClient();

// Cells may replace these.
const exitProcess = process.exit.bind(process);
const log = process.stderr.write.bind(process.stderr);
let isOwnExit = false;

function exit(code: number): never {
  isOwnExit = true;
  return exitProcess(code);
}

function fail(error: Error): never {
  log(`seicento kernel: ${error.name === "SeicentoError" ? error.message : error.stack}\n`);
  return exit(1);
}

server.on("error", fail);
server.on("message", (message) => message === "exit" && exit(0));

// The session loads only once the sockets are bound, so that it does not delay the first reply.
once(server, "message").then(startSession).catch(fail);

function startSession(): void {
  // ZeroMQ aborts the process if its thread is stopped while a receive is pending.
  process.on("exit", (code) => {
    server.postMessage(isOwnExit ? null : code);
    Atomics.wait(counters, SOCKETS_CLOSED, 0, CLOSE_TIMEOUT_MS);
  });
  const { serveJobs } = executor.run() as typeof import("./executor.js");
  serveJobs({ port: jobs.port1, answers: answers.port1, counters }, compiler);
}
