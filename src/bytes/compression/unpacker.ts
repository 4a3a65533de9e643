// Runs the decoders in a worker. That lets zlib stream, puts a second core to work, and gives a large window's memory
// back at once. Only the waiting thread writes, so an interrupt can never leave the worker writing to a closed file.
import type { Worker } from "node:worker_threads";
import { builtin } from "../../support/builtins.js";
import { SeicentoError } from "../../support/errors.js";
import { whenInterrupted } from "../../support/interrupts.js";
import { compiledFile } from "../../support/package-files.js";
import { COUNTER, SLOTS, type Channel, type Failure, type Job, type Report } from "./channel.js";

/** After this many seconds with no report, the worker is taken to have died. */
const PATIENCE = 300;
/** A worker that has unpacked no more than this is kept for the next file, since starting one takes longer. */
const SMALL_CONTENT = 16 * 2 ** 20;

/** Takes a piece of content, which lasts only for the call, and how far into the file it was found. */
type Receive = (chunk: Uint8Array, position: number) => void;

class Unpacker {
  readonly #worker: Worker;
  readonly #channel: Channel;

  constructor() {
    const { MessageChannel, Worker } = builtin("worker_threads");
    const { port1, port2 } = new MessageChannel();
    const counters = new Int32Array(new SharedArrayBuffer(8));
    this.#channel = { port: port1, counters, slots: new Uint8Array(new SharedArrayBuffer(SLOTS.count * SLOTS.size)) };
    const workerData: Channel = { ...this.#channel, port: port2 };
    const script = compiledFile("bytes/compression/worker.js");
    // Node aborts if it is interrupted while it copies the environment, so that is shared.
    this.#worker = new Worker(script, {
      workerData,
      transferList: [port2],
      execArgv: [],
      env: builtin("worker_threads").SHARE_ENV,
    });
    this.#worker.on("error", () => undefined).unref();
  }

  run(job: Job, receive: Receive): Failure | null {
    const { port, counters, slots } = this.#channel;
    port.postMessage(job);
    for (;;) {
      const report = this.#nextReport();
      if ("failure" in report) return report.failure;
      const start = report.slot * SLOTS.size;
      receive(slots.subarray(start, start + report.length), report.position);
      Atomics.sub(counters, COUNTER.slotsInUse, 1);
      Atomics.notify(counters, COUNTER.slotsInUse);
    }
  }

  close(): void {
    this.#channel.port.close();
    void this.#worker.terminate();
  }

  #nextReport(): Report {
    const { port, counters } = this.#channel;
    // Counting short waits means that a process which was suspended does not run out of patience.
    for (let waits = 0; waits < PATIENCE; waits++) {
      const seen = Atomics.load(counters, COUNTER.reports);
      const received = builtin("worker_threads").receiveMessageOnPort(port);
      if (received) return received.message as Report;
      Atomics.wait(counters, COUNTER.reports, seen, 1000);
    }
    throw new SeicentoError("The thread that decompresses files has stopped answering");
  }
}

let idle: Unpacker | null = null;

/** Unpacks a file, in bounded memory, and gives what stopped it early, if anything did. `receive` may throw to stop it. */
export function unpackInWorker({ descriptor, size }: Job, receive: Receive): Failure | null {
  const unpacker = idle ?? new Unpacker();
  idle = null;
  let total = 0;
  const run = (): Failure | null =>
    unpacker.run({ descriptor, size }, (chunk, position) => {
      total += chunk.length;
      receive(chunk, position);
    });
  try {
    const failure = whenInterrupted(() => unpacker.close(), run);
    if (total <= SMALL_CONTENT) idle = unpacker;
    return failure;
  } finally {
    if (idle !== unpacker) unpacker.close();
  }
}
