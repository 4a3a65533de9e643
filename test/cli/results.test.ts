import fs from "node:fs";
import { expect, test, vi } from "vitest";
import { saveResults } from "../../src/cli/results.js";
import { notebookText } from "../notebook/notebooks.js";
import { readNotebook } from "../../src/notebook/read.js";
import { scratch } from "../support/scratch.js";

const files = scratch();
const file = files.write("n.ipynb", notebookText("1"));
const save = (notebook, destinations) =>
  saveResults({ file, folder: files.folder }, { notebook }, destinations, () => undefined);

test("the page is written even if the disk for the notebook is full", async () => {
  const full = Object.assign(new Error("full"), { code: "ENOSPC" });
  const write = vi.spyOn(fs, "writeSync").mockImplementationOnce(() => {
    throw full;
  });
  const saving = save(readNotebook(file), { output: files.path("out.ipynb"), html: files.path("out.html") });
  write.mockRestore();
  await expect(saving).rejects.toThrow(/out.ipynb: the disk is full/);
  expect(fs.readdirSync(files.folder).filter((name) => name.startsWith("out"))).toEqual(["out.html"]);
});

test("a result never replaces a file that the cells opened", async () => {
  const core = files.write("core", "evidence");
  const notebook = readNotebook(file);
  notebook.metadata.seicento = { inputs: [{ name: "core", sha256: "0" }] };
  await expect(save(notebook, { output: core })).rejects.toThrow(/the notebook opened it/);
  expect(fs.readFileSync(core, "utf8")).toBe("evidence");
});
