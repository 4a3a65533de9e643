import { parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { messageOf } from "../../support/errors.js";
import type { Reply, Request } from "./client.js";
import { CompilerService } from "./service.js";
import { saveCodeCache } from "./typescript.js";

/** Longer than the gaps in a notebook that is run whole, and shorter than it takes to type a cell. */
const PAUSE_MS = 2000;
const CACHE_DELAY_MS = 500;

const port = parentPort!;
const service = new CompilerService(workerData as Set<string>);

function answer({ id, method, args }: Request): void {
  let reply: Reply;
  try {
    reply = { id, value: Reflect.apply(service[method], service, args) };
  } catch (error) {
    reply = { id, failure: messageOf(error) };
  }
  port.postMessage(reply);
}

// A cell that is already waiting warms the compiler as well as any other.
const waiting = receiveMessageOnPort(port);
if (waiting) answer(waiting.message as Request);
else service.compile("const warm = 1; warm", "warm-up");

// Node's types are read in the first pause, so that cells which have no use for them need not wait.
let pause: NodeJS.Timeout | undefined = setTimeout(() => {
  pause = undefined;
  service.compile("const warm = [1].map((n) => hex(n)); console.log(`${warm}`, process.pid); warm", "warm-up");
}, PAUSE_MS);
port.on("message", (request: Request) => {
  answer(request);
  pause?.refresh();
});
setTimeout(saveCodeCache, CACHE_DELAY_MS);
