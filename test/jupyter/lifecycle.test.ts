import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, expect, it, vi } from "vitest";
import { Request } from "zeromq";
import { LocalKernel } from "../../src/jupyter/client.js";
import { endpoint } from "../../src/jupyter/connection.js";
import { kernelCommand } from "../../src/jupyter/launch.js";
import { begin, ownKernel, printed, run } from "./helpers.js";

const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "seicento-test-")));
afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));

function connectionFile(text: string): string {
  const file = path.join(folder, "connection.json");
  fs.writeFileSync(file, text);
  return file;
}

function failureWith(text: string): string {
  const [node, ...args] = kernelCommand(connectionFile(text));
  const { status, stderr } = spawnSync(node, args, { encoding: "utf8", env: {} });
  expect(status).toBe(1);
  expect(stderr.trim().split("\n")).toHaveLength(1);
  return stderr;
}

it.each(process.platform === "win32" ? (["tcp"] as const) : (["tcp", "ipc"] as const))(
  "runs over %s in the given folder, and shuts down cleanly",
  async (transport) => {
    const kernel = await ownKernel({ transport, cwd: folder });
    expect((await run(kernel, "console.log(process.cwd()); setInterval(() => {}, 9)")).stdout).toBe(`${folder}\n`);
    expect(await kernel.request("control", "shutdown_request", { restart: true })).toEqual({
      status: "ok",
      restart: true,
    });
    expect(await kernel.exited).toBe(0);
  },
);

it("shuts down cleanly straight after starting", async () => {
  const kernel = await LocalKernel.start();
  await kernel.close();
  expect(await kernel.exited).toBe(0);
});

it("shuts down cleanly while a cell spins", async () => {
  const kernel = await LocalKernel.start();
  await begin(kernel, 'console.log("go"); while (true) {}');
  await kernel.close();
  expect(await kernel.exited).toBe(0);
});

it("tells the cell that called process.exit what that did", async () => {
  const kernel = await ownKernel();
  const lastWords = printed(kernel, "bye");
  const { reply, types } = await run(kernel, 'console.log("bye"); process.exit(3)');
  expect(reply).toMatchObject({ ename: "KernelExit", evalue: expect.stringMatching(/process.exit\(3\).*Restart/) });
  expect(types).toContain("error");
  expect(await kernel.exited).toBe(3);
  expect((await lastWords).content.text).toBe("bye\n");
  await expect(kernel.execute("1")).rejects.toThrow("The kernel stopped (exit code 3)");
});

it("stops a cell that fills the heap, says how to raise the limit, and lives on", async () => {
  vi.stubEnv("NODE_OPTIONS", "--max-old-space-size=80");
  const kernel = await ownKernel().finally(() => vi.unstubAllEnvs());
  await run(kernel, "const earlier = 42; let hoard: any = null; debugger");
  for (const item of ["new Array(10_000).fill(0)", "{ at: Math.random() }"]) {
    const { reply } = await run(kernel, `for (;;) hoard = [hoard, ${item}]`);
    expect(reply).toMatchObject({ ename: "OutOfMemory", evalue: expect.stringContaining("--max-old-space-size") });
    expect((await run(kernel, "hoard = null; earlier")).result).toBe("42");
  }
  await kernel.close();
  expect(await kernel.exited).toBe(0);
});

it("says so when it cannot start", async () => {
  await expect(LocalKernel.start({ cwd: path.join(folder, "missing") })).rejects.toThrow(/stopped.*missing/);
});

it("exits when its parent dies", async () => {
  const template = await LocalKernel.start();
  await template.close();
  const command = kernelCommand(connectionFile(JSON.stringify(template.connection)));
  const script = 'child_process.spawn(process.argv[1], process.argv.slice(2), { stdio: "inherit" })';
  const parent = spawn(process.execPath, ["-e", script, "--", ...command]);
  const heart = new Request({ linger: 0 });
  heart.connect(endpoint(template.connection, "hb"));
  await heart.send("ping");
  await heart.receive();
  heart.close();
  parent.kill("SIGKILL");
  // The kernel holds the same pipe, which therefore ends only when the kernel does.
  await expect(once(parent.stdout.resume(), "end")).resolves.toEqual([]);
});

it("explains a bad connection file or a port in use", async () => {
  const { connection } = await ownKernel();
  const changed = (fields: object): string => failureWith(JSON.stringify({ ...connection, ...fields }));
  expect(failureWith("{")).toContain("is not a Jupyter connection file");
  expect(changed({ hb_port: "x" })).toContain('"hb_port"');
  expect(changed({ key: undefined })).toContain('"key"');
  expect(changed({ signature_scheme: "rot13" })).toContain('"signature_scheme"');
  expect(changed({ curve_publickey: "k".repeat(40) })).toContain('"curve_secretkey"');
  expect(changed({})).toContain("Cannot listen on tcp://127.0.0.1");
});
