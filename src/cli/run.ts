import path from "node:path";
import { LocalKernel } from "../jupyter/client.js";
import { checkLanguage, executeNotebook, type RunResult } from "../notebook/execute.js";
import type { Notebook } from "../notebook/format.js";
import { readNotebook } from "../notebook/read.js";
import { serialiseNotebook } from "../notebook/write.js";
import { writeAtomically } from "../support/files.js";
import { visible } from "../support/text.js";
import { defineCommand, type FlagValues, UsageError } from "./command.js";
import { isSameFile, prepareDestination } from "./destinations.js";
import { transcript } from "./transcript.js";

const FLAGS = {
  output: { short: "o", value: "OUT", help: "Save the executed notebook as OUT" },
  html: { value: "FILE", help: "Save it as one self-contained HTML page" },
} as const;

type RunFlags = FlagValues<typeof FLAGS>;

function prepareDestinations(file: string, { output, html }: RunFlags): void {
  if (html && isSameFile(html, file)) throw new UsageError("--html names the notebook itself; choose another file.");
  if (html && output && isSameFile(html, output)) throw new UsageError("-o and --html name the same file.");
  for (const destination of [output, html]) if (destination) prepareDestination(destination);
}

/** Runs a notebook in a kernel of its own. Ctrl-C interrupts the cell; a second one, or SIGTERM, ends the kernel. */
async function runLocally(notebook: Notebook, cwd: string): Promise<RunResult> {
  const kernel = await LocalKernel.start({ cwd });
  const stop = new AbortController();
  function onSignal(signal: NodeJS.Signals): void {
    const isPolite = signal === "SIGINT" && !stop.signal.aborted;
    stop.abort();
    // If the kernel has already gone, the running cell reports it.
    Promise.resolve(isPolite ? kernel.interrupt() : kernel.close()).catch(() => undefined);
  }
  process.on("SIGINT", onSignal).on("SIGTERM", onSignal);
  try {
    return await executeNotebook(notebook, kernel, { ...transcript(), signal: stop.signal });
  } finally {
    await kernel.close();
    process.off("SIGINT", onSignal).off("SIGTERM", onSignal);
  }
}

function save(file: string, content: string): void {
  writeAtomically(file, content);
  console.error(`Wrote ${visible(file)}`);
}

async function saveResults(file: string, { notebook, failure }: RunResult, { output, html }: RunFlags): Promise<void> {
  if (output && failure && isSameFile(output, file))
    console.error(`Left ${visible(file)} as it was, since the run failed`);
  else if (output) save(output, serialiseNotebook(notebook));
  if (html) save(html, (await import("../notebook/html/page.js")).renderPage(notebook, file));
}

/** `seicento run`. */
export const command = defineCommand({
  operands: ["NOTEBOOK"],
  flags: FLAGS,
  async run([file], flags) {
    const notebook = readNotebook(file);
    checkLanguage(notebook, file);
    prepareDestinations(file, flags);
    const result = await runLocally(notebook, path.dirname(path.resolve(file)));
    await saveResults(file, result, flags);
    if (!result.failure) return 0;
    const { position, reason } = result.failure;
    console.error(`seicento: ${visible(file)} stopped at cell ${position}: ${visible(reason.split("\n")[0])}`);
    return 1;
  },
});
