import fs from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { openElf, type Domain } from "../../../src/index.js";
import { cFixture } from "../../dwarf/kinds.js";
import { run } from "../support/tools.js";

/** Runs `script` in a new folder under `root` that holds the C sources, and gives the path of the `out` that it makes. */
export function build(root: string, script: string, sources: Record<string, string> = {}): string {
  const cwd = fs.mkdtempSync(path.join(root, "build-"));
  for (const name of ["kinds.h", "kinds.c", "other.c"]) fs.copyFileSync(cFixture(name), path.join(cwd, name));
  for (const [name, text] of Object.entries(sources)) fs.writeFileSync(path.join(cwd, name), text);
  run("bash", ["-ec", script], { cwd });
  return path.join(cwd, "out");
}

/** Compares the line of every byte of some functions with gdb's. */
export function expectLinesOf(file: string, functions: string[]): void {
  const program: Domain = openElf(file).domain;
  const addresses = openElf(file)
    .symbols.toArray()
    .filter(({ name }) => functions.includes(name))
    .flatMap(({ address, size }) => Array.from({ length: Number(size) }, (_, index) => address! + BigInt(index)));
  expect(addresses.length).toBeGreaterThan(functions.length);
  const commands = addresses.flatMap((address) => ["-ex", `info line *${address}`]);
  const theirs = run("gdb", ["-nx", "-batch", "-iex", "set debuginfod enabled off", ...commands, file]);
  const ours = addresses.map((address) => program.sourceAt(address));
  expect(ours.map((at) => at && `${path.basename(at.file)}:${at.line}`)).toEqual(
    [...theirs.matchAll(/^Line (\d+) of "(.*?)"/gm)].map(([, line, name]) => `${path.basename(name)}:${line}`),
  );
}
