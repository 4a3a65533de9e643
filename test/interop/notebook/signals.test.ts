import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { readNotebook } from "../../../src/notebook/read.js";
import { folderWith, MAIN } from "../../cli/seicento.js";
import { codeCells, notebookText } from "../../notebook/notebooks.js";
import { run } from "../support/tools.js";

it.each(["SIGINT", "SIGTERM"] as const)(
  "%s stops a run and its kernel, and the outputs so far are saved",
  async (signal) => {
    const cwd = folderWith({ "n.ipynb": notebookText('console.log("pid", process.pid); while (true) {}', "2") });
    const child = spawn(process.execPath, [MAIN, "run", "n.ipynb", "-o", "out.ipynb"], { cwd });
    onTestFinished(() => void child.kill());
    let printed = "";
    child.stdout.on("data", (text) => (printed += text));
    await expect.poll(() => printed, { timeout: 120_000 }).toMatch(/^pid \d+$/m);
    child.kill(signal);
    expect(await once(child, "exit")).toEqual([1, null]);
    expect(fs.existsSync(`/proc/${/^pid (\d+)$/m.exec(printed)![1]}`)).toBe(false);
    const [first, second] = codeCells(readNotebook(path.join(cwd, "out.ipynb")));
    expect(first.outputs.map((output) => output.output_type)).toEqual(["stream", "error"]);
    expect(second.outputs).toEqual([]);
  },
);

it("a reader that closes the pipe early loses no file", () => {
  const cwd = folderWith({ "n.ipynb": notebookText("1", "2") });
  run("bash", ["-o", "pipefail", "-c", '"$0" "$1" run n.ipynb -o out.ipynb | true', process.execPath, MAIN], { cwd });
  expect(codeCells(readNotebook(path.join(cwd, "out.ipynb")))[1].execution_count).toBe(2);
});
