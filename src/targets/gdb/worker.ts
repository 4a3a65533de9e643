import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { serveBlocking } from "../../bytes/blocking-worker.js";
import { dial } from "../../bytes/dial.js";
import type { Endpoint } from "../../bytes/endpoint.js";
import { Connection, type Undo } from "./connection.js";

const MOST_OUTPUT = 2 ** 20;
const EXIT_GRACE_MS = 500;
/** What gdbserver says for itself on the stream that also carries the program's output. */
const CHATTER =
  /^(stdin\/stdout redirected|Process .* created; pid = \d+|Remote debugging using stdio|Detaching from process \d+|Killing process.*|Warning: ptrace\(regsets_.*)\n|\nChild (exited with status|terminated with signal).*\n/gm;

/** A stub to start, which talks on its standard input and output. */
export interface StubCommand {
  readonly command: string;
  readonly args: readonly string[];
  readonly cwd?: string;
  readonly env: Record<string, string | undefined>;
}

let connection: Connection;
let child: ChildProcessWithoutNullStreams | undefined;
let output = "";

function collect(text: string): void {
  output = (output + text).slice(-MOST_OUTPUT);
  connection.notify();
}

function takeOutput(): string {
  const text = output.replace(CHATTER, "");
  output = "";
  return text;
}

/** With nobody reading its output, a program that outlives us would die of SIGPIPE. The reader ends when it does. */
function discardForEver(stream: Readable): void {
  if (stream.destroyed) return;
  spawn("cat", { stdio: [stream, "ignore", "ignore"], detached: true })
    .on("error", () => undefined)
    .unref();
}

const service = {
  async connect(endpoint: Endpoint, timeout: number): Promise<void> {
    const socket = await dial(endpoint, timeout);
    connection = new Connection(socket, socket, timeout);
    connection.onOutput = collect;
  },

  async start({ command, args, cwd, env }: StubCommand, timeout: number): Promise<void> {
    // In a group of its own, it does not get the signal that interrupts a cell. It ends when its pipe closes.
    child = spawn(command, args, { cwd, env, detached: true });
    await once(child, "spawn");
    connection = new Connection(child.stdout, child.stdin, timeout);
    child.stderr.setEncoding("utf8").on("data", collect);
  },

  request: (packet: string, undo?: Undo) => connection.request(packet, undo),
  resume: (packet: string) => connection.resume(packet),
  interrupt: () => connection.interrupt(),

  /** Comes back early when there is output to show. */
  async stopReply(timeout: number): Promise<{ reply: string | null; output: string }> {
    const reply = await connection.stopReply(timeout, () => output !== "");
    // The output is on another pipe, which may not have been read yet.
    if (child && reply !== null) await new Promise(setImmediate);
    return { reply, output: takeOutput() };
  },

  /** Never fails, since there is nothing more to be done. Gives the last of the output. */
  async close(farewell: string | null): Promise<string> {
    if (farewell !== null) await connection?.leave(farewell).catch(() => undefined);
    connection?.fail("The connection is closed");
    if (child?.pid !== undefined && child.exitCode === null && child.signalCode === null) {
      const exited = once(child, "exit");
      // After detaching, gdbserver would stay for as long as the program does.
      const isDetached = farewell?.startsWith("D");
      const timer = setTimeout(() => child!.kill("SIGKILL"), isDetached ? 0 : EXIT_GRACE_MS);
      await exited;
      clearTimeout(timer);
      await new Promise(setImmediate);
      if (isDetached) discardForEver(child.stderr);
    }
    return takeOutput();
  },
};

/** What the worker offers. */
export type LinkService = typeof service;

serveBlocking(service);
