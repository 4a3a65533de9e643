// Sends what a cell writes to stdout and stderr to the session's host.
import { Console } from "node:console";
import { StringDecoder } from "node:string_decoder";
import { setOutputSink } from "../display/render/output.js";
import type { SessionHost } from "./contract.js";

type Write = NodeJS.WriteStream["write"];

/** Not a `Writable`: one that was interrupted in the middle of a write would hold back all later output. */
function writer(host: SessionHost, name: "stdout" | "stderr"): Write {
  const decoder = new StringDecoder();
  return (chunk: string | Uint8Array, ...rest: unknown[]) => {
    const encoding = typeof rest[0] === "string" ? (rest[0] as BufferEncoding) : undefined;
    const data = typeof chunk === "string" && encoding ? Buffer.from(chunk, encoding) : chunk;
    const text = decoder.write(data as Buffer);
    if (text) host.stream(name, text);
    const done = rest.at(-1);
    if (typeof done === "function") process.nextTick(done);
    return true;
  };
}

/** Sends the process's output to `host` and its uncaught errors to `onStray`. Returns a function that undoes it. */
export function capture(host: SessionHost, onStray: (error: unknown) => void): () => void {
  const before = { console, stdout: process.stdout.write, stderr: process.stderr.write, sink: setOutputSink(host) };
  const [stdout, stderr] = (["stdout", "stderr"] as const).map((name) => {
    process[name].write = writer(host, name);
    return { write: process[name].write } as NodeJS.WriteStream;
  });
  const captured = new Console({ stdout, stderr, ignoreErrors: false, colorMode: false });
  globalThis.console = Object.assign(Object.create(console), captured, { clear: () => host.clear(false) });
  // The default of 10 can be used up inside the library, before the cell's own frame is reached.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = Math.max(stackTraceLimit, 50);
  process.on("uncaughtException", onStray).on("unhandledRejection", onStray);
  return () => {
    process.off("uncaughtException", onStray).off("unhandledRejection", onStray);
    Error.stackTraceLimit = stackTraceLimit;
    globalThis.console = before.console;
    process.stdout.write = before.stdout;
    process.stderr.write = before.stderr;
    setOutputSink(before.sink);
  };
}
