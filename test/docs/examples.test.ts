import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { scratch } from "../support/scratch.js";
import { cellsOf, faultsOf, statementsOf } from "./examples.js";
import { INTEROP_PAGES, PAGES, ROOT } from "./manual.js";

const files = scratch();
const SERVER_PAGE = "docs/snames.md";
// The tests in test/interop/linux/ run these, beside a real dump or guest.
const KERNEL_PAGES = ["docs/linux.md", "docs/kernel-dumps.md"];
const elsewhere = [SERVER_PAGE, ...KERNEL_PAGES, ...INTEROP_PAGES];
const pages = PAGES.filter((page) => cellsOf(page).length > 0 && !elsewhere.includes(page));

files.write("docs/cells.md/helpers.ts", "export const kilos = (grams: number): number => grams / 1000;\n");

test.each(pages)("the examples in %s do what it says", async (page) => {
  expect(await faultsOf(cellsOf(page), files.path(page))).toEqual([]);
});

test(`the examples in ${SERVER_PAGE} do what it says`, async () => {
  const args = ["snames", "--prefix", "notebooks/samples", "--mode", "sctl", "--port", "0"];
  const server = spawn(process.execPath, [path.join(ROOT, "dist/cli/main.js"), ...args], { cwd: ROOT });
  onTestFinished(() => void server.kill());
  const [address] = /127\.0\.0\.1:\d+/.exec(String(await once(server.stdout, "data")))!;
  const cells = cellsOf(SERVER_PAGE).map((cell) => ({ ...cell, code: cell.code.replace("localhost:30000", address) }));
  expect(await faultsOf(cells, files.path(SERVER_PAGE))).toEqual([]);
});

test("a wrong result, a wrong excerpt, a type error and a throw are all noticed", async () => {
  const cells = statementsOf(`1 + 1; // => 2\n2 + 2; // => 5\nconst n: number = "";\nopenElf("absent");`);
  expect(await faultsOf([...cells, { code: "7", excerpt: "8" }], files.path("wrong"))).toEqual([
    "2 + 2; shows: 4",
    expect.stringContaining("not assignable"),
    expect.stringContaining('openElf("absent"); failed'),
    "7 shows: 7",
  ]);
});

test("a result that would go unchecked is refused", () => {
  expect(() => statementsOf("1 + 1; // 2")).toThrow("Write a result");
  expect(() => statementsOf("{\n  1; // => 1\n}")).toThrow("top-level");
});
