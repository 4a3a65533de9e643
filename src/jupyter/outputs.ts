import { randomUUID } from "node:crypto";
import type { KernelMessage } from "@jupyterlab/services";
import type { MimeBundle } from "../display/render/output.js";
import { PROGRESS_ID } from "../display/render/progress-view.js";
import { LIMITS } from "../support/limits.js";
import { Allowance } from "./allowance.js";
import type { Output } from "./link.js";

const FLUSH_MS = 50;
const OVERFLOW_FLUSH_MS = 1000;
const STREAM_BYTES_PER_SECOND = 16 * 1024;
const TAIL_CHARACTERS = 2000;

type Stream = KernelMessage.IStreamMsg["content"];

/** Text past the cap, of which only the end is kept. */
interface Overflow {
  tail: string;
  omitted: number;
}

/** Sends one iopub message. */
type Publish = (type: KernelMessage.IOPubMessageType, content: object) => void;

/** `index`, moved back if it would split a surrogate pair. */
export function boundary(text: string, index: number): number {
  return index > 0 && text.codePointAt(index - 1)! > 0xffff ? index - 1 : index;
}

/** Publishes one cell's outputs in order, merged and capped to stay under the Jupyter server's rate limits. */
export class CellOutputs {
  readonly #publish: Publish;
  readonly #bytes = new Allowance(LIMITS.bundleBytes, STREAM_BYTES_PER_SECOND);
  readonly #switches = new Allowance(200, 50);
  readonly #overflows = new Map<Stream["name"], Overflow>();
  readonly #updates = new Map<string, object>();
  #streams: Stream[] = [];
  #timer?: NodeJS.Timeout;
  #hasOutput = false;
  #progress: { display_id: string } | null = null;
  #isProgressShown = false;

  constructor(publish: Publish) {
    this.#publish = publish;
  }

  add(output: Output): void {
    if (output.kind === "progress") {
      if (output.bundle) this.#showProgress(output.bundle);
      else this.#removeProgress();
    } else if (output.kind === "stream") {
      this.#removeProgress();
      this.#hasOutput = true;
      this.#addText(output.name, output.text);
    } else if (output.kind === "clear") {
      this.publish("clear_output", { wait: output.wait });
    } else {
      const transient = output.id === undefined ? {} : { display_id: output.id };
      const content = { data: output.bundle, metadata: {}, transient };
      if (output.kind === "display") return this.publish("display_data", content);
      this.#updates.set(output.id, content);
      this.#flushSoon();
    }
  }

  /** Publishes a message after everything that is waiting. */
  publish(type: KernelMessage.IOPubMessageType, content: object): void {
    this.#removeProgress();
    this.flush();
    if (type !== "execute_input") this.#hasOutput = true;
    if (type === "clear_output") this.#progress = null;
    this.#publish(type, content);
  }

  /** Publishes everything that is waiting. */
  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const stream of this.#streams) this.#publish("stream", stream);
    for (const [name, { tail, omitted }] of this.#overflows) {
      const start = omitted ? tail.slice(0, -1).indexOf("\n") + 1 : 0;
      const count = (omitted + start).toLocaleString("en");
      const note = `\n[${count} characters omitted: over the limit of 1 MiB at a time; write to a file to keep it all]\n`;
      this.#publish("stream", { name, text: (omitted ? note : "") + tail.slice(start) });
    }
    for (const content of this.#updates.values()) this.#publish("update_display_data", content);
    this.#streams = [];
    this.#overflows.clear();
    this.#updates.clear();
  }

  #showProgress(data: MimeBundle): void {
    this.flush();
    const type = this.#progress ? "update_display_data" : "display_data";
    this.#progress ??= { display_id: PROGRESS_ID + randomUUID() };
    this.#isProgressShown = true;
    this.#publish(type, { data, metadata: {}, transient: this.#progress });
  }

  /** Jupyter cannot remove one output of several, so beside others it is emptied, and used again. */
  #removeProgress(): void {
    if (!this.#isProgressShown) return;
    this.#isProgressShown = false;
    if (this.#hasOutput)
      return this.#publish("update_display_data", { data: {}, metadata: {}, transient: this.#progress });
    this.#progress = null;
    this.#publish("clear_output", { wait: false });
  }

  #addText(name: Stream["name"], text: string): void {
    const room = this.#overflows.size ? 0 : Math.max(0, this.#bytes.left);
    const size = Buffer.byteLength(text);
    const fits = size <= room ? text.length : boundary(text, Math.floor((text.length * room) / size));
    if (fits > 0) {
      this.#bytes.spend(Math.min(size, room));
      this.#streamFor(name).text += text.slice(0, fits);
    }
    if (fits < text.length) this.#overflow(name, text.slice(fits));
    this.#flushSoon();
  }

  /** When stdout and stderr alternate too fast, each keeps its own order but they are no longer interleaved. */
  #streamFor(name: Stream["name"]): Stream {
    const latest = this.#streams.findLast((stream) => stream.name === name);
    if (latest && (latest === this.#streams.at(-1) || this.#switches.left < 1)) return latest;
    if (latest) this.#switches.spend(1);
    const stream = { name, text: "" };
    this.#streams.push(stream);
    return stream;
  }

  #overflow(name: Stream["name"], text: string): void {
    const { tail, omitted } = this.#overflows.get(name) ?? { tail: "", omitted: 0 };
    const joined = tail + text;
    const cut = boundary(joined, Math.max(0, joined.length - TAIL_CHARACTERS));
    this.#overflows.set(name, { tail: joined.slice(cut), omitted: omitted + cut });
  }

  #flushSoon(): void {
    this.#timer ??= setTimeout(() => this.flush(), this.#overflows.size ? OVERFLOW_FLUSH_MS : FLUSH_MS).unref();
  }
}
