import fs from "node:fs";
import { expect, test } from "vitest";
import { readCache, writeCache } from "../../src/support/cache-file.js";
import { scratch } from "./scratch.js";

const files = scratch();
const content = Buffer.from("some bytecode ".repeat(10));

test("a cache is given back only whole, and only for the source that it was made from", () => {
  const file = files.path("new/cache");
  expect(readCache(file, "1")).toBeUndefined();
  writeCache(file, "1", content);
  expect([readCache(file, "1"), readCache(file, "2")]).toEqual([content, undefined]);
  const stored = fs.readFileSync(file);
  for (const at of [0, 31, 32, stored.length - 1]) {
    for (const damaged of [stored.subarray(0, at), Buffer.from(stored).fill(0, at), stored.with(at, stored[at] ^ 1)])
      expect(readCache(files.write("damaged", damaged), "1")).toBeUndefined();
  }
});

test("a cache that cannot be written is done without", () => {
  const file = `${files.write("not a folder", "")}/cache`;
  writeCache(file, "1", content);
  expect(readCache(file, "1")).toBeUndefined();
});
