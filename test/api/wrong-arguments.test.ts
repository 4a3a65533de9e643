import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { openElf, SeicentoError, table } from "../../src/index.js";
import { scratch } from "../support/scratch.js";

const { folder } = scratch();
const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const SAMPLES = here("../../notebooks/samples");

test("nothing public answers a wrong argument with a raw error", { timeout: 120_000 }, () => {
  for (const name of ["orders", "orders.core", "libweather.a", "build.exacct", "pacct", "wtmp"])
    fs.copyFileSync(path.join(SAMPLES, name), path.join(folder, name));
  fs.writeFileSync(path.join(folder, "b.names"), "");
  // No call is made often enough to repay optimising it.
  const run = spawnSync(process.execPath, ["--no-opt", here("wrong-arguments.js")], {
    cwd: folder,
    env: {},
    stdio: ["ignore", "ignore", "pipe"],
    encoding: "utf8",
  });
  expect(run.status, run.stderr.slice(-2000)).toBe(0);
  const { calls, raw, unreached } = JSON.parse(fs.readFileSync(path.join(folder, "report.json"), "utf8"));
  expect(raw).toEqual({});
  expect(calls).toBeGreaterThan(9000);
  // These exist only over a connection, or for a real heap, or are the user's to write. Any other new class with methods needs an object in specimens.js.
  expect(unreached.sort()).toEqual(["GdbControl", "GdbTarget", "Heap", "Printer", "RemoteNamespace"]);
});

test("a wrong callback is refused at once, though the table is lazy", () => {
  const { symbols } = openElf(path.join(SAMPLES, "orders"));
  expect(() => symbols.map(3)).toThrow(new SeicentoError("map() needs a function, not 3"));
});

test("what a callback throws is not disguised", () => {
  const own = new TypeError("mine");
  const fail = () => {
    throw own;
  };
  for (const method of ["map", "filter", "sortBy", "countBy"])
    expect(() => table([1, 2])[method](fail).at(0)).toThrow(own);
});
