import os from "node:os";
import { expect, test, vi } from "vitest";
import { ScanHelpers } from "../../../src/dwarf/index/scan-helpers.js";
import { openElf } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { build } from "./c-builds.js";

const files = scratch();

test.each([2, 4])("with %i cores, a section big enough for helper threads is indexed whole and in order", (cores) => {
  vi.restoreAllMocks();
  vi.spyOn(os, "availableParallelism").mockReturnValue(cores);
  const take = vi.spyOn(ScanHelpers.prototype, "take");
  const members = Array.from({ length: 20_000 }, (_, index) => `int m${index};`).join(" ");
  const unit = (index) =>
    `struct wide { ${members} }; __attribute__((used)) static struct wide *w; struct last${index} { char c[${index}]; } v${index};`;
  const copies = "b.o ".repeat(160);
  const script = `gcc -g -c a.c b.c c.c && gcc -shared -Wl,-z,muldefs a.o ${copies} c.o -o out`;
  const elf = openElf(build(files.folder, script, { "a.c": unit(1), "b.c": unit(2), "c.c": unit(3) }));
  expect(elf.sections.find({ name: ".debug_info" }).size).toBeGreaterThan(32 * 2 ** 20);

  // This lookup starts the helpers and then pauses, so that what they find is what gets used.
  const matches = elf.domain.namespace.symbolsNamed("w")[Symbol.iterator]();
  for (let count = 0; count < 5; count++) matches.next();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);

  expect(elf.domain.type("struct last3").size).toBe(3);
  expect(elf.domain.namespace.findSymbols("w").length).toBe(162);
  expect(() => elf.domain.type("struct lsat3")).toThrow(/Did you mean struct last3/);
  expect(take.mock.results.some(({ value }) => value !== undefined)).toBe(cores > 2);
});
