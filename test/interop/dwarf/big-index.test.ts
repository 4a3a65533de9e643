// Sections that are big enough for helper threads, which scan a share of one or unpack it.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import vm from "node:vm";
import { afterEach, beforeAll, expect, test, vi } from "vitest";
import { ScanHelpers } from "../../../src/dwarf/index/scan-helpers.js";
import { openElf } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { build } from "./c-builds.js";

const COPIES = 160;
const files = scratch();
let plain;

beforeAll(() => {
  const members = Array.from({ length: 20_000 }, (_, index) => `int m${index};`).join(" ");
  const unit = (index) =>
    `struct wide { ${members} }; __attribute__((used)) static struct wide *w; struct last${index} { char c[${index}]; } v${index};`;
  const script = `gcc -g -c a.c b.c c.c && gcc -shared -Wl,-z,muldefs a.o ${"b.o ".repeat(COPIES)} c.o -o out
    objcopy --compress-debug-sections=zlib out out.zlib`;
  plain = build(files.folder, script, { "a.c": unit(1), "b.c": unit(2), "c.c": unit(3) });
  expect(openElf(plain).sections.find({ name: ".debug_info" }).size).toBeGreaterThan(32 * 2 ** 20);
});

afterEach(() => vi.restoreAllMocks());

const withCores = (cores) => vi.spyOn(os, "availableParallelism").mockReturnValue(cores);
const infoOf = ({ domain }) => domain.namespace.debugInfo.sections[0].source;

function expectWhole({ domain }) {
  expect(domain.type("struct last3").size).toBe(3);
  const units = [...domain.namespace.debugInfo.names.candidates("w", "symbols")].map(({ unit }) => unit);
  expect(units.map(({ header }) => header.start)).toEqual(
    [...domain.namespace.debugInfo.units()].map(({ header }) => header.start),
  );
  expect(units.length).toBe(COPIES + 2);
  expect(() => domain.type("struct lsat3")).toThrow(/Did you mean struct last3/);
  expect(domain.namespace.warnings).toEqual([]);
}

test.each([1, 2, 4])("with %i cores, a big section is indexed whole and in order", (cores) => {
  withCores(cores);
  const take = vi.spyOn(ScanHelpers.prototype, "take");
  const elf = openElf(plain);

  // This lookup starts the helpers and then pauses, so that what they find is what gets used.
  const matches = elf.domain.namespace.symbolsNamed("w")[Symbol.iterator]();
  for (let count = 0; count < 5; count++) matches.next();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000);

  expectWhole(elf);
  expect(take.mock.results.some(({ value }) => value !== undefined)).toBe(cores > 1);
});

test.each([1, 2])("with %i cores, a big compressed section is indexed whole and in order", (cores) => {
  withCores(cores);
  const elf = openElf(`${plain}.zlib`);
  expect(infoOf(elf).unchecked !== undefined).toBe(cores > 1);
  expectWhole(elf);
  // Memory that is not shared would mean that the worker had failed, and that this thread had done its work.
  expect(infoOf(elf).read(0, 1).buffer instanceof SharedArrayBuffer).toBe(cores > 1);
});

test.each([
  ["in the middle", (size) => size >> 1],
  ["in its checksum", (size) => size - 1],
  ["in its declared size", () => 8],
])("a big compressed section that is damaged %s gives nothing, even from its first unit", (_, placeIn) => {
  withCores(2);
  const { offset, size } = openElf(`${plain}.zlib`).sections.find({ name: ".debug_info" });
  const bytes = fs.readFileSync(`${plain}.zlib`);
  bytes[Number(offset) + placeIn(Number(size))] ^= 1;
  fs.writeFileSync(`${plain}.damaged`, bytes);
  const { domain } = openElf(`${plain}.damaged`);
  expect(domain.namespace.findType("struct last1")).toBe(null);
  expect(domain.namespace.warnings).toEqual([expect.stringMatching(/\.debug_info.* is damaged: its zlib data/)]);
});

test("nothing is said of the units of a section that then fails its checksum", () => {
  withCores(2);
  const infoIn = (path) => openElf(path).sections.find({ name: ".debug_info" });
  const bytes = fs.readFileSync(plain);
  bytes[Number(infoIn(plain).offset) + 4] = 99; // the first unit's version
  fs.writeFileSync(`${plain}.odd`, bytes);
  execFileSync("objcopy", ["--compress-debug-sections=zlib", `${plain}.odd`]);
  const { offset, size } = infoIn(`${plain}.odd`);
  const damaged = fs.readFileSync(`${plain}.odd`);
  damaged[Number(offset) + Number(size) - 1] ^= 1;
  fs.writeFileSync(`${plain}.damaged`, damaged);
  const { namespace } = openElf(`${plain}.damaged`).domain;
  expect(namespace.findType("struct last1")).toBe(null);
  expect(namespace.warnings).toEqual([expect.stringMatching(/its zlib data/)]);
});

test.each(["", ".zlib"])("interrupts leave the index of out%s sound", (suffix) => {
  withCores(2);
  const elf = openElf(plain + suffix);
  const context = { look: () => elf.domain.namespace.findType("struct missing") };
  let interrupts = 0;
  // A timeout ends a script just as an interrupt does.
  for (let timeout = 1; ; timeout += 2, interrupts++) {
    try {
      vm.runInNewContext("look()", context, { timeout });
      break;
    } catch (error) {
      expect(error.code).toBe("ERR_SCRIPT_EXECUTION_TIMEOUT");
    }
  }
  expect(interrupts).toBeGreaterThan(0);
  expectWhole(elf);
});
