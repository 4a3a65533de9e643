import { COMM_TARGET, type Reply } from "../explorer/messages.js";
import type { Channels } from "./channels.js";
import { cellError } from "./failure.js";
import type { Content, Message } from "./wire.js";

/** A browser tab that is closed never closes its comm, so the oldest are forgotten. */
const MOST_COMMS = 256;

/** The comms over which JupyterLab asks the explorer for more of what an output shows. */
export class Comms {
  readonly #channels: Channels;
  readonly #explore: (request: unknown) => Promise<Reply>;
  readonly #open = new Set<string>();
  #isAnswering = false;

  constructor(channels: Channels, explore: (request: unknown) => Promise<Reply>) {
    this.#channels = channels;
    this.#explore = explore;
  }

  /** Whether a request is being answered. What that prints, such as a warning, belongs to no cell. */
  get isAnswering(): boolean {
    return this.#isAnswering;
  }

  /** The answer to `comm_info_request`. */
  info({ target_name }: Content): object {
    const ids = !target_name || target_name === COMM_TARGET ? [...this.#open] : [];
    return { status: "ok", comms: Object.fromEntries(ids.map((id) => [id, { target_name: COMM_TARGET }])) };
  }

  /** Takes a `comm_open`, `comm_msg` or `comm_close`. A reply has the message that it answers as its parent. */
  async receive(message: Message): Promise<void> {
    const { comm_id, target_name, data } = message.content;
    const type: string = message.header.msg_type;
    if (type === "comm_close") {
      this.#open.delete(comm_id);
    } else if (type === "comm_open" && target_name === COMM_TARGET) {
      this.#open.add(comm_id);
      if (this.#open.size > MOST_COMMS) this.#open.delete(this.#open.values().next().value!);
    } else if (type === "comm_msg" && this.#open.has(comm_id)) {
      this.#isAnswering = true;
      const reply = await this.#explore(data).catch((error): Reply => ({ problem: cellError(error).message }));
      this.#isAnswering = false;
      this.#channels.publish("comm_msg", { comm_id, data: reply }, message);
    } else {
      // The protocol asks for a comm with an unknown target to be closed at once.
      this.#channels.publish("comm_close", { comm_id, data: {} }, message);
    }
  }
}
