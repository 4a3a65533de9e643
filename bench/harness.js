// Runs contenders in turn, checks that they agree, and reports medians.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

// This makes Node parse a bundle of certificates as it starts, which has nothing to do with any contender.
delete process.env.NODE_EXTRA_CA_CERTS;

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);

/** A path inside bench/. */
export const inBench = (name) => fileURLToPath(new URL(name, import.meta.url));

/** A path in the folder where built inputs are kept between runs. */
export function inCache(name) {
  fs.mkdirSync(inBench("../.cache/bench"), { recursive: true });
  return path.join(inBench("../.cache/bench"), name);
}

/** Runs a command and gives its output, or throws with what it printed. */
export function run([command, ...args], options = {}) {
  const result = spawnSync(command, args, { encoding: "utf8", maxBuffer: 2 ** 30, ...options });
  if (result.status === 0) return result.stdout;
  throw new Error(`${command} failed; has scripts/install-tools.sh been run?\n${result.error ?? result.stderr}`);
}

/** The command that runs one of our scripts. */
export const ours = (script, ...args) => [process.execPath, inBench(`ours/${script}`), ...args];

/** A contender prints its answer, and then `took MS` if it times only part of its work. */
function measure({ command, answerOf = (output) => output.trim() }) {
  const usage = inCache("usage.txt");
  const started = performance.now();
  const output = run(["/usr/bin/time", "-f", "%M", "-o", usage, ...command]);
  const wholeMs = performance.now() - started;
  const timed = /^took ([\d.]+)\n/m.exec(output);
  return {
    answer: answerOf(timed ? output.replace(timed[0], "") : output),
    ms: timed ? Number(timed[1]) : wholeMs,
    megabytes: Number(fs.readFileSync(usage, "utf8")) / 1024,
  };
}

/** Tries once more if a contender fails with the `knownFault` that it is marked as having. */
function measureDespiteFault(contender) {
  try {
    return measure(contender);
  } catch (error) {
    if (!contender.knownFault?.test(error.message)) throw error;
    return measure(contender);
  }
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Our time and peak memory beside a peer's. `most` is the highest ratio of ours to theirs that meets the target. */
export function compare({ work, ours, peer, most, mostMemory }) {
  // The first round only warms the file cache.
  const rounds = Array.from({ length: ROUNDS + 1 }, () => [ours, peer].map(measureDespiteFault)).slice(1);
  for (const [mine, theirs] of rounds) {
    if (!mine.answer || mine.answer !== theirs.answer)
      throw new Error(`${work}: we say\n${mine.answer}\nbut ${peer.name} says\n${theirs.answer}`);
  }
  const of = (side, key) => median(rounds.map((round) => round[side][key]));
  const ratio = (key) => median(rounds.map(([mine, theirs]) => mine[key] / theirs[key]));
  const figures = (side) =>
    `${of(side, "ms").toFixed(of(side, "ms") < 20 ? 1 : 0)} ms, ${of(side, "megabytes").toFixed(0)} MB`;
  const isMet = ratio("ms") <= most && ratio("megabytes") <= (mostMemory ?? Infinity);
  return {
    work,
    ours: figures(0),
    peer: `${peer.name} ${figures(1)}`,
    ratio: ratio("ms").toFixed(2) + (mostMemory ? `, memory ${ratio("megabytes").toFixed(2)}` : ""),
    target: `${most}: ${isMet ? "met" : "MISSED"}`,
  };
}
