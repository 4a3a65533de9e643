import type { Difference } from "../notebook/compare.js";
import type { Failure, RunResult } from "../notebook/execute.js";
import { serialiseNotebook } from "../notebook/write.js";
import { writeAtomically } from "../support/files.js";
import { visible } from "../support/text.js";
import { UsageError } from "./command.js";
import { isSameFile, prepareDestination } from "./destinations.js";

const COLOURS: Record<string, number> = { "-": 31, "+": 32 };

/** Where to save a run. */
export interface Destinations {
  output?: string;
  html?: string;
}

/** Checks, before the notebook `file` is run, that its results can be saved. */
export function prepareDestinations(file: string, { output, html }: Destinations): void {
  if (html && isSameFile(html, file)) throw new UsageError("--html names the notebook itself; choose another file.");
  if (html && output && isSameFile(html, output)) throw new UsageError("-o and --html name the same file.");
  for (const destination of [output, html]) if (destination) prepareDestination(destination);
}

/** Saves a run of the notebook `file`, though never a failed one over the notebook itself. */
export async function saveResults(
  file: string,
  { notebook, failure }: RunResult,
  { output, html }: Destinations,
  report: (line: string) => void,
): Promise<void> {
  function save(destination: string, content: string): void {
    writeAtomically(destination, content);
    report(`Wrote ${visible(destination)}`);
  }
  if (output && failure && isSameFile(output, file)) report(`Left ${visible(file)} as it was, since the run failed`);
  else if (output) save(output, serialiseNotebook(notebook));
  if (html) save(html, (await import("../notebook/html/page.js")).renderPage(notebook, file));
}

/** Where and why a run stopped, on one line. */
export function describeFailure({ position, reason }: Failure): string {
  return `stopped at cell ${position}: ${visible(reason.split("\n")[0])}`;
}

/** Prints a difference, in colour on a terminal. */
export function printDifference({ heading, lines }: Difference): void {
  const hasColours = process.stdout.isTTY && process.stdout.hasColors();
  const paint = (line: string): string =>
    hasColours && COLOURS[line[0]] ? `\x1b[${COLOURS[line[0]]}m${line}\x1b[39m` : line;
  console.log([heading, ...lines.map(paint), ""].join("\n"));
}
