import type { Kernel, KernelMessage } from "@jupyterlab/services";
import { COMM_TARGET, type Release, type Reply, type Request } from "../../explorer/messages.js";
import type { Lab, SessionContext } from "./jupyterlab.js";

const NO_KERNEL: Reply = { problem: "No kernel is running.", isFinal: true };
const OTHER_KERNEL: Reply = { problem: "The kernel is not the one that showed this.", isFinal: true };
const RESTARTED: Reply = { problem: "The kernel has restarted since this was shown.", isFinal: true };

/** The comm over which the outputs of one notebook or console ask its kernel for more. */
export class Connection {
  readonly #lab: Lab;
  readonly #context: SessionContext;
  readonly #listeners = new Set<() => void>();
  #commId: string | null = null;
  #beingAnswered = 0;

  constructor(lab: Lab, context: SessionContext) {
    this.#lab = lab;
    this.#context = context;
    context.kernelChanged.connect(() => this.#reset());
    context.statusChanged.connect((_, status) => {
      // JupyterLab drops what is waiting to be sent just after it says this.
      if (["restarting", "autorestarting", "dead"].includes(status)) setTimeout(() => this.#reset());
    });
    this.#greet();
  }

  /** Whether the kernel is at work on one of our requests, as opposed to a cell that they are queued behind. */
  get isBeingAnswered(): boolean {
    return this.#beingAnswered > 0;
  }

  /** Calls `listener` whenever the kernel is replaced, until the function that it returns is called. */
  watch(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Sends a message, and resolves with the reply or with why there is none. */
  async send(data: Request | Release): Promise<Reply> {
    await this.#context.ready;
    const kernel = this.#context.session?.kernel;
    if (!kernel || kernel.status === "dead") return NO_KERNEL;
    // A comm that the kernel has forgotten is closed, and then one more try opens another.
    return (await this.#exchange(kernel, data)) ?? (await this.#exchange(kernel, data)) ?? OTHER_KERNEL;
  }

  #reset(): void {
    this.#commId = null;
    this.#greet();
    for (const listener of this.#listeners) listener();
  }

  /** The kernel keeps more handles once it knows that something is there to release them. */
  #greet(): void {
    if (this.#context.session?.kernel?.name.includes("seicento")) void this.send({ release: [] });
  }

  /** The messages are made here, since JupyterLab lets only the first of a kernel's panels use its own comms. */
  #post(kernel: Kernel.IKernelConnection, msgType: string, content: object): Kernel.IShellFuture {
    const options = { msgType, channel: "shell", session: kernel.clientId, username: kernel.username, content };
    const message: unknown = this.#lab.services.KernelMessage.createMessage(options as never);
    return kernel.sendShellMessage(message as KernelMessage.IShellMessage, false);
  }

  async #exchange(kernel: Kernel.IKernelConnection, data: object): Promise<Reply | null> {
    let reply: Reply | null = null;
    let hasStarted = false;
    try {
      if (!this.#commId) {
        this.#commId = Array.from(crypto.getRandomValues(new Uint32Array(4)), (word) => word.toString(16)).join("");
        const opening = this.#post(kernel, "comm_open", { comm_id: this.#commId, target_name: COMM_TARGET, data: {} });
        opening.done.catch(() => undefined);
      }
      const future = this.#post(kernel, "comm_msg", { comm_id: this.#commId, data });
      future.onIOPub = ({ header, content }) => {
        if (!hasStarted) this.#beingAnswered++;
        hasStarted = true;
        if (header.msg_type === "comm_msg") reply = (content as { data: unknown }).data as Reply;
      };
      await future.done;
      if (!reply) this.#commId = null;
      return reply;
    } catch {
      return RESTARTED;
    } finally {
      if (hasStarted) this.#beingAnswered--;
    }
  }
}
