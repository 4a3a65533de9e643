import type { MessagePort, Worker } from "node:worker_threads";
import { builtin } from "../support/builtins.js";
import { messageOf, SeicentoError } from "../support/errors.js";
import { compiledFile } from "../support/package-files.js";

/** How long a worker may take, beyond its own timeouts, before it is taken to have died. */
const GRACE_MS = 15_000;

/** The asynchronous functions that a worker offers. */
export type Service = Record<string, (...args: never[]) => unknown>;

interface Channel {
  readonly port: MessagePort;
  /** Counts replies, so that the caller can sleep until there is a new one. */
  readonly replies: Int32Array;
}

type Reply = { id: number } & ({ result: unknown } | { failure: string });

/**
 * Calls into a worker and blocks until it answers, which makes a socket synchronous. Whatever must stay consistent lives
 * in the worker, because the caller may be terminated at any point; a reply that nobody waited for is dropped.
 */
export class BlockingWorker<S extends Service> {
  readonly #worker: Worker;
  readonly #channel: Channel;
  #calls = 0;

  constructor(script: URL) {
    const { MessageChannel, Worker } = builtin("worker_threads");
    const { port1, port2 } = new MessageChannel();
    this.#channel = { port: port1, replies: new Int32Array(new SharedArrayBuffer(4)) };
    const workerData: Channel = { ...this.#channel, port: port2 };
    // Node aborts if it is interrupted while it copies the environment, so that is shared.
    this.#worker = new Worker(script, {
      workerData,
      transferList: [port2],
      execArgv: [],
      env: builtin("worker_threads").SHARE_ENV,
    });
    this.#worker.on("error", () => undefined).unref();
  }

  /** Calls a function that finishes, or fails of its own accord, within `timeout` milliseconds. */
  call<Name extends keyof S>(timeout: number, name: Name, ...args: Parameters<S[Name]>): Awaited<ReturnType<S[Name]>> {
    const { port, replies } = this.#channel;
    const { receiveMessageOnPort } = builtin("worker_threads");
    const id = ++this.#calls;
    const deadline = performance.now() + timeout + GRACE_MS;
    port.postMessage({ id, name, args });
    for (;;) {
      const seen = Atomics.load(replies, 0);
      const reply = receiveMessageOnPort(port)?.message as Reply | undefined;
      if (reply?.id === id) {
        if ("failure" in reply) throw new SeicentoError(reply.failure);
        return reply.result as Awaited<ReturnType<S[Name]>>;
      }
      if (!reply && Atomics.wait(replies, 0, seen, deadline - performance.now()) === "timed-out") {
        throw new SeicentoError("The thread that holds the connection has stopped answering; connect again");
      }
    }
  }

  close(): void {
    this.#channel.port.close();
    void this.#worker.terminate();
  }
}

/** Gives each connection a worker, and keeps one for the next. Starting it takes longer than the rest of connecting. */
export class WorkerSupply<S extends Service> {
  #spare: BlockingWorker<S> | null = null;

  /** `script` is a path in dist/. */
  constructor(private readonly script: string) {}

  take(): BlockingWorker<S> {
    const worker = this.#spare ?? new BlockingWorker<S>(compiledFile(this.script));
    this.#spare = null;
    return worker;
  }

  /** Only a worker that has said that it holds nothing of its last connection is reusable. */
  giveBack(worker: BlockingWorker<S>, isReusable: boolean): void {
    if (isReusable && !this.#spare) this.#spare = worker;
    else worker.close();
  }
}

/** The worker's side: answers calls with the functions of `service`. They may overlap. */
export function serveBlocking(service: Service): void {
  const { port, replies } = builtin("worker_threads").workerData as Channel;
  port.on("message", async ({ id, name, args }: { id: number; name: string; args: never[] }) => {
    try {
      port.postMessage({ id, result: await service[name](...args) } satisfies Reply);
    } catch (error) {
      port.postMessage({ id, failure: messageOf(error) } satisfies Reply);
    }
    Atomics.add(replies, 0, 1);
    Atomics.notify(replies, 0);
  });
}
