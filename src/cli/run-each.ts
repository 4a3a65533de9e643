import path from "node:path";
import { matchFiles } from "../jupyter/queries.js";
import type { Notebook } from "../notebook/format.js";
import { askMatches } from "../notebook/inputs.js";
import { withParameters } from "../notebook/parameters.js";
import { SeicentoError } from "../support/errors.js";
import { plural, visible } from "../support/text.js";
import { UsageError } from "./command.js";
import { isSameFile } from "./destinations.js";
import type { Progress } from "./progress.js";
import { describeFailure, type Destinations, prepareDestinations, saveResults } from "./results.js";
import type { RunSettings } from "./run-flags.js";
import type { Runner } from "./runner.js";

/** What a run of any kind works with. */
export interface RunContext {
  file: string;
  notebook: Notebook;
  settings: RunSettings;
  runner: Runner;
  progress: Progress;
}

interface Job extends Destinations {
  match: string;
}

/** A different file name for each path, also where file names ignore case: its last part, numbered if need be. */
function resultNames(matches: string[]): string[] {
  const taken = new Set<string>();
  return matches.map((match) => {
    const base = path.basename(match);
    let name = base;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${base}-${copy}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

async function planJobs({ file, settings, runner }: RunContext, pattern: string): Promise<Job[]> {
  const { server, output, html } = settings;
  const matches = await (server ? runner.withKernel((kernel) => askMatches(kernel, pattern)) : matchFiles(pattern));
  if (matches.length === 0) {
    throw new SeicentoError(
      `No file matches ${visible(pattern)} ${server ? `on ${server.url}` : `in ${process.cwd()}`}`,
    );
  }
  return resultNames(matches).map((name, index) => {
    const job = {
      match: matches[index],
      output: output && path.join(output, `${name}.ipynb`),
      html: html && path.join(html, `${name}.html`),
    };
    if (job.output && isSameFile(job.output, file)) {
      throw new UsageError(`The result for ${visible(job.match)} would replace the notebook; choose another folder.`);
    }
    prepareDestinations(file, job);
    return job;
  });
}

/** Runs the notebook for one file, and returns why it failed if it did. */
async function runJob(
  { file, notebook, settings, runner }: RunContext,
  name: string,
  job: Job,
): Promise<string | null> {
  // A local pattern is matched from the current folder, which need not be the one that cells run in.
  const value = settings.server || path.isAbsolute(job.match) ? job.match : path.relative(runner.folder, job.match);
  try {
    const result = await runner.run(withParameters(notebook, [[name, value]]));
    await saveResults({ file, folder: runner.folder }, result, job, () => undefined);
    return result.failure ? describeFailure(result.failure) : null;
  } catch (error) {
    if (!(error instanceof SeicentoError)) throw error;
    return visible(error.message.split("\n")[0]);
  }
}

/** `seicento run --each`: prints a line for each file, in order, then the totals, and returns the exit status. */
export async function runEach(context: RunContext, each: NonNullable<RunSettings["each"]>): Promise<number> {
  const { notebook, runner, progress } = context;
  // A name that is not a string parameter is refused once, not for every file.
  withParameters(notebook, [[each.name, each.pattern]]);
  const jobs = await planJobs(context, each.pattern);
  const lines = new Map<number, string>();
  let [started, printed, passed, failed] = [0, 0, 0, 0];

  async function work(): Promise<void> {
    while (started < jobs.length && !runner.isStopped) {
      progress.status = `${passed + failed} of ${jobs.length} done, ${failed} failed`;
      const index = started++;
      const reason = await runJob(context, each.name, jobs[index]);
      if (reason) failed++;
      else passed++;
      progress.status = `${passed + failed} of ${jobs.length} done, ${failed} failed`;
      const name = visible(jobs[index].match);
      lines.set(index, reason ? `FAILED  ${name}: ${reason}` : `passed  ${name}`);
      progress.clear();
      while (lines.has(printed)) console.log(lines.get(printed++));
    }
  }

  await Promise.all(Array.from({ length: Math.min(each.jobs, jobs.length) }, work));
  progress.stop();
  const rest = started < jobs.length ? `, ${jobs.length - started} not run` : "";
  console.log(`${plural(jobs.length, "file")}: ${passed} passed, ${failed} failed${rest}`);
  return passed === jobs.length ? 0 : 1;
}
