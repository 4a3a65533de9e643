import { expect, test } from "vitest";
import { cellsOf, faultsOf } from "../docs/examples.js";
import { INTEROP_PAGES } from "../docs/manual.js";
import { scratch } from "../support/scratch.js";

const files = scratch();

test.each(INTEROP_PAGES)("the examples in %s do what it says", async (page) => {
  const cells = cellsOf(page);
  expect(cells).not.toEqual([]);
  expect(await faultsOf(cells, files.path(page))).toEqual([]);
});
