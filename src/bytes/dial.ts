import net from "node:net";
import type { Endpoint } from "./endpoint.js";

const CAUSES: Record<string, string> = {
  ECONNREFUSED: "nothing is listening there",
  ENOTFOUND: "there is no such host",
};
const KEEP_ALIVE_MS = 10_000;

/** Opens a TCP connection for small requests and replies. */
export function dial({ host, port }: Endpoint, timeout: number): Promise<net.Socket> {
  return new Promise((resolve, reject) => {
    const socket = net.connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
    const timer = setTimeout(() => socket.destroy(new Error(`no answer within ${timeout} ms`)), timeout);
    socket.once("connect", () => resolve(socket)).on("connect", () => clearTimeout(timer));
    socket.on("error", (error: NodeJS.ErrnoException) => {
      clearTimeout(timer);
      reject(
        new Error(`Cannot connect to ${host}:${port}: ${CAUSES[error.code ?? ""] ?? (error.message || error.code)}`),
      );
    });
  });
}
