import { expect, it } from "vitest";
import { sample } from "../../support/orders.js";
import { ownKernel, run } from "../../jupyter/helpers.js";

const [WARM_UP, CELLS] = [400, 2000];
const MiB = 2 ** 20;

const REOPENINGS = [
  'const core = openCore("orders.core"); core.crashedThread!.backtrace()',
  'const elf = openElf("weather"); elf.domain.variable("stations")',
  'const archive = openArchive("libweather.a"); archive.elf(0).sections',
  'const raw = openFile("harbour.wlog"); hexdump(raw.memory.read(0, 16))',
];

// The lowest free descriptor is handed out first, so the highest of many new ones counts those in use, on any system.
const MEASURE = `
import * as fs from "node:fs";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
setFlagsFromString("--expose-gc");
async function measure(collect: boolean) {
  for (let round = 0; collect && round < 3; round++) {
    // Files are closed by finalisers, so wait until one of our own has had its turn.
    let isFinalised = false;
    const registry = new FinalizationRegistry(() => (isFinalised = true));
    registry.register({}, 0);
    do {
      runInNewContext("gc")();
      await new Promise((done) => setImmediate(done));
    } while (!isFinalised);
    registry.unregister(registry);
    // They close in the thread pool, whose queue this joins behind them.
    await fs.promises.access(".");
  }
  const probes = Array.from({ length: 500 }, () => fs.openSync("weather", "r"));
  probes.forEach((probe) => fs.closeSync(probe));
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  console.log(JSON.stringify({ descriptors: Math.max(...probes) - 499, held: heapUsed + arrayBuffers, rss }));
}`;

it("a session of 2,000 cells that reopen files leaks neither descriptors nor memory", async () => {
  const kernel = await ownKernel({ cwd: sample("") });
  async function succeed(code: string): Promise<string> {
    const { reply, stdout } = await run(kernel, code);
    expect(reply).toMatchObject({ status: "ok" });
    return stdout;
  }
  const measure = async (collect: boolean) => JSON.parse(await succeed(`await measure(${collect})`));
  async function reopen(count: number): Promise<void> {
    for (let cell = 0; cell < count; cell++) await succeed(REOPENINGS[cell % REOPENINGS.length]);
  }

  await succeed(MEASURE);
  await reopen(WARM_UP);
  const before = await measure(true);
  for (let done = WARM_UP; done < CELLS; done += 100) {
    await reopen(100);
    expect((await measure(false)).descriptors).toBeLessThan(500);
  }
  const after = await measure(true);
  expect(after.descriptors).toBeLessThanOrEqual(before.descriptors + 2);
  // Each cell's text and source map are kept for tracebacks, at about 3 KB a cell.
  expect(after.held - before.held).toBeLessThan(8 * MiB);
  expect(after.rss - before.rss).toBeLessThan(200 * MiB);
}, 600_000);
