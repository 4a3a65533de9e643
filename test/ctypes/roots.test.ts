import { expect, test } from "vitest";
import * as roots from "../../src/ctypes/roots.js";

test.each([
  ["c32", 4, 4, "long", "long long", "unsigned long"],
  ["c64", 4, 8, "int", "long", "unsigned int"],
  ["clp64", 8, 8, "int", "long", "unsigned long"],
  ["cllp64", 8, 4, "int", "long long", "unsigned long long"],
])("%s has the recorded sizes", (name, pointer, long, ...aliases) => {
  for (const order of ["le", "be"]) {
    const root = roots[name + order];
    expect([root.type("void *").size, root.type("long int").size, root.abi.littleEndian]).toEqual([
      pointer,
      long,
      order === "le",
    ]);
    expect(["int32", "int64", "uintptr"].map((alias) => root.type(alias).resolved.name)).toEqual(aliases);
    expect(root.type("signed char")).toBe(root.type("char"));
    expect(() => root.type("long double").size).toThrow(/no size/);
    expect(root.symbols().length).toBe(0);
  }
});
