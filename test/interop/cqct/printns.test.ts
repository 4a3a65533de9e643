import { expect, test } from "vitest";
import { rootNamespace } from "../../../src/ctypes/roots.js";
import { clp64le, diff, names, openElf, toNames } from "../../../src/index.js";
import { lostIn } from "../../support/round-trip.js";
import { pathTool } from "../support/tools.js";

test("python3.11-dbg prints as a names file that loads back equal", { timeout: 280_000 }, () => {
  const python = openElf(pathTool("python3.11d"));
  const { namespace } = python.domain;
  const text = toNames(namespace);
  expect(text).toContain("struct _typeobject {");
  for (const root of [rootNamespace(namespace.abi), clp64le])
    expect(lostIn(names(root, text), namespace).slice(0, 20)).toEqual([]);
  expect(String(diff(python, python.domain))).toBe("No types differ");
});
