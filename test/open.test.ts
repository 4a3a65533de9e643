import fs from "node:fs";
import zlib from "node:zlib";
import { expect, test } from "vitest";
import { open, record } from "../src/index.js";
import { ordersCore, sample } from "./support/orders.js";
import { scratch } from "./support/scratch.js";
import { l1Fixture } from "./support/weather.js";

const files = scratch();
const gzipped = (name) => files.write(`${name}.gz`, zlib.gzipSync(fs.readFileSync(sample(name))));

test("each format is known by its content", () => {
  record(ordersCore()).save(files.path("recording"));
  expect(open(sample("weather")).kind).toBe("executable");
  expect(open(sample("orders.core")).signal.name).toBe("SIGSEGV");
  expect(open(files.path("recording")).commandLine).toBe("./orders");
  expect(open(l1Fixture("sample.as1")).read(0x2ffe, 2)).toEqual(Uint8Array.of(0, 1));
  expect(open(sample("build.exacct")).records.length).toBeGreaterThan(0);
  expect(open(sample("libweather.a")).members.at(0).name).toMatch(/\.o$/);
});

test("cores and archives may be compressed", () => {
  expect(
    open(gzipped("orders.core"), { executable: sample("orders") })
      .crashedThread.backtrace()
      .at(0).function,
  ).toBe("rate_for");
  expect(open(gzipped("libweather.a")).members.length).toBe(open(sample("libweather.a")).members.length);
  expect(open(gzipped("weather")).kind).toBe("executable");
});

test("anything else is refused with what it seems to be", () => {
  expect(() => open(sample("weather.c"))).toThrow(/seems to be text.*openFile/);
  expect(() => open(files.write("empty", ""))).toThrow(/seems to be empty/);
});
