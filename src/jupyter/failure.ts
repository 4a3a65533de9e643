import type { CellError } from "../session/contract.js";
import { messageOf } from "../support/errors.js";

/** A request that failed outside a cell's own code: it was interrupted, or the session threw. */
export class Failure extends Error {
  readonly error: CellError;

  constructor(error: CellError) {
    super(error.message);
    this.error = error;
  }
}

/** How an interrupted request ends. Front ends know the name `KeyboardInterrupt`. */
export const INTERRUPTED: CellError = {
  name: "KeyboardInterrupt",
  message: "Interrupted; variables are kept",
  traceback: ["KeyboardInterrupt: Interrupted; variables are kept"],
};

/** Describes anything that was thrown. */
export function cellError(thrown: unknown): CellError {
  if (thrown instanceof Failure) return thrown.error;
  const name = thrown instanceof Error ? thrown.name : "Error";
  const message = messageOf(thrown);
  return { name, message, traceback: [`${name}: ${message}`] };
}

/** An error in the protocol's terms. */
export function errorFields(error: CellError): { ename: string; evalue: string; traceback: string[] } {
  return { ename: error.name, evalue: error.message, traceback: error.traceback };
}
