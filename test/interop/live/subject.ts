import fs from "node:fs";
import path from "node:path";
import { onTestFinished } from "vitest";
import { launch, type GdbTarget, type Stop } from "../../../src/index.js";
import { PROJECT_ROOT, run } from "../support/tools.js";

const SOURCES = path.join(PROJECT_ROOT, "test/interop/live");

/** Compiles a source in this folder, with debug info, and returns `output`. */
export function compile(output: string, flags: string[] = [], compiler = "gcc", source = "subject.c"): string {
  run(compiler, ["-g", "-pthread", source, ...flags, "-o", output], { cwd: SOURCES });
  return output;
}

/** The `file:line` of the subject's line that has `word` as its comment. */
export function lineOf(word: string, source = "subject.c"): string {
  const lines = fs.readFileSync(path.join(SOURCES, source), "utf8").split("\n");
  return `${source}:${lines.findIndex((line) => line.includes(`/* ${word} */`)) + 1}`;
}

/** Closes a target at the end of the test. */
export function kept(target: GdbTarget): GdbTarget {
  onTestFinished(() => target.close());
  return target;
}

/** Launches a program for the length of the test. */
export function start(executable: string, ...args: string[]): GdbTarget {
  return kept(launch(executable, args));
}

/** Runs to the next stop. */
export function next(target: GdbTarget): Stop {
  target.cont();
  return target.wait({ timeout: 20_000 });
}

/** Runs to a location, leaving no breakpoint there. */
export function runTo(target: GdbTarget, location: string): Stop {
  const breakpoint = target.breakAt(location);
  const stop = next(target);
  breakpoint.remove();
  return stop;
}

/** Runs to the end, and gives what `look` makes of each stop on the way. */
export function eachStop<T>(target: GdbTarget, look: (stop: Stop) => T): T[] {
  const seen: T[] = [];
  for (let stop = next(target); stop.thread; stop = next(target)) {
    if (seen.push(look(stop)) > 1000) throw new Error(`The program is stuck: ${stop}`);
  }
  return seen;
}

/** Whether a process exists and has not ended. */
export function isAlive(pid: number): boolean {
  try {
    return !/^State:\s+[ZX]/m.test(fs.readFileSync(`/proc/${pid}/status`, "utf8"));
  } catch {
    return false;
  }
}

/** The process IDs of a program and of the gdbserver that started it. */
export function familyOf(pid: number): number[] {
  return [pid, Number(/^PPid:\s+(\d+)/m.exec(fs.readFileSync(`/proc/${pid}/status`, "utf8"))![1])];
}
