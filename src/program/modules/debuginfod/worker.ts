// Downloads files for a thread that cannot wait on a socket, and that asks now and then how far they have got.
import fs from "node:fs";
import path from "node:path";
import { serveBlocking } from "../../../bytes/blocking-worker.js";
import { messageOf } from "../../../support/errors.js";

/** A server must send this much within each timeout, so that a trickle cannot hold us for ever. */
const LEAST_PROGRESS = 100 * 1024;
const POLL_MS = 100;
/** A caller that has been quiet for this long was interrupted, and will not come back for its file. */
const ABANDONED_MS = 5000;

/** One file to download. A limit of 0 means none. */
export interface Request {
  readonly url: string;
  readonly file: string;
  readonly headers: [string, string][];
  readonly timeoutMs: number;
  readonly mostMs: number;
  readonly mostBytes: number;
}

/** How a download ended. Unless it was saved, no file is left. */
export type Outcome =
  { readonly kind: "saved" | "absent" } | { readonly kind: "failed" | "timed out"; readonly reason: string };

/** How far a download has got. */
export interface Status {
  done: number;
  total: number | null;
  outcome: Outcome | null;
}

class Download {
  readonly status: Status = { done: 0, total: null, outcome: null };
  readonly finished: Promise<void>;
  readonly #request: Request;
  readonly #abort = new AbortController();
  readonly #abandoned = setTimeout(() => this.cancel(), ABANDONED_MS);
  readonly #stalled: NodeJS.Timeout | undefined;
  readonly #overdue: NodeJS.Timeout | undefined;

  constructor(request: Request) {
    this.#request = request;
    this.#stalled = this.#limit(request.timeoutMs, "timed out", "DEBUGINFOD_TIMEOUT");
    this.#overdue = this.#limit(request.mostMs, "failed", "DEBUGINFOD_MAXTIME");
    this.finished = this.#run();
  }

  notePoll(): void {
    this.#abandoned.refresh();
  }

  cancel(): void {
    this.#abort.abort({ kind: "failed", reason: "it was interrupted" } satisfies Outcome);
  }

  #limit(ms: number, kind: "failed" | "timed out", variable: string): NodeJS.Timeout | undefined {
    const outcome: Outcome = { kind, reason: `it timed out after ${ms / 1000} s (${variable})` };
    return ms > 0 ? setTimeout(() => this.#abort.abort(outcome), Math.min(ms, 2 ** 31 - 1)) : undefined;
  }

  async #run(): Promise<void> {
    const { signal } = this.#abort;
    const outcome = await this.#save().catch((error): Outcome => {
      if (signal.aborted) return signal.reason;
      return { kind: "failed", reason: messageOf(error.cause ?? error) || String(error.cause?.code) };
    });
    for (const timer of [this.#abandoned, this.#stalled, this.#overdue]) clearTimeout(timer);
    this.cancel();
    if (outcome.kind !== "saved") await fs.promises.rm(this.#request.file, { force: true }).catch(() => undefined);
    this.status.outcome = outcome;
  }

  /** Null if there is no such file. */
  async #open(): Promise<AsyncIterable<Uint8Array> | null> {
    const { headers } = this.#request;
    const { signal } = this.#abort;
    const url = new URL(this.#request.url);
    if (url.protocol === "file:") return fs.existsSync(url) ? fs.createReadStream(url, { signal }) : null;
    // fetch() refuses a URL with a password in it.
    const login = url.username && Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString("base64");
    url.username = url.password = "";
    const response = await fetch(url, {
      signal,
      headers: login ? [...headers, ["authorization", `Basic ${login}`]] : headers,
    });
    if (response.status === 404) return null;
    if (response.status !== 200 || !response.body) throw new Error(`it answered with HTTP status ${response.status}`);
    const length = response.headers.has("content-encoding") ? null : response.headers.get("content-length");
    this.status.total = Number(response.headers.get("x-debuginfod-size") ?? length) || null;
    // The browser's type for this, which other packages bring in, leaves out that Node's can be iterated.
    return response.body as unknown as AsyncIterable<Uint8Array>;
  }

  #checkSize(size: number): void {
    const { mostBytes } = this.#request;
    if (mostBytes > 0 && size > mostBytes) throw new Error(`it is larger than ${mostBytes} bytes (DEBUGINFOD_MAXSIZE)`);
  }

  async #save(): Promise<Outcome> {
    const { status } = this;
    const chunks = await this.#open();
    if (!chunks) return { kind: "absent" };
    this.#checkSize(status.total ?? 0);
    await fs.promises.mkdir(path.dirname(this.#request.file), { recursive: true, mode: 0o700 });
    const handle = await fs.promises.open(this.#request.file, "wx");
    try {
      let milestone = LEAST_PROGRESS;
      for await (const chunk of chunks) {
        this.#checkSize((status.done += chunk.length));
        await handle.writeFile(chunk);
        if (status.done < milestone) continue;
        milestone = status.done + LEAST_PROGRESS;
        this.#stalled?.refresh();
      }
      if (status.done < (status.total ?? 0)) throw new Error(`only ${status.done} of ${status.total} bytes came`);
      await handle.sync();
    } finally {
      await handle.close();
    }
    return { kind: "saved" };
  }
}

let current: Download | null = null;

const service = {
  start(request: Request): void {
    current?.cancel();
    current = new Download(request);
  },
  /** Waits a moment for the download to end. */
  async poll(): Promise<Status> {
    const download = current!;
    download.notePoll();
    await Promise.race([download.finished, new Promise((resolve) => setTimeout(resolve, POLL_MS))]);
    return download.status;
  },
};

/** What the downloading thread offers. */
export type DownloadService = typeof service;

serveBlocking(service);
