import { expect, it } from "vitest";
import { openElf } from "../../src/index.js";
import type { ModuleNamespace } from "../../src/program/modules/module-namespace.js";
import { cFixture, expectProgram } from "./kinds.js";

it.each(["gcc-5", "gcc-4-types", "powerpc-2", "split", "stripped"])("reads every kind of C type from %s", (name) => {
  expectProgram(openElf(cFixture(name)).domain);
});

it("says which module each definition is from", () => {
  const nodes = openElf(cFixture("gcc-5")).domain.findTypes("struct node");
  expect(nodes.map(({ module }) => module)).toEqual(["gcc-5", "gcc-5"]);
});

it("indexes only as many units as a lookup needs", () => {
  const program = openElf(cFixture("gcc-5")).domain;
  const { names } = (program.namespace as ModuleNamespace).debugInfo!;
  expect(program.sourceAt(program.addressesOf("other.c", 9)[0])?.line).toBe(9);
  expect(names.unitsIndexed).toBe(0);
  program.type("struct packet");
  expect(names.unitsIndexed).toBe(1);
  program.type("struct opaque");
  expect(names.unitsIndexed).toBe(2);
});
