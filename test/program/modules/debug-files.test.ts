import fs from "node:fs";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { openElf } from "../../../src/index.js";
import { cFixture, expectProgram } from "../../dwarf/kinds.js";
import { scratch } from "../../support/scratch.js";

const files = scratch();
const id = openElf(cFixture("stripped")).buildId!;
const byId = `.build-id/${id.slice(0, 2)}/${id.slice(2)}.debug`;
const copy = (name: string, to: string): string => files.write(to, fs.readFileSync(cFixture(name)));

beforeEach(() => {
  for (const name of fs.readdirSync(files.folder)) fs.rmSync(files.path(name), { recursive: true });
  vi.stubEnv("DEBUGINFOD_CACHE_PATH", files.path("cache"));
});
afterEach(() => void vi.unstubAllEnvs());

function withProgram(name: string, use: (file: ReturnType<typeof openElf>) => void): void {
  const file = openElf(copy(name, `bin/${name}`), { debugDirs: [files.path("debug")] });
  try {
    use(file);
  } finally {
    file.close();
  }
}

it.each([
  ["beside the program", "bin/stripped.debug"],
  ["in .debug", "bin/.debug/stripped.debug"],
  ["in a debug folder", "debug/stripped.debug"],
  ["by build ID", `debug/${byId}`],
  ["in debuginfod's cache", `cache/${id}/debuginfo`],
])("finds a debug file %s, and takes the data from the program", (_, place) => {
  const expected = copy("stripped.debug", place);
  withProgram("stripped", (file) => {
    expect(file.debugFile).toBe(expected);
    expectProgram(file.domain);
  });
});

it("passes over another build's file for the right one", () => {
  copy("gcc-4-types", `debug/${byId}`);
  const expected = copy("stripped.debug", "bin/stripped.debug");
  withProgram("stripped", (file) => expect(file.debugFile).toBe(expected));
});

it("says why each file was rejected", () => {
  copy("gcc-4-types", `debug/${byId}`);
  fs.appendFileSync(copy("stripped.debug", "bin/stripped.debug"), "more");
  withProgram("stripped", ({ debugFile, domain }) => {
    expect(debugFile).toBeNull();
    expect(domain.namespace.warnings).toEqual([
      expect.stringContaining("another build"),
      expect.stringContaining("CRC does not match"),
    ]);
  });
});

it("says where it looked, and still has symbols", () => {
  withProgram("stripped", ({ domain }) => {
    for (const place of [`debug/${byId}`, `cache/${id}/debuginfo`, "bin/stripped.debug"])
      expect(() => domain.type("struct everything")).toThrow(`${files.path(place)}: not found`);
    expect(domain.at(domain.variable("secret").address!, "int").read()).toBe(42);
  });
});

it("names a missing .dwo, and still has lines", () => {
  withProgram("split", ({ domain }) => {
    expect(() => domain.type("struct everything")).toThrow(/kinds\.dwo is missing/);
    expect(domain.sourceAt(domain.variable("other").address!)?.file).toContain("other.c");
  });
});

it("gives a debug-only file's types, but does not make up its data", () => {
  const { domain } = openElf(cFixture("stripped.debug"));
  expect(domain.type("point").size).toBe(4);
  expect(() => domain.eval("all.tiny").read()).toThrow(/debug/);
});
