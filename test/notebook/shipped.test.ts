import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { compareRun } from "../../src/notebook/compare.js";
import { type Notebook, outputText } from "../../src/notebook/format.js";
import { parseNotebook, readNotebook } from "../../src/notebook/read.js";
import { cached } from "../../src/support/lazy.js";
import { startSeicento } from "../cli/seicento.js";
import { LESSONS } from "../course/lessons.js";
import { scratch } from "../support/scratch.js";
import { codeCells } from "./notebooks.js";
import { RELEASED } from "./released.js";
import { elsewhere, unstamped } from "./saved-outputs.js";

const FOLDER = fileURLToPath(new URL("../../notebooks/", import.meta.url));
// Today's lessons are run with their exercises, by the interop tests.
const NOTEBOOKS = fs.readdirSync(FOLDER).filter((name) => name.endsWith(".ipynb") && !LESSONS.includes(name));
const { folder } = scratch();
const SLOW = { timeout: 180_000 };

const runs = new Map();

/** Runs a notebook with --check. Notebooks with the same code share one run, which checks the first to ask. */
function check(text: string) {
  const code = parseNotebook(text, "notebook").cells.map(
    (cell) => cell.cell_type === "code" && [cell.source, cell.metadata.tags],
  );
  return cached(runs, JSON.stringify(code), async () => {
    const [file, out] = ["saved", "fresh"].map((name) => path.join(folder, `${name}-${runs.size}.ipynb`));
    fs.writeFileSync(file, text);
    const args = ["run", file, "--check", "--cwd", FOLDER, "-o", out];
    const result = await startSeicento(args, { env: elsewhere(folder) }).done;
    return { ...result, notebook: readNotebook(out) };
  });
}

const shipped = (name: string) => fs.readFileSync(path.join(FOLDER, name), "utf8");

describe("the notebooks of release 0.1.0", () => {
  it.concurrent.for(Object.keys(RELEASED))("%s passes --check", SLOW, async (name, { expect }) => {
    const { status, stdout } = await check(RELEASED[name]);
    expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringMatching(/: the same as the saved run\n$/) });
  });
});

describe("the notebooks that ship", () => {
  it.concurrent.for(NOTEBOOKS)("%s gives exactly its saved outputs", SLOW, async (name, { expect }) => {
    const { status, notebook } = await check(shipped(name));
    const saved = unstamped(parseNotebook(shipped(name), name));
    expect(compareRun(saved, { notebook: unstamped(notebook) }).differences).toEqual([]);
    expect(status).toBe(0);
  });

  it("triage finds the three bugs of labels.c, each as often as build.sh provokes it", () => {
    const saved = shipped("triage.ipynb");
    expect(saved).toMatch(/3 +SIGSEGV +add_postage ← make_label ← main/);
    expect(saved).toMatch(/2 +SIGFPE +share_weight ← make_label ← main/);
    expect(saved).toMatch(/1 +SIGSEGV +capitalise ← mark_bulky ← make_label/);
  });

  it("the tour runs, and walks the sample's list of stations, and explains the crash", SLOW, async () => {
    const { notebook } = await check(shipped("tour.ipynb"));
    const text = codeCells(notebook)
      .flatMap((cell) => cell.outputs.map(outputText))
      .join("");
    // These figures are in notebooks/samples/weather.c.
    expect(text).toMatch(/Summit hut +3571 +-9 +41\nHarbour light +2 +14\.5 +100\nOld orchard +194 +16 +88\n/);
    expect(text).toContain("13 bytes used, 3 bytes in 1 hole, no padding");
    expect(text).toContain("Harbour light (2 m) → Old orchard (194 m) → Summit hut (3571 m)");
    expect(text).toContain("> 135    return pence_per_kilo[customer->zone];");
    expect(text).toContain("5600 g in 5 orders");
    expect(text).toContain("refunds in orders");
  });

  it("--check tells its own outputs from a release's, and says when it was lenient", SLOW, async () => {
    const { notebook } = await check(RELEASED["01-elf-header.ipynb"]);
    const restyled = (saved: Notebook) => JSON.stringify(saved).replaceAll("line-height:1.7", "line-height:2");
    const own = parseNotebook(restyled(notebook), "own");
    expect(compareRun(own, { notebook }).differences[0].heading).toContain("the same text in a different form");

    const file = path.join(folder, "restyled.ipynb");
    fs.writeFileSync(file, restyled(unstamped({ ...notebook, cells: notebook.cells.slice(0, 3) })));
    expect(await startSeicento(["run", file, "--check", "--cwd", FOLDER]).done).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/saved by another release compared leniently.*\n.*the same as the saved run\n$/),
    });
  });
});
