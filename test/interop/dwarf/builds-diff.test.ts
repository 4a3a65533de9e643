import { expect, test } from "vitest";
import { diff, openElf } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { build } from "./c-builds.js";

const files = scratch();

test("two builds differ in just the structs that changed, whichever compiler made them", () => {
  const compile = (compiler, members) =>
    openElf(
      build(files.folder, `${compiler} -g -c a.c -o out`, {
        "a.c": `struct same { unsigned long n; } s; struct job { ${members} } j;`,
      }),
    );
  const { added, removed, changed } = diff(
    compile("gcc", "int id; short cost;"),
    compile("clang", "int id; char tag; long cost;"),
  );
  expect([added.length, removed.length, changed.map(({ name }) => name)]).toEqual([0, 0, ["struct job"]]);
  expect(changed[0].members.map(({ name }) => name).sort()).toEqual(["cost", "tag"]);
});
