// Stops a cell that fills the JavaScript heap, which would otherwise abort the process with nothing said.
import type { Session } from "node:inspector";
import { roughSize } from "../display/render/sizes.js";
import type { CellError } from "../session/contract.js";
import { HEAP_ADVICE, plainError } from "./failure.js";
import { inspectMainThread, post } from "./inspector.js";

const MiB = 2 ** 20;
const POLL_MS = 100;
/** More than a cell can allocate between two polls. */
const MARGIN_BYTES = 1536 * MiB;
const GROWTH_WORTH_A_NOTE = 512 * MiB;

/** What the guard asks of the kernel. */
interface HeapListener {
  /** Ends the running cell with `error`, and resolves once the thread is free. */
  stop(error: CellError): Promise<void>;
  /** Shows a line that is removed when the cell ends, and so stays only if the kernel dies. */
  note(text: string): void;
}

/**
 * While V8's debugger is enabled, a full heap pauses the thread instead of aborting. The debugger slows compilation, so
 * it is enabled only once the process is big enough for that to be near.
 */
export class HeapGuard {
  readonly #limit: number;
  readonly #listener: HeapListener;
  #session?: Promise<Session>;

  constructor(limit: number, listener: HeapListener) {
    this.#limit = limit;
    this.#listener = listener;
  }

  /** Watches memory for as long as `cell` runs. */
  async during<T>(cell: () => Promise<T>): Promise<T> {
    let noted = process.memoryUsage.rss();
    this.#armIfNear(noted);
    const timer = setInterval(() => {
      const size = process.memoryUsage.rss();
      this.#armIfNear(size);
      if (size < noted + Math.min(GROWTH_WORTH_A_NOTE, this.#limit)) return;
      noted = size;
      // Nothing can catch the system's out-of-memory killer, V8's abort at an array that is too long, or native code
      // that fills the heap without coming back to be paused.
      this.#listener.note(
        `The kernel has grown to ${roughSize(BigInt(size))}. If it dies now, it ran out of memory or an array ` +
          `passed about 100 million elements: restart it, and keep less at once. ${HEAP_ADVICE}`,
      );
    }, POLL_MS);
    try {
      return await cell();
    } finally {
      clearInterval(timer);
    }
  }

  /** Lets go of the main thread, so that it can exit. */
  async close(): Promise<void> {
    (await this.#session)?.disconnect();
  }

  #armIfNear(size: number): void {
    if (size + MARGIN_BYTES > this.#limit) this.#session ??= this.#arm();
  }

  async #arm(): Promise<Session> {
    const session = await inspectMainThread();
    session.on("Debugger.paused", ({ params }) => {
      if (params.reason === "OOM") void this.#recover(session);
      else void post(session, "Debugger.resume");
    });
    this.#enable(session);
    return session;
  }

  #enable(session: Session): void {
    void post(session, "Debugger.enable");
    // V8 never skips the pause for a full heap.
    void post(session, "Debugger.setSkipAllPauses", { skip: true });
  }

  async #recover(session: Session): Promise<void> {
    await post(session, "Debugger.resume", { terminateOnResume: true });
    // V8 raised the limit to make the pause. This takes it back, leaving a little room above what is in use.
    void post(session, "Debugger.disable");
    this.#enable(session);
    const message =
      `The cell filled the JavaScript heap, which is limited to ${roughSize(BigInt(this.#limit))}. ` +
      `Variables are kept, so set the large ones to null. ${HEAP_ADVICE}`;
    await this.#listener.stop(plainError("OutOfMemory", message));
  }
}
