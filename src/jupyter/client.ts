// Starts a local kernel and talks to it, as a Jupyter front end would.
import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Dealer, Subscriber } from "zeromq";
import { SeicentoError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { CHANNELS, type Connection, endpoint } from "./connection.js";
import { HEAP_ADVICE } from "./failure.js";
import { kernelCommand } from "./launch.js";
import { type Content, type Message, Wire } from "./wire.js";
import { zeromq } from "./zeromq.js";

const EXIT_GRACE_MS = 5000;
/** How V8 and the system end a process that wants too much. */
const OUT_OF_MEMORY_SIGNALS = ["SIGABRT", "SIGTRAP", "SIGILL", "SIGKILL"];
const START_TRIES = 5;
const KEPT_LOG_CHARACTERS = 4000;

/** The end of a kernel's process, with its exit code or signal, and the last that it wrote. */
class KernelStopped extends SeicentoError {
  readonly #exit: number | string;

  constructor(exit: number | string, log: string) {
    const how = typeof exit === "number" ? `exit code ${exit}` : exit;
    const advice = OUT_OF_MEMORY_SIGNALS.includes(how) ? `It may have run out of memory. ${HEAP_ADVICE}\n` : "";
    super(`The kernel stopped (${how})\n${advice}${log}`.trimEnd());
    this.name = "SeicentoError";
    this.#exit = exit;
  }

  /** Whether it exited as a kernel does that cannot set itself up. */
  get failedToStart(): boolean {
    return this.#exit === 1;
  }
}

/** Where and how to start a kernel. */
export interface LocalKernelOptions {
  cwd?: string;
  transport?: "tcp" | "ipc";
}

/** Receives a request's iopub messages, and its `input_request`s. */
type MessageListener = (message: Message) => void;

/** The content of a reply. */
type Reply = Content & { status: string };

interface Pending {
  onMessage?: MessageListener;
  reply?: Reply;
  idle: boolean;
  resolve(reply: Reply): void;
  reject(error: unknown): void;
}

async function freePorts(): Promise<number[]> {
  const servers = CHANNELS.map(() => net.createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as net.AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** A kernel in a child process, driven over ZeroMQ as any Jupyter front end would. */
export class LocalKernel {
  readonly connection: Connection;
  /** Resolves with the exit code, or the name of the signal, once the process has ended. */
  readonly exited: Promise<number | string>;
  /** Sees every iopub message, including output that comes after its cell has ended. */
  onBroadcast?: MessageListener;

  readonly #child: ChildProcess;
  readonly #wire: Wire;
  readonly #sockets: Record<"shell" | "control" | "stdin", Dealer> & { iopub: Subscriber };
  readonly #pending = new Map<string, Pending>();
  #subscribed = false;
  #death?: SeicentoError;
  #log = "";

  /** Starts a kernel, and resolves once it answers and its output is being received. */
  static async start(options: LocalKernelOptions = {}): Promise<LocalKernel> {
    for (let tries = 1; ; tries++) {
      try {
        return await LocalKernel.#startOnce(options);
      } catch (error) {
        // Another process can take a port between our finding it free and the kernel's listening on it.
        const mayBePortTaken = options.transport !== "ipc" && error instanceof KernelStopped && error.failedToStart;
        if (tries === START_TRIES || !mayBePortTaken) throw error;
      }
    }
  }

  static async #startOnce({ cwd, transport = "tcp" }: LocalKernelOptions): Promise<LocalKernel> {
    const ports = transport === "tcp" ? await freePorts() : [1, 2, 3, 4, 5];
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), "seicento-"));
    const connection = {
      transport,
      ip: transport === "tcp" ? "127.0.0.1" : path.join(folder, "ipc"),
      key: randomUUID(),
      signature_scheme: "hmac-sha256",
      ...Object.fromEntries(CHANNELS.map((channel, index) => [`${channel}_port`, ports[index]])),
    } as Connection;
    const kernel = new LocalKernel(connection, folder, cwd);
    await kernel.#handshake();
    return kernel;
  }

  private constructor(connection: Connection, folder: string, cwd?: string) {
    this.connection = connection;
    this.#wire = new Wire(connection);
    const file = path.join(folder, "connection.json");
    fs.writeFileSync(file, JSON.stringify(connection), { mode: 0o600 });

    const [command, ...args] = kernelCommand(file);
    const env = { ...process.env, JPY_PARENT_PID: String(process.pid) };
    const detached = process.platform !== "win32";
    this.#child = spawn(command, args, { cwd, env, detached, stdio: ["ignore", "ignore", "pipe"] });
    this.#child.stderr?.on("data", (text) => (this.#log = (this.#log + text).slice(-KEPT_LOG_CHARACTERS)));
    this.exited = new Promise<number | string>((resolve) => {
      this.#child.on("error", (error) => resolve(`${error.message}, in ${cwd ?? process.cwd()}`));
      this.#child.on("exit", (code, signal) => resolve(code ?? signal!));
    }).then(async (cause) => {
      await sleep(50); // Its last messages may still be on their way.
      this.#release(cause, folder);
      return cause;
    });

    const options = { linger: 0, reconnectInterval: 10, receiveHighWaterMark: 0 };
    const routingId = randomUUID();
    const dealer = (): Dealer => new zeromq.Dealer({ ...options, routingId, sendTimeout: 0, sendHighWaterMark: 0 });
    this.#sockets = { shell: dealer(), control: dealer(), stdin: dealer(), iopub: new zeromq.Subscriber(options) };
    this.#sockets.iopub.subscribe();
    for (const channel of ["shell", "control", "stdin", "iopub"] as const) void this.#listen(channel);
  }

  /** The kernel's process id. */
  get pid(): number {
    return this.#child.pid!;
  }

  /** Runs a cell and resolves with its `execute_reply` once it is idle. `fields` override those of the request. */
  execute(code: string, onMessage?: MessageListener, fields: Content = {}): Promise<Reply> {
    const defaults = { silent: false, store_history: true, allow_stdin: false, stop_on_error: true };
    return this.request("shell", "execute_request", { code, user_expressions: {}, ...defaults, ...fields }, onMessage);
  }

  /** Sends any request, and resolves with its reply once the kernel is idle. Rejects if the kernel dies. */
  request(channel: "shell" | "control", type: string, content: Content, onMessage?: MessageListener): Promise<Reply> {
    if (this.#death) return Promise.reject(this.#death);
    const message = this.#wire.create(type, content);
    const frames = this.#wire.encode(message);
    // The kernel's socket would drop it without a word, and we would wait for ever.
    if (frames.some((frame) => Buffer.byteLength(frame) > LIMITS.messageBytes))
      return Promise.reject(new SeicentoError("The request is over the limit of 64 MiB; read large data from a file"));
    return new Promise((resolve, reject) => {
      const reply = type.endsWith("_request") ? undefined : { status: "ok" };
      this.#pending.set(message.header.msg_id, { onMessage, reply, idle: false, resolve, reject });
      this.#sockets[channel].send(frames).catch(reject);
    });
  }

  /** Answers an `input_request`. */
  async answer(request: Message, value: string): Promise<void> {
    await this.#sockets.stdin.send(this.#wire.encode(this.#wire.create("input_reply", { value }, request)));
  }

  /** Stops the running cell, if there is one. */
  async interrupt(): Promise<void> {
    if (!this.#death) await this.request("control", "interrupt_request", {}).catch(() => this.exited);
  }

  /** Shuts the kernel down, by force if it does not go. */
  async close(): Promise<void> {
    const timer = setTimeout(() => this.#child.kill("SIGKILL"), EXIT_GRACE_MS);
    await this.request("control", "shutdown_request", { restart: false }).catch(() => undefined);
    await this.exited;
    clearTimeout(timer);
  }

  /** A subscriber misses what was published before it joined, so ask until a status message is seen. */
  async #handshake(): Promise<void> {
    while (!this.#subscribed) {
      if (this.#death) throw this.#death;
      await Promise.race([this.request("shell", "kernel_info_request", {}), sleep(50)]);
    }
    await this.request("shell", "kernel_info_request", {});
  }

  async #listen(channel: "shell" | "control" | "stdin" | "iopub"): Promise<void> {
    this.#sockets[channel].connect(endpoint(this.connection, channel));
    for await (const frames of this.#sockets[channel]) {
      const message = this.#wire.decode(frames);
      if (channel === "iopub") {
        this.#subscribed = true;
        this.onBroadcast?.(message);
      }
      const id = message.parent_header.msg_id ?? "";
      const pending = this.#pending.get(id);
      if (!pending) continue;
      try {
        if (channel === "shell" || channel === "control") pending.reply = message.content as Reply;
        else pending.onMessage?.(message);
      } catch (error) {
        pending.reject(error);
      }
      pending.idle ||= message.content.execution_state === "idle";
      if (pending.idle && pending.reply) {
        this.#pending.delete(id);
        pending.resolve(pending.reply);
      }
    }
  }

  #release(cause: number | string, folder: string): void {
    this.#death = new KernelStopped(cause, this.#log);
    for (const pending of this.#pending.values()) pending.reject(this.#death);
    this.#pending.clear();
    for (const socket of Object.values(this.#sockets)) socket.close();
    this.#child.stderr?.destroy();
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
