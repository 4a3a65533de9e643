// Where displayed bundles go: to the kernel in a cell, and otherwise to the console.

/** One output in several formats, keyed by MIME type. `text/plain` is always complete. */
export interface MimeBundle {
  "text/plain": string;
  "text/html"?: string;
  [mimeType: string]: unknown;
}

/** Where `display` and its relatives send their output: a cell in the kernel, standard output in plain Node. */
export interface OutputSink {
  /** Shows a bundle. With an `id`, `update` can replace it later. */
  display(bundle: MimeBundle, id?: string): void;
  update(bundle: MimeBundle, id: string): void;
  /** Clears the cell's output; with `wait`, only once new output arrives. */
  clear(wait: boolean): void;
}

function print(bundle: MimeBundle): void {
  console.log(bundle["text/plain"]);
}

let sink: OutputSink = { display: print, update: print, clear: () => undefined };

/** The sink in use. */
export function outputSink(): OutputSink {
  return sink;
}

/** Sends all later output to `next`, and returns the sink it replaces. */
export function setOutputSink(next: OutputSink): OutputSink {
  const previous = sink;
  sink = next;
  return previous;
}
