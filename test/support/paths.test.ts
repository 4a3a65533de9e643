import fs from "node:fs";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import * as seicento from "../../src/index.js";
import { expandHome } from "../../src/support/paths.js";
import { sample } from "./orders.js";
import { scratch } from "./scratch.js";

const home = scratch();

beforeAll(() => {
  vi.stubEnv("HOME", home.folder);
  for (const name of ["orders", "orders.core", "libweather.a", "build.exacct"])
    home.write(name, fs.readFileSync(sample(name)));
  home.write("bin/orders", fs.readFileSync(sample("orders")));
});
afterAll(() => void vi.unstubAllEnvs());

test("only a leading ~ that stands alone is the home folder", () => {
  expect(["~", "~/a", "~a/b", "a/~/b", 3].map(expandHome)).toEqual([home.folder, home.path("a"), "~a/b", "a/~/b", 3]);
});

test("whatever opens a file takes ~", () => {
  const { open, openArchive, openElf, openFile, exacct, domains } = seicento;
  expect([openElf("~/orders").path, open("~/orders").kind]).toEqual(["~/orders", "executable"]);
  expect(openFile("~/orders").at(1, "char[3]").string()).toBe("ELF");
  expect(openArchive("~/libweather.a").members.length).toBeGreaterThan(0);
  expect(exacct.open("~/build.exacct").records.length).toBeGreaterThan(0);
  expect(domains().find(({ name }) => name === "~/orders").sha256).toMatch(/^\w{64}$/);
  expect(() => openElf("~/absent")).toThrow(/^Cannot open ~\/absent: no such file or folder$/);
});

test.each([
  [{}, "orders"],
  [{ executable: "~/bin/orders" }, "bin/orders"],
  [{ libraryDirs: ["~/bin"] }, "bin/orders"],
  [{ files: { orders: "~/bin/orders" }, sysroot: "~" }, "bin/orders"],
])("a core takes ~ in its path and in %j", (options, found) => {
  expect(seicento.openCore("~/orders.core", options).modules.at(0).file).toBe(home.path(found));
});

test("whatever writes a file takes ~", () => {
  const { exacct, loadMemory, openCore, openFile, openRecording, record, saveMemory } = seicento;
  saveMemory(openFile("~/orders"), "~/a.as1");
  record(openCore("~/orders.core")).save("~/a.rec");
  exacct.open("~/a.exacct", exacct.O_WRONLY | exacct.O_CREAT).close();
  expect([loadMemory("~/a.as1").read(0, 1)[0], openRecording("~/a.rec").commandLine]).toEqual([0x7f, "./orders"]);
  expect(fs.readdirSync(home.folder)).toEqual(expect.arrayContaining(["a.as1", "a.exacct", "a.rec"]));
});

test("names files and their includes take ~", () => {
  home.write("top.names", '@include "near.names"\n@include <far.names>\n');
  home.write("near.names", "typedef int near;");
  home.write("include/far.names", "typedef long far;");
  const { clp64le, loadNames } = seicento;
  const names = loadNames("~/top.names", clp64le, { includeDirs: ["~/include"] });
  expect([names.type("near").size, names.type("far").size]).toEqual([4, 8]);
});
