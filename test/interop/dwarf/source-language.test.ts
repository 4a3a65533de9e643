import { writeFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { openElf } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";

const folder = scratch();
const cwd = folder.path(".");

const C = `struct string { char *str; int len; };
  struct pair { int __0, __1; long more[2]; struct string *next; };
  struct twin { int __0, __1; };`;
const CPP = "struct Widget { long a, b, c, d; Widget *next; double weight; };";
const SOURCES = {
  "a.c": `${C} struct string text = { "hello", 2 }; struct pair p; struct twin t = { 1, 2 }; int main(void) { return 0; }`,
  "b.c": `${C} struct string other; struct pair q;`,
  "c.cpp": `${CPP} Widget first;`,
  "d.cpp": `${CPP} Widget second;`,
};

beforeAll(() => {
  for (const [name, text] of Object.entries(SOURCES)) writeFileSync(folder.path(name), text);
});

test.each([
  ["plain", "-g", "true", "DW_TAG_compile_unit"],
  ["type units", "-gdwarf-4 -fdebug-types-section", "true", "DW_TAG_type_unit"],
  ["split", "-g -gsplit-dwarf", "true", "DW_TAG_skeleton_unit"],
  ["dwz", "-g", "dwz out", "DW_TAG_partial_unit"],
  ["a dwz file", "-g", "cp out copy; dwz -m shared out copy", "DW_TAG_imported_unit"],
])("each type of a mixed program knows its language: %s", (name, flags, after, tag) => {
  const file = folder.path(name);
  run("sh", ["-ec", `gcc ${flags} ${Object.keys(SOURCES).join(" ")} -o out; ${after}; mv out '${name}'`], { cwd });
  expect(run("readelf", ["--debug-dump=info", file], { cwd })).toContain(tag);
  const program = openElf(file).domain;
  const languages = ["text", "p", "first"].map((variable) => program.variable(variable).type.language);
  expect(languages).toEqual(["c", "c", "c++"]);
  expect(program.type("int").language).toBeNull();
  expect(program.variable("text").view.len).toBe(2);
  expect(String(program.variable("t"))).toBe("{__0 = 1, __1 = 2}");
});
