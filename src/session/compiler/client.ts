import { Worker } from "node:worker_threads";
import { SeicentoError } from "../../support/errors.js";
import { compiledFile } from "../../support/package-files.js";
import { reservedNames } from "../variables.js";
import type { CompilerService } from "./service.js";

type Method = keyof CompilerService;

/** A call to the compiler's thread. */
export interface Request {
  id: number;
  method: Method;
  args: unknown[];
}

/** The answer to the request with the same `id`. */
export interface Reply {
  id: number;
  value?: unknown;
  failure?: string;
}

/** Calls a `CompilerService` in a worker thread, which starts warming up at once. */
export class CompilerClient {
  readonly reserved = reservedNames();
  private readonly worker: Worker;
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private nextId = 0;
  private stopped: string | undefined;

  constructor() {
    this.worker = new Worker(compiledFile("kernel/compiler.js"), {
      workerData: this.reserved,
      // A checker that is made for one cell should die young.
      resourceLimits: { maxYoungGenerationSizeMb: 96 },
    });
    this.worker.on("message", (reply: Reply) => this.settle(reply));
    this.worker.on("error", (error: Error) => this.stop(`${error.message}. Restart the kernel.`));
    this.worker.on("exit", () => this.stop("the session is closed"));
  }

  call<M extends Method>(method: M, ...args: Parameters<CompilerService[M]>): Promise<ReturnType<CompilerService[M]>> {
    return new Promise((resolve, reject) => {
      const id = this.nextId++;
      this.waiting.set(id, ({ value, failure }) => {
        if (failure === undefined) resolve(value as ReturnType<CompilerService[M]>);
        else reject(new SeicentoError(`The compiler failed: ${failure}`));
      });
      if (this.stopped) this.settle({ id, failure: this.stopped });
      else this.worker.postMessage({ id, method, args } satisfies Request);
    });
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }

  private settle(reply: Reply): void {
    this.waiting.get(reply.id)?.(reply);
    this.waiting.delete(reply.id);
  }

  private stop(reason: string): void {
    this.stopped ??= reason;
    for (const id of this.waiting.keys()) this.settle({ id, failure: this.stopped });
  }
}
