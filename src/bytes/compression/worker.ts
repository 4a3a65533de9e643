// The thread that unpacks files, while the one that asked writes what it has unpacked.
import { createRequire } from "node:module";
import { builtin } from "../../support/builtins.js";
import { COUNTER, SLOTS, type Channel, type Failure, type Job, type Report } from "./channel.js";
import { framesOf, TrailingBytes, type Format } from "./formats.js";
import { CutShort, PackedInput, Unsupported, type Output } from "./streams.js";

// Importing it would run every lazy getter that it has.
const fs = createRequire(import.meta.url)("node:fs") as typeof import("node:fs");
const { port, counters, slots } = builtin("worker_threads").workerData as Channel;

const DECODERS: Record<Format, () => Promise<(input: PackedInput, output: Output) => unknown>> = {
  gzip: async () => (await import("./gzip.js")).decodeGzip,
  zlib: async () => (await import("./gzip.js")).decodeZlib,
  zstd: async () => (await import("./zstd.js")).decodeZstd,
  xz: async () => (await import("./xz.js")).decodeXz,
  LZMA: async () => (await import("./lzma.js")).decodeLzma,
  LZ4: async () => (await import("./lz4.js")).decodeLz4,
};

function report(message: Report): void {
  port.postMessage(message);
  Atomics.add(counters, COUNTER.reports, 1);
  Atomics.notify(counters, COUNTER.reports);
}

/** Fills the slots in turn, and waits whenever the other thread has yet to empty the next. */
class SlotOutput implements Output {
  vouched = 0;
  readonly #input: PackedInput;
  #total = 0;
  #slot = 0;
  #length = 0;

  constructor(input: PackedInput) {
    this.#input = input;
  }

  write(chunk: Uint8Array): void {
    for (let done = 0; done < chunk.length;) {
      while (Atomics.wait(counters, COUNTER.slotsInUse, SLOTS.count) !== "not-equal");
      const part = chunk.subarray(done, done + SLOTS.size - this.#length);
      slots.set(part, this.#slot * SLOTS.size + this.#length);
      this.#length += part.length;
      done += part.length;
      if (this.#length === SLOTS.size) this.flush();
    }
    this.#total += chunk.length;
  }

  vouch(): void {
    this.vouched = this.#total;
  }

  flush(): void {
    if (this.#length === 0) return;
    Atomics.add(counters, COUNTER.slotsInUse, 1);
    report({ slot: this.#slot, length: this.#length, position: this.#input.position });
    this.#slot = (this.#slot + 1) % SLOTS.count;
    this.#length = 0;
  }
}

function kindOf(error: Error): Failure["kind"] {
  if (error instanceof CutShort) return "cut short";
  if (error instanceof TrailingBytes) return "trailing bytes";
  // A missing package or a failing disk is no fault of the data.
  const isOurs = /^(ERR_|MODULE_)/.test((error as NodeJS.ErrnoException).code ?? "") || "syscall" in error;
  return error instanceof Unsupported || isOurs ? "unsupported" : "damaged";
}

async function unpack({ descriptor, size }: Job): Promise<void> {
  const input = new PackedInput(size, (target, offset) => {
    if (fs.readSync(descriptor, target, 0, target.length, offset) < target.length) throw new CutShort();
  });
  const output = new SlotOutput(input);
  let format: Format | null = null;
  let failure: Failure | null = null;
  try {
    for (format of framesOf(input)) await (await DECODERS[format]())(input, output);
  } catch (caught) {
    const error = caught as Error;
    failure = { kind: kindOf(error), reason: error.message, format, position: input.position, vouched: output.vouched };
  }
  output.flush();
  report({ failure });
}

port.on("message", unpack);
