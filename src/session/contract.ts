// The interfaces between a session and whatever hosts it, such as the Jupyter kernel.
import type { MimeBundle, OutputSink } from "../display/render/output.js";
import type { Input } from "../domain/inventory.js";

/** What a session needs from whatever hosts it. Every method is synchronous, so it works inside a busy loop. */
export interface SessionHost extends OutputSink {
  stream(name: "stdout" | "stderr", text: string): void;
  /** Asks the user for a line and blocks until it comes. Throws if the front end cannot ask. */
  input(prompt: string, password: boolean): string;
  /** Reports an error that no cell is waiting for: a throw in a timer, or an unhandled rejection. */
  strayError(error: CellError): void;
}

/** A failure, ready to show. Traceback lines refer to the cell's own TypeScript. */
export interface CellError {
  name: string;
  message: string;
  traceback: string[];
}

/** How a cell ended. `result` is missing when its last statement has no value to show. */
export type CellOutcome = { status: "ok"; result?: MimeBundle } | { status: "error"; error: CellError };

/** Candidates for the text from `start` to `end`, which are UTF-16 offsets. */
export interface Completions {
  start: number;
  end: number;
  matches: { text: string; kind: string }[];
}

/** A persistent scope that runs cells one at a time. Cursors are UTF-16 offsets. */
export interface CellRunner {
  /** Never rejects, and never settles if execution is terminated. `count` names the cell in tracebacks. */
  execute(code: string, count: number): Promise<CellOutcome>;
  /** Forgets the running cell after an interrupt, keeping the variables it had set. */
  abandon(): void;
  complete(code: string, cursor: number): Promise<Completions>;
  inspect(code: string, cursor: number, detailed: boolean): Promise<MimeBundle | null>;
  isComplete(code: string): Promise<{ status: "complete" | "invalid" } | { status: "incomplete"; indent: string }>;
  /** The files that cells have opened. */
  inputs(): Input[];
  close(): Promise<void>;
}
