import type { Buffer } from "node:buffer";
import type net from "node:net";
import { serveBlocking } from "../bytes/blocking-worker.js";
import { dial } from "../bytes/dial.js";
import type { Endpoint } from "../bytes/endpoint.js";
import { messageOf } from "../support/errors.js";
import { encodeMessage, MessageSplitter, type Message } from "./wire.js";

/** A connection with no request in flight. One that has failed is never used again, so replies cannot be confused. */
let idle: net.Socket | null = null;
let tag = 0;
/** How many requests are under way, including those whose caller was interrupted. */
let pending = 0;

function exchange(socket: net.Socket, request: Message, timeout: number): Promise<Message> {
  const messages = new MessageSplitter();
  return new Promise((resolve, reject) => {
    const finish = (outcome: Message | Error): void => {
      clearTimeout(timer);
      socket.off("data", onData).off("close", onClose);
      if (outcome instanceof Error) reject(outcome);
      else resolve(outcome);
    };
    const onClose = (): void => finish(new Error("it hung up"));
    const onData = (chunk: Buffer): void => {
      try {
        for (const message of messages.add(chunk)) finish(message);
      } catch (error) {
        finish(error as Error);
      }
    };
    const timer = setTimeout(() => finish(new Error(`no answer within ${timeout} ms`)), timeout);
    socket.on("data", onData).on("close", onClose).write(encodeMessage(request));
  });
}

async function request(server: Endpoint, timeout: number, op: number, body: Uint8Array): Promise<Message> {
  const kept = idle;
  idle = null;
  const socket = kept?.writable ? kept : await dial(server, timeout);
  try {
    const reply = await exchange(socket, { op, tag: tag++, body }, timeout);
    (idle as net.Socket | null)?.destroy();
    idle = socket;
    return reply;
  } catch (error) {
    socket.destroy();
    throw new Error(`The names server at ${server.host}:${server.port} failed: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

const service = {
  request(server: Endpoint, timeout: number, op: number, body: Uint8Array): Promise<Message> {
    pending++;
    return request(server, timeout, op, body).finally(() => pending--);
  },

  /** Whether that leaves no connection, so that this thread can serve another link. */
  hangUp(): boolean {
    idle?.destroy();
    [idle, tag] = [null, 0];
    return pending === 0;
  },
};

/** What the thread that holds the connection offers. */
export type NamesService = typeof service;

serveBlocking(service);
