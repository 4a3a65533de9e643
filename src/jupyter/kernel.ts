import { setTimeout as sleep } from "node:timers/promises";
import type { CellOutcome } from "../session/contract.js";
import { SeicentoError } from "../support/errors.js";
import { CellThread } from "./cell-thread.js";
import type { Channels } from "./channels.js";
import { Comms } from "./comms.js";
import { stamped } from "./drawing.js";
import { codeOf, complete, helpPage, inspect } from "./editing.js";
import { cellError, errorFields, exitError } from "./failure.js";
import { HeapGuard } from "./heap-guard.js";
import { type HistoryEntry, searchHistory } from "./history.js";
import { KERNEL_INFO } from "./info.js";
import type { ServerData } from "./link.js";
import { CellOutputs } from "./outputs.js";
import { Prompter } from "./prompter.js";
import { GLOB_QUERY, INPUTS_QUERY, matchFiles } from "./queries.js";
import type { Content, Message } from "./wire.js";

/** How long a failed cell waits for the rest of a "Run all" to arrive, so that it can be aborted too. */
const ABORT_WINDOW_MS = 50;

/** Answers Jupyter's requests: those on shell one at a time, those on control at once. */
export class Kernel {
  readonly #channels: Channels;
  readonly #cells: CellThread;
  readonly #comms: Comms;
  readonly #prompter: Prompter;
  readonly #heap: HeapGuard;
  readonly #shutDown: () => void;
  readonly #history: HistoryEntry[] = [];
  readonly #queue: Message[] = [];
  #aborted = new Set<Message>();
  #running?: Message;
  #shellRequest: Promise<void> = Promise.resolve();
  /** Those of the latest cell that was not silent. Output from timers goes there too. */
  #outputs?: CellOutputs;

