import { WorkerSupply, type BlockingWorker } from "../../bytes/blocking-worker.js";
import type { Endpoint } from "../../bytes/endpoint.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import type { Undo } from "./changes.js";
import type { Order, Outcome, RunSettings } from "./runner.js";
import type { Farewell, LinkService, StubCommand } from "./worker.js";

/** How long a stub has to answer, unless the caller says otherwise. */
const USUAL_TIMEOUT_MS = 10_000;
/** How long it may take over one request if it keeps saying that it is alive. */
const LONGEST_REQUEST_MS = 600_000;
const LONGEST_NAP_MS = 60_000;

const open = new Set<GdbLink>();
const workers = new WorkerSupply<LinkService>("targets/gdb/worker.js");

function closeAll(): void {
  for (const link of open) link.close();
}

/** A synchronous line to a gdb stub, which knows packets but nothing of the program. */
export class GdbLink {
  /** Called with what the program prints. */
  onOutput: (text: string) => void = (text) => void process.stdout.write(text);
  /** Has the last word before detaching. It is held weakly so that a forgotten target can be collected. */
  driver: WeakRef<{ prepareToLeave(): void }> | null = null;
  readonly #worker = workers.take();
  #isClosed = false;

  /** Nothing is started until `open`, so that the caller can first see to it that the link gets closed. */
  constructor(
    public farewell: Farewell,
    private readonly timeout = USUAL_TIMEOUT_MS,
  ) {
    if (open.size === 0) process.on("exit", closeAll);
    open.add(this);
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** Whether the stub has hung up, or has been given up on. */
  get hasFailed(): boolean {
    return !this.#isClosed && this.#worker.call(this.timeout, "hasFailed");
  }

  /** Connects to a stub, or starts one. */
  open(stub: Endpoint | StubCommand): void {
    this.#worker.call(this.timeout, "open", stub, this.timeout);
  }

  configure(settings: RunSettings): void {
    this.#ready().call(this.timeout, "configure", settings);
  }

  /** Sends a packet and gives the reply, which is empty if the stub does not know the request. */
  request(packet: string, undo?: Undo): string {
    return this.#ready().call(2 * this.timeout + LONGEST_REQUEST_MS, "request", packet, undo);
  }

  /** What the stub's monitor prints for a command. */
  monitor(command: string): string {
    return this.#ready().call(2 * this.timeout + LONGEST_REQUEST_MS, "monitor", command);
  }

  /** Sets the target running, and returns at once. */
  resume(order: Order): void {
    this.#ready().call(this.timeout, "resume", order);
  }

  /** How the last order ended; null if the target is still running after `timeout` milliseconds. */
  outcome(timeout = Infinity): Outcome | null {
    const deadline = performance.now() + timeout;
    for (;;) {
      const nap = Math.max(0, Math.min(deadline - performance.now(), LONGEST_NAP_MS));
      const { outcome, output } = this.#ready().call(nap + this.timeout, "outcome", nap);
      if (output) this.onOutput(output);
      if (outcome || performance.now() >= deadline) return outcome;
    }
  }

  /** The same, but leaving the program's output for later, and perhaps waiting only as long as a lone move lasts. */
  peek(timeout: number, isForLoneMove = false): Outcome | null {
    return this.#ready().call(timeout + this.timeout, isForLoneMove ? "peekAtLoneMove" : "peek", timeout);
  }

  /** Stops the target if it is running, and gives how the last order ended. */
  interrupt(): Outcome | null {
    return this.#ready().call(3 * this.timeout, "interrupt") && this.outcome(0);
  }

  /** Removes every breakpoint, says farewell and hangs up. */
  close(): void {
    if (this.#isClosed) return;
    if (this.farewell === "detach")
      attempt(
        () => this.driver?.deref()?.prepareToLeave(),
        () => undefined,
      );
    const { output, isReusable } = attempt(
      () => this.#worker.call(4 * this.timeout, "close", this.farewell),
      () => ({ output: "", isReusable: false }),
    );
    this.#isClosed = true;
    workers.giveBack(this.#worker, isReusable);
    open.delete(this);
    if (open.size === 0) process.off("exit", closeAll);
    if (output) this.onOutput(output);
  }

  #ready(): BlockingWorker<LinkService> {
    if (this.#isClosed) throw new SeicentoError("The connection to the stub is closed; connect again");
    return this.#worker;
  }
}
