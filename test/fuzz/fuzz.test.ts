import { expect, test } from "vitest";
import { describeFailure, fuzz } from "./supervisor.js";

const targets = new URL("faulty-targets.js", import.meta.url).href;

test("every parser meets damage with a result or a SeicentoError", async () => {
  const { names, tallies, failures } = await fuzz({ seed: 1, rounds: 12 });
  expect(failures.map(describeFailure)).toEqual([]);
  expect(names.filter((name) => tallies[name]?.cases !== 12)).toEqual([]);
  expect(Object.keys(tallies).sort()).toEqual(names.sort());
  // A target that was always refused, or never, would be testing little.
  for (const [name, { cases, worked }] of Object.entries(tallies)) expect(worked, name).toBeGreaterThan(cases / 2);
  expect(Object.values(tallies).filter(({ refused }) => refused > 0).length).toBeGreaterThan(15);
}, 180_000);

test("the harness reports each kind of fault, and carries on", async () => {
  const { failures } = await fuzz({ seed: 0, cases: 4, targets, limits: { cpuMs: 500 } });
  expect(failures).toEqual([
    { target: "mistake", seed: 1, problem: expect.stringMatching(/^RangeError/) },
    { target: "buffer", seed: 2, problem: expect.stringMatching(/^Allocated \d+ bytes/) },
    { target: "hang", seed: 3, problem: "Used more than 500 ms of processor time" },
  ]);
  const afterCrash = await fuzz({ seed: 4, cases: 2, targets, limits: { heapMiB: 48, cpuMs: 30_000 } });
  expect(afterCrash.failures[0]).toMatchObject({ target: "heap", problem: expect.stringMatching(/out of memory/) });
  expect(afterCrash.tallies.chance.cases).toBe(1);
});

test("a failure's seed replays it alone", async () => {
  const failure = (await fuzz({ seed: 0, cases: 30, only: "chance", targets })).failures.at(-1);
  expect(describeFailure(failure)).toContain(`--only chance --seed ${failure.seed} --cases 1\nTypeError`);
  expect((await fuzz({ seed: failure.seed, cases: 1, only: "chance", targets })).failures).toEqual([failure]);
});
