import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect, it } from "vitest";
import { jupyterEnvironment } from "../support/jupyter-server.js";
import { run, venvTool } from "../support/tools.js";

const home = fs.mkdtempSync(path.join(os.tmpdir(), "seicento-test-"));
afterAll(() => fs.rmSync(home, { recursive: true, force: true }));

function python(script: string, ...args: string[]): string {
  const file = fileURLToPath(new URL(script, import.meta.url));
  return run(venvTool("python"), [file, ...args], { cwd: home, env: jupyterEnvironment(home) });
}

it("passes jupyter_kernel_test with nothing skipped", () => {
  const report = python("conformance.py");
  expect(report).toMatch(/^OK$/m);
  expect(report).toMatch(/^Ran \d\d tests/m);
});

it.each([
  ["tcp", "disabled"],
  ["ipc", "disabled"],
  ["tcp", "required"],
])("is interrupted, asked and shut down by jupyter_client over %s, with encryption %s", (transport, encryption) => {
  expect(JSON.parse(python("interrupts.py", transport, encryption))).toEqual({
    plain: encryption === "disabled",
    errors: Array(6).fill("KeyboardInterrupt"),
    count: ["6"],
    typed: ["42"],
    exit: 0,
  });
});
