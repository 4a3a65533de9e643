import { expect, test } from "vitest";
import { clp64le, Domain, memoryOf, names } from "../../../src/index.js";

test("a kept parse is not used where one of its names means something else", () => {
  const domainOf = (text) => new Domain(names(clp64le, text), memoryOf(Uint8Array.of(7, 0, 0, 0)));
  const [withType, withVariable] = [domainOf("typedef unsigned char x;"), domainOf("@0 int x;")];
  const results = [withType, withVariable, withType, withVariable].map((domain) => domain.eval("(x) - 1").read());
  expect(results).toEqual([255, 6, 255, 6]);
});
