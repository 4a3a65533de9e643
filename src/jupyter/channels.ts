import fs from "node:fs";
import type { Router, Publisher } from "zeromq";
import { attempt, messageOf, SeicentoError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { type Channel, CHANNELS, type Connection, endpoint } from "./connection.js";
import { type Message, Wire } from "./wire.js";
import { zeromq } from "./zeromq.js";

/** The channels on which a front end sends messages. */
type RequestChannel = "shell" | "control" | "stdin";

/** Writes to the Jupyter server's log. A worker's `console` would go through the main thread, into a cell. */
function log(text: string): void {
  fs.write(2, `seicento kernel: ${text}\n`, () => undefined);
}

/** The options that make a socket refuse every peer that does not encrypt with the connection file's key. */
function curveOptions({ curve_secretkey: curveSecretKey }: Connection): object {
  if (!curveSecretKey) return {};
  if (!zeromq.capability.curve)
    throw new SeicentoError("The connection file asks for Curve encryption, which this build of ZeroMQ lacks");
  return { curveServer: true, curveSecretKey };
}

/** The kernel's five sockets. */
export class Channels {
  readonly #connection: Connection;
  readonly #wire: Wire;
  readonly #sockets: Record<RequestChannel | "hb", Router> & { iopub: Publisher };

  constructor(connection: Connection) {
    this.#connection = connection;
    this.#wire = new Wire(connection);
    // With no timeout and no high-water mark, a send is queued at once: in order, and never dropped.
    const options = {
      sendTimeout: 0,
      sendHighWaterMark: 0,
      linger: 500,
      maxMessageSize: LIMITS.messageBytes,
      ipv6: connection.transport === "tcp" && connection.ip.includes(":"),
      ...curveOptions(connection),
    };
    const router = (mandatory = false): Router => new zeromq.Router({ ...options, mandatory, handover: true });
    const iopub = new zeromq.Publisher(options);
    this.#sockets = { shell: router(), control: router(), stdin: router(true), hb: router(), iopub };
  }

  /** Binds every socket, and starts echoing heartbeats. */
  async bind(): Promise<void> {
    const results = await Promise.allSettled(
      CHANNELS.map((channel) => this.#sockets[channel].bind(endpoint(this.#connection, channel))),
    );
    for (const [index, result] of results.entries()) {
      if (result.status === "fulfilled") continue;
      this.close();
      const address = endpoint(this.#connection, CHANNELS[index]);
      throw new SeicentoError(`Cannot listen on ${address}: ${messageOf(result.reason)}`);
    }
    void this.#echo();
  }

  /** Hands over each message on a channel, dropping those that are malformed or wrongly signed. */
  async listen(channel: RequestChannel, receive: (message: Message) => void): Promise<void> {
    for await (const frames of this.#sockets[channel]) {
      const message = attempt(
        () => this.#wire.decode(frames),
        (error) => log(`dropped a message on ${channel}: ${error.message}`),
      );
      if (message) receive(message);
    }
  }

  /** Sends to the author of `parent`. An answer to the message's `id` can arrive before `isSent` resolves. */
  send(
    channel: RequestChannel,
    type: string,
    content: object,
    parent: Message,
  ): { id: string; isSent: Promise<boolean> } {
    const message = this.#wire.create(type, content, parent);
    return { id: message.header.msg_id, isSent: this.#transmit(channel, message) };
  }

  /** Broadcasts on iopub. */
  publish(type: string, content: object, parent?: Message): void {
    const message = this.#wire.create(type, content, parent);
    void this.#transmit("iopub", { ...message, identities: [Buffer.from(type)] });
  }

  close(): void {
    for (const socket of Object.values(this.#sockets)) socket.close();
  }

  async #transmit(channel: Channel, message: Message): Promise<boolean> {
    const frames = this.#wire.encode(message);
    try {
      await this.#sockets[channel].send(frames);
      return true;
    } catch {
      return false; // The peer is not connected, or the kernel is shutting down.
    }
  }

  async #echo(): Promise<void> {
    const socket = this.#sockets.hb;
    for await (const frames of socket) if (!socket.closed) await socket.send(frames);
  }
}
