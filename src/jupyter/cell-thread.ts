import type { CellError } from "../session/contract.js";
import { settlesWithin } from "../support/waiting.js";
import { Failure, INTERRUPTED } from "./failure.js";
import { ANSWERS_SENT, OUTPUTS_TAKEN } from "./link.js";
import type { Answer, Arguments, Command, Link, Method, Output, Report, Result } from "./link.js";
import { interruptChildren, terminateMainThread } from "./terminate.js";

/** How long the cell thread has to answer before it is taken to be spinning. */
const PATIENCE_MS = 100;
/** After this many of those, the user is told why the cell has not stopped. */
const ROUNDS_BEFORE_NOTICE = 50;
const BLOCKED_NOTICE =
  "The cell is blocked in a system call or in native code, and will stop when that returns. Restart the kernel to end it now.\n";

/** What the cell thread asks of the front end. */
interface CellThreadListener {
  output(output: Output): void;
  input(prompt: string, password: boolean): Promise<Answer>;
}

interface Call {
  id: number;
  resolve(value: unknown): void;
  reject(error: Failure): void;
}

/** Whether `promise` settles before the cell thread's time is up. */
function isPrompt(promise: Promise<unknown>): Promise<boolean> {
  return settlesWithin(promise, PATIENCE_MS);
}

/** The thread that runs cells, as the socket thread sees it. It takes one call at a time. */
export class CellThread {
  readonly #link: Link;
  readonly #listener: CellThreadListener;
  #nextId = 0;
  #ready = false;
  #call?: Call;
  /** A command held back while the session loads or an interrupt is under way. */
  #held?: Command;
  #interrupting?: Promise<void>;
  #abandoning?: { id: number; done(): void };

  constructor(link: Link, listener: CellThreadListener) {
    this.#link = link;
    this.#listener = listener;
    link.port.on("message", (report: Report) => this.#receive(report));
  }

  /** Calls a method of the session. Rejects with a `Failure` if it throws or is interrupted. */
  call<M extends Method>(method: M, ...args: Arguments<M>): Promise<Result<M>> {
    return new Promise((resolve, reject) => {
      const id = ++this.#nextId;
      this.#call = { id, resolve: resolve as Call["resolve"], reject };
      this.#held = { kind: "call", id, method, args };
      this.#release();
    });
  }

  /** Stops whatever the thread is doing, and resolves once it is free. A call in progress fails with `reason`. */
  interrupt(reason: CellError = INTERRUPTED): Promise<void> {
    this.#interrupting ??= this.#stop(reason).finally(() => {
      this.#interrupting = undefined;
      this.#release();
    });
    return this.#interrupting;
  }

  /** Fails the call in progress without waiting for the thread, which is ending. */
  fail(reason: CellError): void {
    this.#call?.reject(new Failure(reason));
    this.#call = undefined;
  }

  #release(): void {
    if (!this.#held || !this.#ready || this.#interrupting) return;
    this.#link.port.postMessage(this.#held);
    this.#held = undefined;
  }

  async #stop(reason: CellError): Promise<void> {
    const call = this.#call;
    this.#call = this.#held = undefined;
    // Terminating a module while it loads would break it for good, and no cell has started yet.
    if (this.#ready) await this.#regainControl();
    call?.reject(new Failure(reason));
  }

  /** Asks first, since termination would hit innocent code if the cell is only waiting for a promise. */
  async #regainControl(): Promise<void> {
    while (!(await isPrompt(this.#abandon()))) {
      const terminated = terminateMainThread();
      for (let round = 0; !(await isPrompt(terminated)); round++) {
        // Termination needs running JavaScript: the thread is either idle after all, or blocked as in execSync.
        void this.#abandon();
        if (round === 2) await interruptChildren();
        if (round === ROUNDS_BEFORE_NOTICE)
          this.#listener.output({ kind: "stream", name: "stderr", text: BLOCKED_NOTICE });
      }
    }
  }

  #abandon(): Promise<void> {
    return new Promise((done) => {
      const id = ++this.#nextId;
      this.#abandoning = { id, done };
      this.#link.port.postMessage({ kind: "abandon", id } satisfies Command);
    });
  }

  #receive(report: Report): void {
    switch (report.kind) {
      case "ready":
        this.#ready = true;
        return this.#release();
      case "output":
        Atomics.store(this.#link.counters, OUTPUTS_TAKEN, report.serial);
        return this.#listener.output(report.output);
      case "input":
        return void this.#listener.input(report.prompt, report.password).then((a) => this.#answer(report.id, a));
      case "abandoned":
        if (report.id === this.#abandoning?.id) this.#abandoning.done();
        return;
      default:
        if (report.id !== this.#call?.id) return;
        if (report.kind === "returned") this.#call.resolve(report.value);
        else this.#call.reject(new Failure(report.error));
        this.#call = undefined;
    }
  }

  #answer(id: number, answer: Answer): void {
    const { answers, counters } = this.#link;
    answers.postMessage({ id, ...answer });
    Atomics.add(counters, ANSWERS_SENT, 1);
    Atomics.notify(counters, ANSWERS_SENT);
  }
}
