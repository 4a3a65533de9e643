import fs from "node:fs";
import path from "node:path";
import { DRAWING_STAMP } from "../jupyter/drawing.js";
import { type CellExecutor, executeNotebook, type RunOptions, type RunResult } from "../notebook/execute.js";
import type { Notebook } from "../notebook/format.js";
import { askInputs, saveInputs } from "../notebook/inputs.js";
import { saveStamp } from "../notebook/stamps.js";
import { messageOf, SeicentoError } from "../support/errors.js";
import { withFileErrors } from "../support/files.js";
import { visible } from "../support/text.js";
import type { RunSettings } from "./run-flags.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** After a failure the kernel may be stuck, and is not waited on for long. */
const SECONDS_AFTER_FAILURE = 5;

interface Kernel extends CellExecutor {
  interrupt(): Promise<void>;
  close(): Promise<void>;
}

/** Gives each run a kernel of its own. Ctrl-C interrupts them; a second one, or SIGTERM, ends them. */
export class Runner {
  /** Where local kernels run. */
  readonly folder: string;
  readonly #settings: RunSettings;
  readonly #kernels = new Set<Kernel>();
  readonly #stop = new AbortController();

  constructor(file: string, settings: RunSettings) {
    const { cwd, server } = settings;
    this.#settings = settings;
    this.folder = path.resolve(cwd ?? path.dirname(file));
    if (cwd && !server && !withFileErrors("run in", cwd, () => fs.statSync(cwd)).isDirectory()) {
      throw new SeicentoError(`Cannot run in ${visible(cwd)}: it is not a folder`);
    }
    for (const signal of SIGNALS) process.on(signal, this.#onSignal);
  }

  /** Whether the user has asked to stop. */
  get isStopped(): boolean {
    return this.#stop.signal.aborted;
  }

  /** Lends `work` a new kernel, and shuts it down afterwards. */
  async withKernel<T>(work: (kernel: CellExecutor) => Promise<T>): Promise<T> {
    const kernel = await this.#start();
    this.#kernels.add(kernel);
    try {
      return await work(kernel);
    } finally {
      await kernel.close().catch((error: unknown) => console.error(`seicento: ${messageOf(error)}`));
      this.#kernels.delete(kernel);
    }
  }

  /** Runs a copy of a notebook, and notes in it which files were opened. */
  run(notebook: Notebook, options: RunOptions = {}): Promise<RunResult> {
    const { timeout } = this.#settings;
    return this.withKernel(async (kernel) => {
      const result = await executeNotebook(notebook, kernel, { ...options, timeout, signal: this.#stop.signal });
      const inputs = result.failure
        ? askInputs(kernel, SECONDS_AFTER_FAILURE).catch(() => [])
        : askInputs(kernel, timeout && Math.max(timeout, SECONDS_AFTER_FAILURE));
      saveInputs(result.notebook, await inputs);
      saveStamp(result.notebook, DRAWING_STAMP);
      return result;
    });
  }

  /** Stops listening for signals. */
  close(): void {
    for (const signal of SIGNALS) process.off(signal, this.#onSignal);
  }

  async #start(): Promise<Kernel> {
    const { server, cwd } = this.#settings;
    if (!server) return (await import("../jupyter/client.js")).LocalKernel.start({ cwd: this.folder });
    // The client library reports each connection this way, which would land among the outputs.
    console.debug = () => undefined;
    return (await import("../notebook/server-kernel.js")).ServerKernel.start({ ...server, cwd });
  }

  readonly #onSignal = (signal: NodeJS.Signals): void => {
    const isPolite = signal === "SIGINT" && !this.isStopped;
    // With no kernel to tidy up, there is nothing to make an insistent user wait for.
    if (this.isStopped && this.#kernels.size === 0) process.exit(1);
    this.#stop.abort();
    // If a kernel has already gone, its running cell reports it.
    for (const kernel of this.#kernels) (isPolite ? kernel.interrupt() : kernel.close()).catch(() => undefined);
  };
}
