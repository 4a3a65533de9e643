// Runs cases, with a line of JSON at the start, and before and after each.
// A case depends only on its target and its seed.
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { getHeapStatistics } from "node:v8";
import { Worker } from "node:worker_threads";
import { SeicentoError } from "../../dist/support/errors.js";
import { seeded } from "../support/random.js";

const { first, end, only, rounds, targets, folder, limits } = JSON.parse(process.argv[2]);
const { TARGETS } = await import(targets);
if (only && !Object.hasOwn(TARGETS, only)) throw new Error(`The targets are ${Object.keys(TARGETS).join(", ")}`);
const schedule = only
  ? [only]
  : Object.entries(TARGETS).flatMap(([name, { weight }]) => Array(rounds ? 1 : weight).fill(name));

const last = end ?? first + rounds * schedule.length;

const progress = new Int32Array(new SharedArrayBuffer(4));
const watchdog = new Worker(new URL("watchdog.js", import.meta.url), { workerData: { progress, limits } });
await once(watchdog, "message");

const send = (report) => new Promise((sent) => process.stdout.write(`${JSON.stringify(report)}\n`, sent));
const bufferBytes = () => getHeapStatistics().external_memory;

function cpuMs() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function runCase(target, seed) {
  const outcome = { worked: 0, refused: 0, problem: undefined };
  const [opened, started] = [[], cpuMs()];
  let held = bufferBytes();

  /** The result of `action`, or undefined if it was refused with a SeicentoError. */
  function step(action) {
    try {
      const result = action();
      outcome.worked++;
      return result;
    } catch (error) {
      if (error instanceof SeicentoError) outcome.refused++;
      else outcome.problem ??= String(error?.stack ?? error);
    } finally {
      // Untouched buffers take no resident memory, so the watchdog does not see them.
      const now = bufferBytes();
      if (now - held > limits.buffersMiB * 2 ** 20) outcome.problem ??= `Allocated ${now - held} bytes of buffers`;
      held = Math.min(held, now);
    }
  }

  /** A step whose result is closed when the case ends. */
  function open(action) {
    opened.push(step(action));
    return opened.at(-1);
  }

  function write(name, content) {
    // Some file systems flush a file that is overwritten.
    fs.rmSync(path.join(folder, name), { force: true });
    fs.writeFileSync(path.join(folder, name), content);
    return path.join(folder, name);
  }

  step(() => TARGETS[target].run({ random: seeded(seed), step, open, write }));
  for (const resource of opened.reverse()) if (resource) step(() => resource.close());
  const ms = cpuMs() - started;
  if (ms > limits.cpuMs) outcome.problem ??= `Used more than ${limits.cpuMs} ms of processor time`;
  return { ...outcome, ms };
}

await send({ names: Object.keys(TARGETS), end: last });
for (let seed = first; seed < last; seed++) {
  const target = schedule[seed % schedule.length];
  await send({ target, seed });
  Atomics.add(progress, 0, 1);
  await send({ target, seed, ...runCase(target, seed) });
  // Weak references keep their objects until the event loop turns.
  await new Promise(setImmediate);
}
process.exit(0);
