import { BlockingWorker } from "../../bytes/blocking-worker.js";
import type { Endpoint } from "../../bytes/endpoint.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { compiledFile } from "../../support/package-files.js";
import type { Undo } from "./connection.js";
import type { LinkService, StubCommand } from "./worker.js";

/** How long a stub has to answer, unless the caller says otherwise. */
const USUAL_TIMEOUT_MS = 10_000;
const LONGEST_NAP_MS = 60_000;

const open = new Set<GdbLink>();

function closeAll(): void {
  for (const link of open) link.close();
}

/** A synchronous line to a gdb stub, which knows packets but nothing of the program. */
export class GdbLink {
  /** The packet to leave with; null to send none. */
  farewell: string | null = "D";
  /** Called with what the program prints. */
  onOutput: (text: string) => void = (text) => void process.stdout.write(text);
  /** Has the last word before detaching. It is held weakly so that a forgotten target can be collected. */
  driver: WeakRef<{ prepareToLeave(): void }> | null = null;
  readonly #worker = new BlockingWorker<LinkService>(compiledFile("targets/gdb/worker.js"));
  readonly #timeout: number;
  #isClosed = false;

  constructor(stub: Endpoint | StubCommand, timeout = USUAL_TIMEOUT_MS) {
    this.#timeout = timeout;
    if (open.size === 0) process.on("exit", closeAll);
    open.add(this);
    try {
      if ("port" in stub) this.#worker.call(timeout, "connect", stub, timeout);
      else this.#worker.call(timeout, "start", stub, timeout);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** Sends a packet and gives the reply, which is empty if the stub does not know the request. */
  request(packet: string, undo?: Undo): string {
    return this.#ready().call(2 * this.#timeout, "request", packet, undo);
  }

  /** Sends a packet that sets the target running, and returns at once. */
  resume(packet: string): void {
    this.#ready().call(this.#timeout, "resume", packet);
  }

  /** The reply to the last resume; null if the target is still running after `timeout` milliseconds. */
  stopReply(timeout = Infinity): string | null {
    const deadline = performance.now() + timeout;
    for (;;) {
      const nap = Math.max(0, Math.min(deadline - performance.now(), LONGEST_NAP_MS));
      const { reply, output } = this.#ready().call(nap + this.#timeout, "stopReply", nap);
      if (output) this.onOutput(output);
      if (reply !== null || performance.now() >= deadline) return reply;
    }
  }

  /** Stops the target if it is running, and gives the reply to the last resume. */
  interrupt(): string | null {
    return this.#ready().call(2 * this.#timeout, "interrupt") && this.stopReply(0);
  }

  /** Removes every breakpoint, says farewell and hangs up. */
  close(): void {
    if (this.#isClosed) return;
    if (this.farewell?.startsWith("D"))
      attempt(
        () => this.driver?.deref()?.prepareToLeave(),
        () => undefined,
      );
    const output = attempt(
      () => this.#worker.call(3 * this.#timeout, "close", this.farewell),
      () => "",
    );
    this.#isClosed = true;
    this.#worker.close();
    open.delete(this);
    if (open.size === 0) process.off("exit", closeAll);
    if (output) this.onOutput(output);
  }

  #ready(): BlockingWorker<LinkService> {
    if (this.#isClosed) throw new SeicentoError("The connection to the stub is closed; connect again");
    return this.#worker;
  }
}
