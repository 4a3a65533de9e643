import { once } from "node:events";
import net from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import { messageOf, SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import { answer } from "./answer.js";
import { Catalogue, type CatalogueOptions } from "./catalogue.js";
import { encodeMessage, MessageSplitter, LARGEST_MESSAGE, type Message } from "./wire.js";

const MOST_CLIENTS = 512;
const MOST_BYTES_HELD = 4 * LARGEST_MESSAGE;
const STALL_MS = 60_000;

/** What to serve, and where. */
interface ServerOptions extends CatalogueOptions {
  /** 0 takes any free port. */
  readonly port: number;
  readonly host?: string;
  /** Told of faults in the server itself. */
  readonly report?: (error: unknown) => void;
}

/** A server that is listening. */
interface NamesServer {
  /** As `host:port`. */
  readonly address: string;
  close(): Promise<void>;
}

/** The open connections, each with the bytes of unfinished requests and unread replies that it ties up. */
class Clients {
  readonly #held = new Map<net.Socket, number>();

  /** Notes what a client ties up. One that then stalls is dropped, as is the greediest if memory runs short. */
  hold(socket: net.Socket, bytes: number): void {
    if (socket.destroyed) return;
    this.#held.set(socket, bytes);
    socket.setTimeout(bytes ? STALL_MS : 0);
    let total = 0;
    for (const held of this.#held.values()) total += held;
    if (total > MOST_BYTES_HELD) this.drop([...this.#held].reduce((a, b) => (b[1] > a[1] ? b : a))[0]);
  }

  drop(socket: net.Socket): void {
    this.#held.delete(socket);
    socket.destroy();
  }

  dropAll(): void {
    for (const socket of this.#held.keys()) this.drop(socket);
  }
}

/** Reads no further request until the last reply has left, so a client that never reads costs one reply. */
async function converse(socket: net.Socket, clients: Clients, respond: Respond): Promise<void> {
  const messages = new MessageSplitter();
  clients.hold(socket, 0);
  for await (const chunk of socket) {
    for (const request of messages.add(chunk)) {
      const reply = encodeMessage(respond(request));
      clients.hold(socket, messages.held + reply.length);
      await new Promise((sent) => socket.write(reply, sent));
      await nextTurn();
      if (socket.destroyed) return;
    }
    clients.hold(socket, messages.held);
  }
}

type Respond = (request: Message) => Message;

/** Serves the namespaces of the files in a folder over the sctl protocol, on loopback unless told otherwise. */
export async function serveNames(options: ServerOptions): Promise<NamesServer> {
  const { port, host = "127.0.0.1", report = console.error } = options;
  const catalogue = new Catalogue(options);
  const clients = new Clients();
  const server = net.createServer({ allowHalfOpen: true, noDelay: true, keepAlive: true }, (socket) => {
    const drop = (): void => clients.drop(socket);
    socket.on("error", drop).on("timeout", drop).on("close", drop);
    converse(socket, clients, (request) => answer(catalogue, request, report)).then(drop, drop);
  });
  server.maxConnections = MOST_CLIENTS;
  await once(server.listen(port, host), "listening").catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === "EADDRINUSE" ? "the port is in use; choose another, or 0 for any" : messageOf(error);
    throw new SeicentoError(`Cannot listen on ${visible(host)}:${port}: ${cause}`);
  });
  server.on("error", report);
  const bound = server.address() as net.AddressInfo;
  return {
    address: `${bound.family === "IPv6" ? `[${bound.address}]` : bound.address}:${bound.port}`,
    async close() {
      clients.dropAll();
      await new Promise((closed) => server.close(closed));
      catalogue.close();
    },
  };
}
