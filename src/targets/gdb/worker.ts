import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { serveBlocking } from "../../bytes/blocking-worker.js";
import { dial } from "../../bytes/dial.js";
import type { Endpoint } from "../../bytes/endpoint.js";
import type { Undo } from "./changes.js";
import { Connection } from "./connection.js";
import { Runner, type Order, type Outcome, type RunSettings } from "./runner.js";

const MOST_OUTPUT = 2 ** 20;
const EXIT_GRACE_MS = 500;
/** What gdbserver says for itself on the stream that also carries the program's output. */
const CHATTER =
  /(stdin\/stdout redirected|Process .* created; pid = \d+|Attached; pid = \d+|Remote debugging using stdio|Detaching from process \d+|Killing process.*|Warning: ptrace\(regsets_.*)\n|\nChild (exited with status|terminated with signal).*\n/g;

/** A stub to start, which talks on its standard input and output. */
export interface StubCommand {
  readonly command: string;
  readonly args: readonly string[];
  readonly cwd?: string;
  readonly env: Record<string, string | undefined>;
  /** An open file that it gets as descriptor 3. */
  readonly descriptor?: number;
}

/** How to leave a program; null if it is to be told nothing. */
export type Farewell = "detach" | "kill" | null;

let runner: Runner;
/** Whether `runner` is this link's, rather than missing or left by the last link to use this thread. */
let isConnected = false;
let opening: Promise<void> | undefined;
let child: ChildProcess | undefined;
let output = "";

function collect(text: string): void {
  output = (output + text).slice(-MOST_OUTPUT);
  runner.wire.notify();
}

function takeOutput(): string {
  const text = output.replace(CHATTER, "");
  output = "";
  return text;
}

/** With nobody reading its output, a program that outlives us would die of SIGPIPE. The reader ends when it does. */
function discardForEver(stream: Readable): void {
  if (stream.destroyed || stream.readableEnded) return;
  spawn("cat", { stdio: [stream, "ignore", "ignore"], detached: true })
    .on("error", () => undefined)
    .unref();
}

/** Where ptrace is denied, gdbserver leaves a stopped copy of itself in its group. Its program has a group of its own. */
function killGroup(leader: number): void {
  try {
    process.kill(-leader, "SIGKILL");
  } catch {
    // There was nobody left in it.
  }
}

async function connect(endpoint: Endpoint, timeout: number): Promise<void> {
  const socket = await dial(endpoint, timeout);
  runner = new Runner(new Connection(socket, socket, timeout));
  isConnected = true;
  runner.wire.onOutput = collect;
}

async function start({ command, args, cwd, env, descriptor }: StubCommand, timeout: number): Promise<void> {
  // In a group of its own, it does not get the signal that interrupts a cell. It ends when its pipe closes.
  const stub = spawn(command, args, {
    cwd,
    env,
    detached: true,
    stdio: ["pipe", "pipe", "pipe", descriptor ?? "ignore"],
  });
  await once(stub, "spawn");
  child = stub.once("exit", () => killGroup(stub.pid!));
  runner = new Runner(new Connection(stub.stdout!, stub.stdin!, timeout));
  isConnected = true;
  stub.stderr!.setEncoding("utf8").on("data", collect);
}

async function endStub(stub: ChildProcess, grace: number): Promise<void> {
  if (stub.exitCode === null && stub.signalCode === null) {
    const exited = once(stub, "exit");
    const timer = setTimeout(() => stub.kill("SIGKILL"), grace);
    await exited;
    clearTimeout(timer);
  }
  await new Promise(setImmediate);
  discardForEver(stub.stderr!);
}

const service = {
  open: (stub: Endpoint | StubCommand, timeout: number) =>
    (opening = "port" in stub ? connect(stub, timeout) : start(stub, timeout)),
  configure: (settings: RunSettings) => void (runner.settings = settings),
  request: (packet: string, undo?: Undo) => runner.request(packet, undo),
  resume: (order: Order) => runner.resume(order),
  interrupt: () => runner.interrupt(),
  peek: (timeout: number) => runner.outcome(timeout),
  peekAtLoneMove: (timeout: number) => runner.outcomeOfLoneMove(timeout),
  hasFailed: () => runner.wire.failure !== null,

  /** The answer comes in the packets that otherwise carry the program's output. */
  async monitor(command: string): Promise<string> {
    let answer = "";
    runner.wire.onOutput = (text) => (answer = (answer + text).slice(0, MOST_OUTPUT));
    try {
      await runner.request(`qRcmd,${Buffer.from(command).toString("hex")}`);
    } finally {
      runner.wire.onOutput = collect;
    }
    return answer;
  },

  /** Comes back early when there is output to show. */
  async outcome(timeout: number): Promise<{ outcome: Outcome | null; output: string }> {
    const outcome = await runner.outcome(timeout, () => output !== "");
    // The output is on another pipe, which may not have been read yet.
    if (child && outcome) await new Promise(setImmediate);
    return { outcome, output: takeOutput() };
  },

  /** Never fails, since there is nothing more to be done. Gives the last of the output. */
  async close(farewell: Farewell): Promise<{ output: string; isReusable: boolean }> {
    await opening?.catch(() => undefined);
    // Until it is known which process to name, hanging up is the way to leave: gdbserver then kills or detaches.
    const isKnown = !child || runner.settings.pid !== null;
    if (isConnected && farewell !== null && isKnown) await runner.leave(farewell).catch(() => undefined);
    runner?.wire.fail("The connection is closed");
    isConnected = false;
    // After detaching, gdbserver would stay for as long as the program does.
    if (child) await endStub(child, !isKnown ? runner.wire.timeout : farewell === "detach" ? 0 : EXIT_GRACE_MS);
    // A stub that we started leaves pipes behind, which may still bring output. A socket leaves nothing.
    return { output: takeOutput(), isReusable: !child };
  },
};

/** What the worker offers. */
export type LinkService = typeof service;

serveBlocking(service);
