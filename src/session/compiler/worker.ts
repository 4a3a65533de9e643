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

function answer({ id, method, args }: Request): void {
  let reply: Reply;
  try {
    reply = { id, value: withPatientOptimiser(() => Reflect.apply(service[method], service, args)) };
  } catch (error) {
    reply = { id, failure: messageOf(error) };
  }
  port.postMessage(reply);
}

// A cell that is already waiting warms the compiler as well as any other.
const waiting = receiveMessageOnPort(port);
if (waiting) answer(waiting.message as Request);
else withPatientOptimiser(() => service.compile("const warm = 1; warm"));
if (!typescriptModule.isCached) typescriptModule.saveCache();

// A front end gives up on a completion after a second, so what the first would wait for is done in pauses.
const steps = service.warmUp();
let pause: NodeJS.Timeout | null = null;
let isWarm = false;

function warmUpAfter(milliseconds: number): void {
  if (pause) clearTimeout(pause);
  pause = isWarm ? null : setTimeout(takeStep, milliseconds);
}

function takeStep(): void {
  isWarm = withPatientOptimiser(() => steps.next()).done === true;
  if (isWarm) typescriptModule.saveCache();
  else warmUpAfter(0);
}

warmUpAfter(PAUSE_MS);
port.on("message", (request: Request) => {
  answer(request);
  warmUpAfter(PAUSE_MS);
});
