import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";

function runCells(...cells: string[]): unknown {
  const args = ["--no-force-async-hooks-checks", "test/session/run-cells.js", ...cells];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8", timeout: 50_000 }));
}

test.each(["", "await 1;"])("a terminated loop keeps the variables it had reached (%j)", (before) => {
  const spin = `let n = 0; ${before} console.log("interrupt"); while (true) n++; const unreached = 1`;
  expect(runCells(spin, "n > 0", "unreached", "console.log('alive')")).toEqual([
    "true",
    "Cannot find name 'unreached'.",
    "alive\n",
  ]);
});

test("a throw in a timer and an unhandled rejection are reported at their lines", () => {
  const rejection = "void Promise.reject(new Error('lost'))";
  const timer = "await new Promise<void>((done) => setTimeout(() => {\n  done();\n  throw new Error('late')\n}))";
  expect(runCells(rejection, timer, "1")).toEqual([
    ["Error: lost", "    at In[1]:1", `      ${rejection}`],
    ["Error: late", expect.stringContaining("In[2]:3"), "      throw new Error('late')"],
    "1",
  ]);
});

test("the shipped declarations give an editor's compiler the globals", () => {
  const folder = mkdtempSync(join(tmpdir(), "seicento-editor-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const cell = join(folder, "cell.ts");
  writeFileSync(cell, "const shown: MimeBundle = toBundle(input());\nconst wrong: number = hex(1);\n");
  const options = ["--noEmit", "--skipLibCheck", "--module", "nodenext", "--lib", "es2023", "--typeRoots", folder];
  const args = ["node_modules/typescript/bin/tsc", ...options, resolve("dist/globals.d.ts"), cell];
  const errors = spawnSync(process.execPath, args, { encoding: "utf8" }).stdout.trim().split("\n");
  expect(errors).toEqual([expect.stringMatching(/cell\.ts\(2,7\).*'string' is not assignable/)]);
});
