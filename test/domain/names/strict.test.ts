import fs from "node:fs";
import { expect, test } from "vitest";
import { clp64le } from "../../../src/ctypes/roots.js";
import { names } from "../../../src/domain/names/names.js";
import { strictNames } from "../../../src/domain/names/strict.js";
import { l1Fixture } from "../../support/weather.js";

test("the sample that Cinquecento loaded is accepted", () => {
  const namespace = strictNames(clp64le, fs.readFileSync(l1Fixture("sample.names"), "utf8"));
  expect(namespace.type("struct station").size).toBe(0x40);
});

test("variables and casts to base types are accepted", () => {
  const namespace = strictNames(clp64le, "@(base + (char)260) int x[sizeof(long)];", { variables: { base: 8 } });
  expect(namespace.symbol("x")).toMatchObject({ address: 12n, size: 32n });
});

test.each([
  "enum e : unsigned int { A };",
  "struct s { int a; };",
  "struct s { @0 int a; @4; } __attribute__((packed));",
  "struct s { @0 char n; @1 char data[n]; @1; };",
  'struct s { @["unit": "V"] @@0 int a : 1; @4; };',
  "struct s { @0 int a; struct { @0 int b; @4; }; @4; };",
  "enum { A }; @(A) int x;",
  "typedef int t; int x[sizeof(t)];",
  "'float _Complex' x;",
  "unsigned __int128 x;",
  "struct 'a b' *x;",
  "uint32_t x;",
  "int café;",
  "int default;",
  "int *restrict x;",
  "unsigned const int x;",
  "int f(int &x);",
  "int f(...);",
  "int f(int,);",
  "int f(int (char));",
  "typeof(int) x;",
  '@["a": "\\e"] int x;',
  '@["a": 0x1p3] int x;',
])("%j is an extension", (text) => {
  expect(() => names(clp64le, text)).not.toThrow();
  expect(() => strictNames(clp64le, text)).toThrow(/at line 1/);
});
