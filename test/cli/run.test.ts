import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { plainText } from "../../src/notebook/format.js";
import { readNotebook } from "../../src/notebook/read.js";
import { codeCells, notebookText } from "../notebook/notebooks.js";
import { folderWith, seicento } from "./seicento.js";

function savedOutputs(folder: string, name: string): string[][] {
  return codeCells(readNotebook(path.join(folder, name))).map((cell) => cell.outputs.map(plainText));
}

describe("seicento run", () => {
  it("runs in the notebook's folder, prints outputs, saves results and leaves the input alone", () => {
    const text = `\ufeff${notebookText("const n: number = 6", "console.log(process.cwd()); n * 7", 'display("old"); clearOutput()')}`;
    const cwd = folderWith({ "in/n.ipynb": text });
    const result = seicento(["run", "in/n.ipynb", "-o", "out/n.ipynb", "--html", "out/n.html"], { cwd });
    expect(result).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`n * 7\n${path.join(cwd, "in")}\n42\n`),
    });
    expect(savedOutputs(cwd, "out/n.ipynb")).toEqual([[], [`${path.join(cwd, "in")}\n`, "42\n"], []]);
    expect(fs.readFileSync(path.join(cwd, "out/n.html"), "utf8")).toContain("\n42\n</pre>");
    expect(fs.readFileSync(path.join(cwd, "in/n.ipynb"), "utf8")).toBe(text);
    expect(fs.readdirSync(path.join(cwd, "in"))).toEqual(["n.ipynb"]);
  });

  it("exits 1 at a failing cell, and saves the run so far", () => {
    const cwd = folderWith({ "n.ipynb": notebookText("1", 'throw new Error("no good")', "3") });
    const result = seicento(["run", "n.ipynb", "-o", "out.ipynb"], { cwd });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining("stopped at cell 2: Error: no good") });
    expect(savedOutputs(cwd, "out.ipynb")).toEqual([["1\n"], [expect.stringContaining("no good")], []]);
  });

  it("replaces the input when -o names it", () => {
    const cwd = folderWith({ "n.ipynb": notebookText("1 + 1") });
    expect(seicento(["run", "n.ipynb", "-o", "n.ipynb"], { cwd }).status).toBe(0);
    expect(savedOutputs(cwd, "n.ipynb")).toEqual([["2\n"]]);
  });

  it("reports a kernel that dies, and then keeps the input even though -o names it", () => {
    const text = notebookText('process.kill(process.pid, "SIGKILL"); await new Promise(() => {})');
    const cwd = folderWith({ "n.ipynb": text });
    const result = seicento(["run", "n.ipynb", "-o", "./n.ipynb"], { cwd });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/stopped at cell 1: .*kernel/) });
    expect(fs.readFileSync(path.join(cwd, "n.ipynb"), "utf8")).toBe(text);
  });

  it.each([
    ["absent.ipynb", 1, "Cannot read absent.ipynb: no such file"],
    ["folder", 1, "Cannot read folder"],
    ["folder/notes.txt", 1, "this is not a notebook"],
    ["n.ipynb -o folder", 1, "Cannot write folder"],
    ["n.ipynb -o n.ipynb/out", 1, "n.ipynb/out"],
    ["n.ipynb --html ./n.ipynb", 2, "names the notebook itself"],
    ["n.ipynb --html x -o x", 2, "the same file"],
  ])("refuses %s before running anything", (line, status, message) => {
    const cwd = folderWith({ "n.ipynb": notebookText("1"), "folder/notes.txt": "hello" });
    const result = seicento(["run", ...line.split(" ")], { cwd });
    expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringContaining(message) });
  });
});