  constructor(channels: Channels, { link, heapLimit }: ServerData, shutDown: () => void) {
    this.#channels = channels;
    this.#shutDown = shutDown;
    this.#prompter = new Prompter(channels);
    this.#comms = new Comms(channels, (request) => this.#cells.call("explore", request));
    this.#cells = new CellThread(link, {
      output: (output) => {
        if (!this.#running?.content.silent && !this.#comms.isAnswering) this.#outputs?.add(output);
      },
      input: (prompt, password) => {
        this.flush();
        return this.#prompter.ask(this.#running, prompt, password);
      },
    });
    this.#heap = new HeapGuard(heapLimit, {
      stop: (error) => this.#cells.interrupt(error),
      note: (text) => this.#outputs?.add({ kind: "progress", bundle: { "text/plain": text } }),
    });
    channels.publish("status", { execution_state: "starting" });
    void channels.listen("control", (request) => void this.#handle("control", request));
    void channels.listen("shell", (request) => {
      if (this.#queue.push(request) === 1) void this.#drain();
    });
  }

  /** Stops the running cell or callback, and resolves once it has stopped. */
  interrupt(): Promise<void> {
    return this.#cells.interrupt();
  }

  /** Publishes any output that is waiting to be merged. */
  flush(): void {
    this.#outputs?.flush();
  }

  /** Tells the running cell, or else the latest, that the process is exiting. A shutdown that was asked for has no `code`. */
  async close(code: number | null): Promise<void> {
    await this.#heap.close();
    if (code !== null && this.#running) {
      this.#cells.fail(exitError(code));
      await this.#shellRequest;
    } else if (code !== null) {
      this.#outputs?.add({ kind: "stream", name: "stderr", text: `${exitError(code).message}\n` });
    }
    this.flush();
  }

  async #drain(): Promise<void> {
    for (; this.#queue.length > 0; this.#queue.shift()) {
      this.#shellRequest = this.#handle("shell", this.#queue[0]);
      await this.#shellRequest;
    }
  }

  async #handle(channel: "shell" | "control", request: Message): Promise<void> {
    const type: string = request.header.msg_type;
    this.#channels.publish("status", { execution_state: "busy" }, request);
    if (type.endsWith("_request")) {
      const answer = async (): Promise<object> =>
        channel === "shell" ? this.#answerShell(request) : this.#answerControl(request);
      const reply = await answer().catch((error) => ({ status: "error", ...errorFields(cellError(error)) }));
      await this.#channels.send(channel, type.replace(/_request$/, "_reply"), reply, request).isSent;
    } else if (channel === "shell" && ["comm_open", "comm_msg", "comm_close"].includes(type)) {
      await this.#comms.receive(request);
    }
    this.#channels.publish("status", { execution_state: "idle" }, request);
    if (type === "shutdown_request") this.#shutDown();
  }

  #answerShell(request: Message): object | Promise<object> {
    const { content } = request;
    switch (request.header.msg_type) {
      case "execute_request":
        if (this.#aborted.has(request)) return { status: "aborted", execution_count: this.#history.length };
        return this.#execute(request);
      case "complete_request":
        return complete(this.#cells, content);
      case "inspect_request":
        return inspect(this.#cells, content);
      case "is_complete_request":
        return this.#cells.call("isComplete", codeOf(content));
      case "history_request":
        return { status: "ok", history: searchHistory(this.#history, content) };
      case "comm_info_request":
        return this.#comms.info(content);
      default:
        // Older front ends send these on shell.
        return this.#answerControl(request);
    }
  }

  #answerControl({ header, content }: Message): object {
    switch (header.msg_type as string) {
      case "kernel_info_request":
        return KERNEL_INFO;
      case "interrupt_request":
        void this.interrupt();
        return { status: "ok" };
      case "shutdown_request":
        return { status: "ok", restart: Boolean(content.restart) };
      default:
        throw new SeicentoError(`The Seicento kernel does not answer ${header.msg_type} on this channel`);
    }
  }

  async #execute(request: Message): Promise<object> {
    const { silent, store_history, stop_on_error, user_expressions } = request.content;
    const code = codeOf(request.content);
    const entry: HistoryEntry = { line: this.#history.length + 1, input: code, output: null };
    if (!silent && store_history !== false) this.#history.push(entry);
    const execution_count = this.#history.length;

    const outputs = silent ? undefined : this.#openOutputs(request);
    outputs?.publish("execute_input", { code, execution_count });
    const page = await helpPage(this.#cells, code).catch(() => null);
    const outcome: CellOutcome = page ? { status: "ok" } : await this.#run(request, code);
    if (outcome.status === "error") {
      if (!silent && stop_on_error !== false) await this.#abortQueued();
      outputs?.publish("error", errorFields(outcome.error));
      return { status: "error", execution_count, ...errorFields(outcome.error) };
    }
    if (outcome.result) {
      entry.output = outcome.result["text/plain"];
      outputs?.publish("execute_result", { execution_count, data: outcome.result, metadata: {} });
    }
    const values = await this.#evaluate(request, user_expressions ?? {});
    outputs?.flush();
    return { status: "ok", execution_count, payload: page ? [page] : [], user_expressions: values };
  }

  #openOutputs(request: Message): CellOutputs {
    this.flush();
    return (this.#outputs = new CellOutputs((type, content) =>
      this.#channels.publish(type, stamped(content), request),
    ));
  }

  async #run(request: Message, code: string): Promise<CellOutcome> {
    this.#running = request;
    try {
      return await this.#heap.during(() => this.#cells.call("execute", code, this.#history.length));
    } catch (error) {
      return { status: "error", error: cellError(error) };
    } finally {
      this.#running = undefined;
      this.#outputs?.add({ kind: "progress", bundle: null });
      this.#prompter.cancel();
    }
  }

  async #evaluate(request: Message, expressions: Content): Promise<Content> {
    const values: [string, object][] = [];
    for (const [name, expression] of Object.entries(expressions)) {
      const outcome = (await this.#query(String(expression))) ?? (await this.#run(request, `(${expression}\n)`));
      if (outcome.status === "error") values.push([name, { status: "error", ...errorFields(outcome.error) }]);
      else values.push([name, { status: "ok", data: outcome.result ?? { "text/plain": "undefined" }, metadata: {} }]);
    }
    return Object.fromEntries(values);
  }

  /** Answers a runner's query. Gives null for an ordinary expression. */
  async #query(text: string): Promise<CellOutcome | null> {
    if (text !== INPUTS_QUERY && !text.startsWith(GLOB_QUERY)) return null;
    try {
      const answer = await (text === INPUTS_QUERY
        ? this.#cells.call("inputs")
        : matchFiles(text.slice(GLOB_QUERY.length)));
      return { status: "ok", result: { "text/plain": JSON.stringify(answer) } };
    } catch (error) {
      return { status: "error", error: cellError(error) };
    }
  }

  /** Runs before the failure is announced, so nothing that is sent in response to it is ever aborted. */
  async #abortQueued(): Promise<void> {
    await sleep(ABORT_WINDOW_MS);
    this.#aborted = new Set(this.#queue);
  }
}
