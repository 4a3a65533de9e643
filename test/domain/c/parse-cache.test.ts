import { expect, test } from "vitest";
import { clp64le, Domain, memoryOf, names } from "../../../src/index.js";

test("a kept parse is not used where one of its names means something else", () => {
  const domainOf = (text) => new Domain(names(clp64le, text), memoryOf(Uint8Array.of(7, 0, 0, 0)));
  const [withType, withVariable] = [domainOf("typedef unsigned char x;"), domainOf("@0 int x;")];
  const results = [withType, withVariable, withType, withVariable].map((domain) => domain.eval("(x) - 1").read());
  expect(results).toEqual([255, 6, 255, 6]);
});

test("a template's kept parse takes what is interpolated each time", () => {
  const domain = new Domain(clp64le, memoryOf(new Uint8Array(0)));
  const less = (given) => domain.c`(${given}) - 1`.read();
  expect([5, 9, domain.type("unsigned char"), domain.eval("3")].map(less)).toEqual([4, 8, 255, 2]);
  expect([2, 3].map((count) => domain.c`sizeof(int[${count}])`.read())).toEqual([8, 12]);
  expect(() => domain.eval("(\ufffc) - 1")).toThrow(/not part of C/);
});
