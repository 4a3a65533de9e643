import fs from "node:fs";
import path from "node:path";
import type { Difference } from "../notebook/compare.js";
import type { Failure, RunResult } from "../notebook/execute.js";
import { savedInputs } from "../notebook/inputs.js";
import { serialiseNotebook } from "../notebook/write.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { writeAtomically } from "../support/files.js";
import { expandHome } from "../support/paths.js";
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

/**
 * Saves a run of the notebook `file`, though never a failed one over the notebook itself, and never over a file that its
 * cells opened from `folder`. If one result cannot be written, the other still is.
 */
export async function saveResults(
  { file, folder }: { file: string; folder: string },
  { notebook, failure }: RunResult,
  { output, html }: Destinations,
  report: (line: string) => void,
): Promise<void> {
  const inputs = savedInputs(notebook).map(({ name }) => path.resolve(folder, expandHome(name)));
  const problems: string[] = [];
  function write(destination: string, content: string): void {
    if (inputs.some((input) => fs.existsSync(input) && isSameFile(input, destination)))
      throw new SeicentoError(`Cannot write ${visible(destination)}: the notebook opened it, so it was left alone`);
    writeAtomically(destination, content);
    report(`Wrote ${visible(destination)}`);
  }
  const save = (destination: string, content: string): unknown =>
    attempt(
      () => write(destination, content),
      (error) => problems.push(error.message),
    );
  if (output && failure && isSameFile(output, file)) report(`Left ${visible(file)} as it was, since the run failed`);
  else if (output) save(output, serialiseNotebook(notebook));
  if (html) save(html, (await import("../notebook/html/page.js")).renderPage(notebook, file));
  if (problems.length > 0) throw new SeicentoError(problems.join("; "));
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
