import fs from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import { CachedModule } from "../../src/support/cached-module.js";
import { scratch } from "./scratch.js";

const files = scratch();
afterEach(() => void vi.unstubAllEnvs());

test("a module's bytecode is used, but not after an edit that keeps its length and its mtime", () => {
  vi.stubEnv("XDG_CACHE_HOME", files.path("cache"));
  function load() {
    const module = new CachedModule(files.path("answer.js"), "answer");
    const outcome = [module.isCached, module.run()];
    module.saveCache();
    return outcome;
  }
  function write(answer) {
    const before = fs.statSync(files.path("answer.js"), { throwIfNoEntry: false })?.ctimeMs;
    // The clock that stamps files moves in steps.
    do fs.utimesSync(files.write("answer.js", `module.exports = "${answer}"; // no newline`), 1, 1);
    while (fs.statSync(files.path("answer.js")).ctimeMs === before);
  }
  write("é1");
  expect([load(), load()]).toEqual([
    [false, "é1"],
    [true, "é1"],
  ]);
  write("é2");
  expect(load()).toEqual([false, "é2"]);
});
