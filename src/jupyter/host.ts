// Carries a session's output and prompts from the thread that runs cells to the one that owns the sockets.
import { receiveMessageOnPort } from "node:worker_threads";
import type { MimeBundle } from "../display/render/output.js";
import type { Explorer } from "../explorer/explorer.js";
import type { CellError, SessionHost } from "../session/contract.js";
import { messageOf, SeicentoError } from "../support/errors.js";
import { progressBundle } from "../display/render/progress-view.js";
import type { Progress } from "../support/progress.js";
import { Allowance } from "./allowance.js";
import { type Answer, ANSWERS_SENT, type Link, type Output, OUTPUTS_TAKEN, type Report } from "./link.js";

const MAX_OUTPUTS_IN_FLIGHT = 512;
const DISPLAY_BURST = 500;
const DISPLAYS_PER_SECOND = 300;

/** A copy of `bundle` that is sure to cross threads and the wire. */
export function asJson(bundle: MimeBundle): MimeBundle {
  try {
    return JSON.parse(JSON.stringify(bundle, (_, value) => (typeof value === "bigint" ? String(value) : value)));
  } catch (error) {
    throw new SeicentoError(`Cannot show a MIME bundle that is not JSON: ${messageOf(error)}`);
  }
}

/** The session's way to the front end. Nothing here needs the event loop, so it works inside a busy loop. */
export class KernelHost implements SessionHost {
  readonly #link: Link;
  readonly #explorer: Explorer;
  readonly #displays = new Allowance(DISPLAY_BURST, DISPLAYS_PER_SECOND);
  #outputs = 0;
  #questions = 0;

  constructor(link: Link, explorer: Explorer) {
    this.#link = link;
    this.#explorer = explorer;
  }

  /** Gives a new cell its full burst of displays. */
  beginCell(): void {
    this.#displays.reset();
  }

  report(report: Report): void {
    this.#link.port.postMessage(report);
  }

  stream(name: "stdout" | "stderr", text: string): void {
    if (text) this.#send({ kind: "stream", name, text });
  }

  display(bundle: MimeBundle, id?: string): void {
    this.#sendPaced({ kind: "display", bundle: asJson(this.#explorer.offer(bundle, "display", id)), id });
  }

  update(bundle: MimeBundle, id: string): void {
    this.#send({ kind: "update", bundle: asJson(this.#explorer.offer(bundle, "update", id)), id });
  }

  /** Shows how far long work has got, or with null removes that. */
  progress(progress: Progress | null): void {
    this.#send({ kind: "progress", bundle: progress && progressBundle(progress) });
  }

  clear(wait: boolean): void {
    this.#sendPaced({ kind: "clear", wait });
  }

  /** Goes to stderr, since an `error` message would mark whichever cell is running as failed. */
  strayError({ name, message, traceback }: CellError): void {
    this.stream("stderr", `${traceback.join("\n") || `${name}: ${message}`}\n`);
  }

  input(prompt: string, password: boolean): string {
    const { answers, counters } = this.#link;
    const id = ++this.#questions;
    this.report({ kind: "input", id, prompt, password });
    for (;;) {
      const seen = Atomics.load(counters, ANSWERS_SENT);
      const answer = receiveMessageOnPort(answers)?.message as (Answer & { id: number }) | undefined;
      if (!answer) Atomics.wait(counters, ANSWERS_SENT, seen);
      else if (answer.id !== id) continue;
      else if ("value" in answer) return answer.value;
      else throw new SeicentoError(answer.refusal);
    }
  }

  /** Displays cannot be merged, so a loop of them is slowed to a rate that the Jupyter server does not drop. */
  #sendPaced(output: Output): void {
    while (this.#displays.left < 1) {
      Atomics.wait(this.#link.counters, ANSWERS_SENT, this.#link.counters[ANSWERS_SENT], 1000 / DISPLAYS_PER_SECOND);
    }
    this.#displays.spend(1);
    this.#send(output);
  }

  /** Waits when the socket thread falls behind, so that a printing loop cannot fill memory. */
  #send(output: Output): void {
    const { counters } = this.#link;
    const serial = (this.#outputs + 1) | 0;
    this.report({ kind: "output", serial, output });
    this.#outputs = serial;
    for (;;) {
      const taken = Atomics.load(counters, OUTPUTS_TAKEN);
      if (((serial - taken) | 0) < MAX_OUTPUTS_IN_FLIGHT) return;
      Atomics.wait(counters, OUTPUTS_TAKEN, taken, 1);
    }
  }
}
