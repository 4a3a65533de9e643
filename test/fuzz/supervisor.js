// Runs cases in a child process, and starts another whenever a case takes one down.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const CHILD = fileURLToPath(new URL("child.js", import.meta.url));
const TARGETS = new URL("targets/index.js", import.meta.url).href;

/** What one case may use. Time is processor time, so that a busy machine fails nothing. */
const LIMITS = { heapMiB: 512, buffersMiB: 128, residentMiB: 1024, cpuMs: 2000, blockedMs: 60_000 };

/** A failure, with the command that runs its case alone. */
export function describeFailure({ target, seed, problem }) {
  return `FAILED: npm run fuzz -- --only ${target} --seed ${seed} --cases 1\n${problem}\n`;
}

/**
 * Runs the cases numbered from `seed`: either `cases` shared out by weight, or `rounds` for each target. Gives the
 * failures, the names of all the targets, and for each that was run how many steps worked or were refused.
 */
export async function fuzz({ seed, cases, rounds, only, targets = TARGETS, limits: overrides, onFailure, onProgress }) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "seicento-fuzz-"));
  const limits = { ...LIMITS, ...overrides };
  const [tallies, failures] = [{}, []];
  // Only the child loads the targets, which is slow, so only it can say where the rounds end.
  let [names, end] = [[], rounds ? null : seed + cases];

  function count({ target, seed, problem, worked = 0, refused = 0, ms = 0 }) {
    const tally = (tallies[target] ??= { cases: 0, worked: 0, refused: 0, totalMs: 0, slowestMs: 0 });
    tally.cases++;
    tally.worked += worked;
    tally.refused += refused;
    tally.totalMs = Math.round(10 * (tally.totalMs + ms)) / 10;
    tally.slowestMs = Math.max(tally.slowestMs, Math.round(ms));
    if (!problem) return;
    failures.push({ target, seed, problem });
    onFailure?.(failures.at(-1));
  }

  try {
    for (let next = seed; end === null || next < end;) {
      const job = JSON.stringify({ first: next, end, only, rounds, targets, folder, limits });
      const flags = [`--max-old-space-size=${limits.heapMiB}`, "--single-threaded-gc"];
      const child = spawn(process.execPath, [...flags, CHILD, job]);
      const closed = once(child, "close");
      let [running, complaints] = [null, ""];
      child.stderr.on("data", (text) => (complaints += text));
      for await (const line of createInterface(child.stdout)) {
        const report = JSON.parse(line);
        if (report.names) {
          ({ names, end } = report);
          continue;
        }
        running = report.ms === undefined ? report : null;
        if (!running) count(report);
        next = report.seed + 1;
        if (!running) onProgress?.(next - seed);
      }
      const [code, signal] = await closed;
      const problem = /FATAL ERROR.*/.exec(complaints)?.[0] ?? (complaints.trim() || `Ended with ${signal ?? code}`);
      if (running) count({ ...running, problem });
      else if (code !== 0) throw new Error(`The fuzzer failed outside any case: ${problem}`);
    }
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
  return { names, tallies, failures };
}
