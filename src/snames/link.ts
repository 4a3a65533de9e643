import { WorkerSupply, type BlockingWorker } from "../bytes/blocking-worker.js";
import type { Endpoint } from "../bytes/endpoint.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { decodeText, visible } from "../support/text.js";
import { malformed, NOT_FOUND, OP, Reader, type Writer } from "./wire.js";
import type { NamesService } from "./worker.js";

const LONGEST_MESSAGE = 2000;

const workers = new WorkerSupply<NamesService>("snames/worker.js");

/** A synchronous line to a names server. */
export interface Link {
  /** The body of the reply; null for "not found". */
  ask(op: number, request: Writer): Reader | null;
  close(): void;
}

/** Makes a link, which dials when it is first used and again after a failure. */
export function openLink(server: Endpoint, timeout: number): Link {
  let worker: BlockingWorker<NamesService> | null = workers.take();
  return {
    ask(op, request) {
      if (!worker) throw new SeicentoError("The connection to the names server is closed; connect again");
      const reply = worker.call(2 * timeout, "request", server, timeout, op, request.bytes);
      if (reply.op === op + 1) return new Reader(reply.body);
      if (reply.op !== OP.error) throw malformed(`request ${op} got reply ${reply.op}`);
      const text = decodeText(reply.body.subarray(0, LONGEST_MESSAGE));
      if (text === NOT_FOUND) return null;
      const lines = text.split("\n").map(visible).join("\n");
      const hint = text === "unknown name space" ? ". It has restarted, or the file has changed; connect again" : "";
      throw new SeicentoError(`The names server at ${server.host}:${server.port} says: ${lines}${hint}`);
    },
    close() {
      const last = worker;
      if (!last) return;
      const isReusable = attempt(
        () => last.call(0, "hangUp"),
        () => false,
      );
      worker = null;
      workers.giveBack(last, isReusable);
    },
  };
}
