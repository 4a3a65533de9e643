import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { notebookText, parametersCell } from "../notebook/notebooks.js";
import { folderWith, seicento, startSeicento } from "./seicento.js";

const read = (...parts: string[]): string => fs.readFileSync(path.join(...parts), "utf8");
const SPIN = 'console.log("spin" + "ning"); for (;;);';

describe("seicento run", () => {
  it("--check passes, then names a changed input and output, leaving the notebook alone", () => {
    const text = notebookText(
      parametersCell('const file = ""; const domains = 1'),
      "openFile(file).memory.read(0, 1)[0]",
    );
    const cwd = folderWith({ "n.ipynb": text, data: "A" });
    expect(seicento(["run", "n.ipynb", "-p", "file=data", "-o", "n.ipynb"], { cwd }).status).toBe(0);
    const saved = read(cwd, "n.ipynb");
    expect(JSON.parse(saved).metadata.seicento.inputs).toMatchObject([{ name: "data", size: 1, hashed: "whole" }]);
    expect(seicento(["run", "n.ipynb", "--check"], { cwd }).status).toBe(0);
    fs.writeFileSync(path.join(cwd, "data"), "B");
    expect(seicento(["run", "n.ipynb", "--check"], { cwd })).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/input data is no longer the same file[^]*Cell 2 .*\n-65\n\+66\n/),
    });
    expect(read(cwd, "n.ipynb")).toBe(saved);
  });

  it("--timeout stops a cell, even one that may raise", () => {
    const text = notebookText({ source: SPIN, metadata: { tags: ["raises-exception"] } });
    const cwd = folderWith({ "n.ipynb": text });
    const result = seicento(["run", "n.ipynb", "--timeout", "1", "-o", "n.ipynb"], { cwd });
    expect(result).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("cell 1: The cell timed out after 1 second"),
    });
    expect(read(cwd, "n.ipynb")).toBe(text);
  });

  it.each(["SIGINT", "SIGTERM", "SIGKILL"] as const)("leaves the notebook as it was after %s", async (signal) => {
    const text = notebookText({ source: SPIN, metadata: { tags: ["raises-exception"] } });
    const cwd = folderWith({ "n.ipynb": text });
    const run = startSeicento(["run", "n.ipynb", "-o", "n.ipynb"], { cwd });
    await run.printed("spinning");
    run.child.kill(signal);
    expect((await run.done).status).not.toBe(0);
    expect([fs.readdirSync(cwd), read(cwd, "n.ipynb")]).toEqual([["n.ipynb"], text]);
  });

  it("--each runs every file, keeps results of the same name apart, and sums up", () => {
    const text = notebookText(parametersCell('const file = ""'), "openFile(file).memory.read(0, 1)[0]");
    const cwd = folderWith({ "books/n.ipynb": text, "a/core": "A", "b/core": "", 'c/core "1"': "C" });
    const result = seicento(["run", "books/n.ipynb", "--each", "file=*/core*", "--jobs", "2", "-o", "out"], { cwd });
    expect(result.status).toBe(1);
    expect(result.stdout).toMatch(
      /^passed {2}a\/core\nFAILED {2}b\/core: stopped at cell 2.*\npassed {2}c\/core "1"\n3 files: 2 passed, 1 failed\n$/,
    );
    expect(read(cwd, "out/core.ipynb")).toContain('"65"');
    expect(read(cwd, "out/core-2.ipynb")).toContain("MemoryFault");
  });

  it.each([
    ["-p x", 2, "NAME=VALUE"],
    ["-p x=1 --each x=*", 2, "given twice"],
    ["--timeout 0", 2, "seconds above 0"],
    ["--jobs 2", 2, "goes with --each"],
    ["--each x=* --jobs 1.5", 2, "whole number"],
    ["--each x=* --check", 2, "cannot go with"],
    ["--each x=*.core", 1, "No file matches *.core"],
    ["--check -o n.ipynb", 2, "another file"],
    ["--cwd n.ipynb", 1, "not a folder"],
    ["--server nonsense", 2, "http://"],
  ])("refuses %s", (line, status, message) => {
    const cwd = folderWith({ "n.ipynb": notebookText(parametersCell('const x = ""')) });
    const result = seicento(["run", "n.ipynb", ...line.split(" ")], { cwd });
    expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringContaining(message) });
  });
});
