import type { CellError } from "../session/contract.js";
import { messageOf } from "../support/errors.js";
import { boundary } from "./outputs.js";

const NAME_CHARACTERS = 200;
const MESSAGE_CHARACTERS = 32_000;
const TRACEBACK_CHARACTERS = 100_000;

/** A request that failed outside a cell's own code: it was interrupted, or the session threw. */
export class Failure extends Error {
  readonly error: CellError;

  constructor(error: CellError) {
    super(error.message);
    this.error = error;
  }
}

/** An error with no frames to show. */
export function plainError(name: string, message: string): CellError {
  return { name, message, traceback: [`${name}: ${message}`] };
}

/** How an interrupted request ends. Front ends know the name `KeyboardInterrupt`. */
export const INTERRUPTED: CellError = plainError("KeyboardInterrupt", "Interrupted; variables are kept");

/** How to get a larger JavaScript heap. */
export const HEAP_ADVICE =
  "To raise the heap's limit, start Jupyter or seicento run with NODE_OPTIONS=--max-old-space-size=MEGABYTES.";

/** How a cell ends when the process is exiting under it. */
export function exitError(code: number): CellError {
  return plainError(
    "KernelExit",
    `process.exit(${code}) ended the kernel, so its variables are gone. Restart it and run the earlier cells again. ` +
      "To stop just a cell, throw an error.",
  );
}

/** Describes anything that was thrown. */
export function cellError(thrown: unknown): CellError {
  if (thrown instanceof Failure) return thrown.error;
  return plainError(thrown instanceof Error ? thrown.name : "Error", messageOf(thrown));
}

/** `text` without its middle, if it is longer than `most`. */
function abridged(text: string, most: number): string {
  if (text.length <= most) return text;
  const [start, end] = [boundary(text, most / 2), boundary(text, text.length - most / 2)];
  const note = `[${(end - start).toLocaleString("en")} characters omitted: catch the error to see it all]`;
  return `${text.slice(0, start)}\n${note}\n${text.slice(end)}`;
}

/** An error in the protocol's terms, within the limits on output. */
export function errorFields(error: CellError): { ename: string; evalue: string; traceback: string[] } {
  const lines = error.traceback.map((line) => abridged(line, MESSAGE_CHARACTERS));
  const whole = lines.join("\n");
  return {
    ename: error.name.slice(0, NAME_CHARACTERS),
    evalue: abridged(error.message, MESSAGE_CHARACTERS),
    traceback: whole.length > TRACEBACK_CHARACTERS ? [abridged(whole, TRACEBACK_CHARACTERS)] : lines,
  };
}
