import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { folderWith, type Started, startSeicento } from "../../cli/seicento.js";
import { notebookText, parametersCell } from "../../notebook/notebooks.js";
import { type JupyterServer, startJupyterServer } from "../support/jupyter-server.js";
import { venvTool } from "../support/tools.js";

const NOTEBOOKS = fileURLToPath(new URL("../../../notebooks/", import.meta.url));
const SPIN = 'console.log("spin" + "ning"); for (;;);';
let server: JupyterServer;

beforeAll(async () => {
  // JupyterHub gives each user's server a path like this one.
  server = await startJupyterServer([venvTool("jupyter-server"), "--allow-root", "--ServerApp.base_url=/user/me/"]);
  fs.cpSync(path.join(NOTEBOOKS, "samples"), path.join(server.root, "my work/samples"), { recursive: true });
});
afterAll(() => server?.stop());
afterEach(async () => {
  const response = await fetch(`${server.url}api/kernels`, { headers: { Authorization: `token ${server.token}` } });
  expect(await response.json(), "kernels left running").toEqual([]);
});

function start(
  text: string,
  args: string[] = [],
  tokens: object = { JUPYTER_TOKEN: server.token },
  url = server.url,
): Started {
  const env = { ...process.env, JUPYTER_TOKEN: "", JUPYTERHUB_API_TOKEN: "", ...tokens };
  return startSeicento(["run", "n.ipynb", "--server", url, ...args], { cwd: folderWith({ "n.ipynb": text }), env });
}

describe("seicento run --server", () => {
  it("gives the outputs that a local run saved, from files that only the server has", async () => {
    const triage = fs.readFileSync(path.join(NOTEBOOKS, "triage.ipynb"), "utf8");
    const run = start(
      triage,
      ["--check", "--cwd", "my work"],
      { JUPYTERHUB_API_TOKEN: server.token },
      server.url.slice(0, -1),
    );
    expect(await run.done).toEqual({ status: 0, stdout: "n.ipynb: the same as the saved run\n", stderr: "" });
  });

  it("matches --each on the server, and saves results here with their inputs", async () => {
    const text = notebookText(parametersCell('const file = ""'), "openCore(file).signal?.name");
    const out = folderWith();
    const args = ["--each", "file=*/samples/crashes/labels{-2.core,.c}", "--jobs", "2", "-o", out];
    const { status, stdout } = await start(text, args).done;
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/^passed .*\nFAILED .*\n2 files: 1 passed, 1 failed\n$/),
    ]);
    const saved = fs.readFileSync(path.join(out, "labels-2.core.ipynb"), "utf8");
    expect(saved).toMatch(/SIGFPE[^]*"name": "my work\/samples\/crashes\/labels-2.core"/);
    expect(saved).not.toContain(server.token);
  });

  it.each([
    [SPIN, ["--timeout", "1"], "timed out"],
    ['process.kill(process.pid, "SIGKILL")', [], "cell 1: The kernel on"],
    ["1", ["--cwd", "absent"], "has no folder absent"],
  ])("fails cleanly for %s %j", async (code, args, message) => {
    const result = await start(notebookText(code), args).done;
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });

  it.each([
    ["SIGINT", "Interrupt"],
    ["SIGTERM", "The kernel was shut down"],
  ] as const)("shuts the kernel down after %s", async (signal, reason) => {
    const run = start(notebookText(SPIN));
    await run.printed("spinning");
    run.child.kill(signal);
    expect(await run.done).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(`stopped at cell 1: .*${reason}`),
    });
  });

  it.each([
    ["hush-hush", "", "refused access"],
    ["hush\nhush", "", "cannot be sent"],
    ["", "?token=hush-hush", "put the token in JUPYTER_TOKEN"],
    ["hush-hush", "lab/", "base URL"],
  ])("explains the token %j with the URL ending %j, and does not print it", async (token, ending, message) => {
    const { status, stdout, stderr } = await start(notebookText("1"), [], { JUPYTER_TOKEN: token }, server.url + ending)
      .done;
    expect(status).not.toBe(0);
    expect(stderr).toContain(message);
    expect(stdout + stderr).not.toContain("hush");
  });
});
