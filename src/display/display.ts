import { builtin } from "../support/builtins.js";
import { warnOfOptions } from "../support/options.js";
import { toBundle } from "./bundle.js";
import { outputSink } from "./render/output.js";

/** An output that is already shown. */
export class DisplayHandle {
  readonly #id: string;

  /** @internal */
  constructor(id: string) {
    this.#id = id;
  }

  /** Replaces the output with `subject`, even from a later cell. */
  update(subject: unknown): void {
    outputSink().update(toBundle(subject), this.#id);
  }
}

/** Shows `subject` at once, without waiting for the cell to end. */
export function display(subject: unknown): DisplayHandle {
  const id = builtin("crypto").randomUUID();
  outputSink().display(toBundle(subject), id);
  return new DisplayHandle(id);
}

/** Clears the running cell's output; with `wait`, only once new output arrives, which avoids flicker. */
export function clearOutput(options: { wait?: boolean } = {}): void {
  warnOfOptions("clearOutput", options, ["wait"]);
  outputSink().clear(options.wait ?? false);
}
