import fs from "node:fs";
import path from "node:path";
import { onTestFinished } from "vitest";
import { heapOf, openCore } from "../../../src/index.js";
import { makeCore } from "../support/cores.js";
import { PROJECT_ROOT, run } from "../support/tools.js";

/** Builds one of the programs in test/fixtures/heap, in a new folder inside `parent`. */
export function build(parent, source, flags = [], compiler = source.endsWith(".cpp") ? "g++" : "gcc") {
  const program = path.join(fs.mkdtempSync(path.join(parent, "build-")), path.parse(source).name);
  run(compiler, [
    "-g",
    "-w",
    "-pthread",
    path.join(PROJECT_ROOT, "test/fixtures/heap", source),
    ...flags,
    "-o",
    program,
  ]);
  return program;
}

/** Opens a core for the current test, with the lines that its program logged, split into words. */
export function opened(file, options) {
  const core = openCore(file, options);
  onTestFinished(() => {
    core.close();
    fs.rmSync(file);
  });
  const lines = fs
    .readFileSync(path.join(path.dirname(file), "log.txt"), "utf8")
    .trim()
    .split("\n");
  return { core, heap: heapOf(core), log: lines.map((line) => line.split(" ")) };
}

/** Runs a program until it aborts, and opens its core. */
export function crashed(program, ...args) {
  return opened(makeCore(path.dirname(program), program, { args }));
}

/** The logged blocks: what follows the address on each line, by address. */
export function loggedBlocks(log) {
  return new Map(
    log.filter(([kind]) => kind === "block").map(([, address, ...rest]) => [BigInt(address), rest.join(" ")]),
  );
}
