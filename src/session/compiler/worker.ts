import { parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { messageOf } from "../../support/errors.js";
import type { Reply, Request } from "./client.js";
import { withPatientOptimiser } from "./optimiser.js";
import { CompilerService } from "./service.js";
import { typescriptModule } from "./typescript.js";

/** Longer than the gaps in a notebook that is run whole, and shorter than it takes to type a word. */
const PAUSE_MS = 750;

const port = parentPort!;
const service = new CompilerService(workerData as Set<string>);

// A front end gives up on a completion after a second, so what the first would wait for is done in pauses.
const steps = service.warmUp();
let pause: NodeJS.Timeout | undefined;
let isWarm = false;

function warmUpAfter(milliseconds: number): void {
  if (!isWarm) pause = setTimeout(takeStep, milliseconds);
}

function takeStep(): void {
  isWarm = withPatientOptimiser(() => steps.next()).done === true;
  if (isWarm) typescriptModule.saveCache();
  warmUpAfter(0);
}

function answer({ id, method, args }: Request): void {
  let reply: Reply;
  try {
    reply = { id, value: withPatientOptimiser(() => Reflect.apply(service[method], service, args)) };
  } catch (error) {
    reply = { id, failure: messageOf(error) };
  }
  port.postMessage(reply);
  clearTimeout(pause);
  // The time for which a cell runs is no pause. Its end brings another request.
  const startsCell = reply.value instanceof Object && "javascript" in reply.value;
  if (!startsCell) warmUpAfter(PAUSE_MS);
}

// A cell that is already waiting warms the compiler as well as any other.
const waiting = receiveMessageOnPort(port);
if (waiting) answer(waiting.message as Request);
else {
  withPatientOptimiser(() => service.compile("const warm = 1; warm"));
  warmUpAfter(PAUSE_MS);
}
if (!typescriptModule.isCached) typescriptModule.saveCache();
port.on("message", answer);
