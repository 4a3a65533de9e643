import { checkLanguage, type RunOptions, type RunResult } from "../notebook/execute.js";
import { readNotebook } from "../notebook/read.js";
import { plural, visible } from "../support/text.js";
import { defineCommand, UsageError } from "./command.js";
import { isSameFile } from "./destinations.js";
import { Progress } from "./progress.js";
import { describeFailure, prepareDestinations, printDifference, saveResults } from "./results.js";
import type { RunContext } from "./run-each.js";
import { RUN_FLAGS, settingsOf } from "./run-flags.js";
import { Runner } from "./runner.js";
import { transcript } from "./transcript.js";

/** Prints how a run differs from the saved one, and returns whether it is the same. */
async function check({ file, notebook }: RunContext, result: RunResult): Promise<boolean> {
  const { differences, lenientCells, remarks } = (await import("../notebook/compare.js")).compareRun(notebook, result);
  differences.forEach(printDifference);
  for (const remark of remarks) console.log(remark);
  if (lenientCells) {
    const cells = plural(lenientCells, "cell");
    console.log(`${visible(file)}: ${cells} saved by another release compared leniently, by values and not by drawing`);
  }
  if (differences.length) {
    console.log(`${visible(file)}: ${plural(differences.length, "difference")} from the saved run (- saved, + now)`);
  } else if (!result.failure) console.log(`${visible(file)}: the same as the saved run`);
  return differences.length === 0;
}

async function runOnce(context: RunContext): Promise<number> {
  const { file, notebook, settings, runner, progress } = context;
  if (settings.check && settings.output && isSameFile(settings.output, file)) {
    throw new UsageError("--check leaves the notebook untouched, so -o must name another file.");
  }
  prepareDestinations(file, settings);
  const printer: RunOptions = settings.check ? {} : transcript(progress);
  const result = await runner.run(notebook, {
    ...printer,
    onCellStart(cell, position) {
      progress.status = `Cell ${position} of ${notebook.cells.length}`;
      printer.onCellStart?.(cell, position);
    },
  });
  progress.stop();
  await saveResults({ file, folder: runner.folder }, result, settings, console.error);
  const isSame = !settings.check || (await check(context, result));
  if (result.failure) console.error(`seicento: ${visible(file)} ${describeFailure(result.failure)}`);
  return isSame && !result.failure ? 0 : 1;
}

/** `seicento run`. */
export const command = defineCommand({
  operands: ["NOTEBOOK"],
  flags: RUN_FLAGS,
  async run([file], flags) {
    const settings = settingsOf(flags);
    let notebook = readNotebook(file);
    checkLanguage(notebook, file);
    // Setting parameters loads the compiler, which other runs leave to the kernel.
    if (settings.parameters.length) {
      notebook = (await import("../notebook/parameters.js")).withParameters(notebook, settings.parameters);
    }
    const context = { file, notebook, settings, runner: new Runner(file, settings), progress: new Progress() };
    try {
      return await (settings.each ? (await import("./run-each.js")).runEach(context, settings.each) : runOnce(context));
    } finally {
      context.progress.stop();
      context.runner.close();
    }
  },
});
