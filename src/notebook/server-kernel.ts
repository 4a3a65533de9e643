import { setTimeout as sleep } from "node:timers/promises";
import { KernelAPI, KernelConnection, ServerConnection } from "@jupyterlab/services";
import { KERNEL_NAME } from "../jupyter/kernelspec.js";
import { messageOf, SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import type { OutputMessage } from "./outputs.js";
import { settlesWithin } from "../support/waiting.js";

const PATIENCE_MS = 90_000;
const SHUTDOWN_TRIES = 20;
const SHUTDOWN_PAUSE_MS = 500;
const TOKEN_HINT = "set JUPYTER_TOKEN or JUPYTERHUB_API_TOKEN to a token that it accepts";
const URL_HINT =
  "give the server's base URL, without /lab; on JupyterHub that ends in /user/NAME/, and must be running";

/** A Jupyter server, and where on it to run. */
interface ServerOptions {
  url: string;
  token: string;
  /** The kernel's folder, from the server's root. */
  cwd?: string;
}

type NodeWebSocket = new (url: string, protocols: string[], options: object) => object;

function settingsFor({ url, token }: ServerOptions): ServerConnection.ISettings {
  const headers = token ? { Authorization: `token ${token}` } : {};
  // The token goes in a header, since URLs end up in logs.
  class AuthorisedSocket extends (ServerConnection.makeSettings().WebSocket as unknown as NodeWebSocket) {
    constructor(address: string, protocols: string[]) {
      super(address, protocols, { headers });
    }
  }
  return ServerConnection.makeSettings({
    baseUrl: url,
    token,
    appendToken: false,
    WebSocket: AuthorisedSocket as unknown as ServerConnection.ISettings["WebSocket"],
    fetch: (request) =>
      fetch(request, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch((error: Error) => {
        throw new Error(messageOf(error.cause ?? error) || "no connection");
      }),
  });
}

function statusOf(error: unknown): number {
  return error instanceof ServerConnection.ResponseError ? error.response.status : 0;
}

function explain(error: unknown, { url, token }: ServerOptions): SeicentoError {
  if (error instanceof SeicentoError) return error;
  const status = statusOf(error);
  let cause = token ? messageOf(error).replaceAll(token, "…") : messageOf(error);
  if (status === 401 || status === 403) cause = `it refused access (HTTP ${status}); ${TOKEN_HINT}`;
  else if ([404, 424, 503].includes(status)) cause = `it answered HTTP ${status}; ${URL_HINT}`;
  else if (error instanceof SyntaxError) cause = `it did not answer in JSON; ${URL_HINT}`;
  return new SeicentoError(`Cannot use the server at ${url}: ${visible(cause)}`);
}

async function checkServer({ url, cwd }: ServerOptions, settings: ServerConnection.ISettings): Promise<void> {
  const get = (path: string): Promise<Response> =>
    ServerConnection.makeRequest(`${settings.baseUrl.replace(/\/?$/, "/")}api/${path}`, {}, settings);
  const response = await get("kernelspecs");
  if (!response.ok) throw new ServerConnection.ResponseError(response);
  if (!((await response.json()) as { kernelspecs?: Record<string, unknown> }).kernelspecs?.[KERNEL_NAME]) {
    throw new SeicentoError(`The server at ${url} has no Seicento kernel; run \`seicento install\` there`);
  }
  if (!cwd) return;
  // Given a folder that it lacks, the server would quietly use another.
  const folder = await get(`contents/${cwd.split("/").map(encodeURIComponent).join("/")}?type=directory&content=0`);
  if (!folder.ok) throw new SeicentoError(`The server at ${url} has no folder ${visible(cwd)} under its root`);
}

/** The library starts both of these unasked, and nothing would handle their failure when the connection is closed. */
class RunConnection extends KernelConnection {
  /** A kernel that the server has restarted has lost its variables, so is of no more use. */
  override async reconnect(): Promise<void> {}

  override requestKernelInfo(): ReturnType<KernelConnection["requestKernelInfo"]> {
    return super.requestKernelInfo().catch(() => undefined);
  }
}

/** A kernel of our own on a Jupyter server or JupyterHub. */
export class ServerKernel {
  readonly #options: ServerOptions;
  readonly #connection: KernelConnection;
  /** Rejects once the kernel can no longer be used. */
  readonly #lost: Promise<never>;
  #lose!: (error: SeicentoError) => void;
  #closing?: Promise<void>;

  /** Starts a kernel, and resolves once it answers. */
  static async start(options: ServerOptions): Promise<ServerKernel> {
    let kernel: ServerKernel | undefined;
    try {
      const serverSettings = settingsFor(options);
      await checkServer(options, serverSettings);
      const request = { name: KERNEL_NAME, path: options.cwd };
      const model = await KernelAPI.startNew(request, serverSettings);
      kernel = new ServerKernel(new RunConnection({ model, serverSettings, handleComms: false }), options);
      const ready = Promise.race([kernel.#connection.info, kernel.#lost]);
      if (!(await settlesWithin(ready, PATIENCE_MS)))
        throw new Error("its kernel did not answer; see the server's log");
      await ready;
      return kernel;
    } catch (error) {
      await kernel?.close().catch(() => undefined);
      throw explain(error, options);
    }
  }

  private constructor(connection: KernelConnection, options: ServerOptions) {
    this.#options = options;
    this.#connection = connection;
    this.#lost = new Promise((_, reject) => (this.#lose = reject));
    this.#lost.catch(() => undefined);
    connection.info.catch(() => undefined);
    connection.statusChanged.connect((_, status) => {
      if (/dead|restarting/.test(status)) this.#lose(new SeicentoError(`The kernel on ${options.url} stopped`));
    });
    // Output may be lost in a gap, so a run does not go on after one.
    connection.connectionStatusChanged.connect((_, status) => {
      if (status === "connected") connection.connectionStatusChanged.connect((__, next) => this.#noteConnection(next));
      else if (status === "disconnected") this.#noteConnection(status);
    });
  }

  /** Runs a cell and resolves with its `execute_reply` once it is idle. `fields` override those of the request. */
  async execute(code: string, onMessage: (message: OutputMessage) => void, fields: object = {}): Promise<object> {
    if (this.#connection.isDisposed) return this.#lost;
    try {
      const future = this.#connection.requestExecute({ code, allow_stdin: false, stop_on_error: true, ...fields });
      future.onIOPub = onMessage;
      return (await Promise.race([this.#lost, future.done])).content;
    } catch (error) {
      throw explain(error, this.#options);
    }
  }

  /** Stops the running cell, if there is one. */
  interrupt(): Promise<void> {
    return this.#connection.interrupt();
  }

  /** Shuts the kernel down. */
  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  #noteConnection(status: string): void {
    if (status !== "connected") this.#lose(new SeicentoError(`The connection to ${this.#options.url} was lost`));
  }

  async #shutDown(): Promise<void> {
    const { id, serverSettings } = this.#connection;
    this.#lose(new SeicentoError("The kernel was shut down"));
    this.#connection.dispose();
    for (let tries = 1; ; tries++) {
      try {
        return await KernelAPI.shutdownKernel(id, serverSettings);
      } catch (error) {
        // A server cannot shut down a kernel that it is in the middle of restarting.
        if (statusOf(error) === 500 && tries < SHUTDOWN_TRIES) await sleep(SHUTDOWN_PAUSE_MS);
        else throw new SeicentoError(`The kernel ${id} may still be running. ${explain(error, this.#options).message}`);
      }
    }
  }
}
