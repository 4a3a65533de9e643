import fs from "node:fs";
import path from "node:path";
import { describe, expect, it, vi } from "vitest";
import { Request } from "zeromq";
import { endpoint } from "../../src/jupyter/connection.js";
import { folderWith } from "../cli/seicento.js";
import { begin, ownKernel, printed, run, sharedKernel } from "./helpers.js";

const kernel = sharedKernel();
const posix = process.platform !== "win32";

const STUCK: Record<string, string> = {
  "a busy loop": 'console.log("go"); while (true) {}',
  "a busy loop after an await": 'await new Promise((r) => setTimeout(r, 1)); console.log("go"); while (true) {}',
  "a promise that never settles": 'console.log("go"); await new Promise(() => {})',
  "a loop of microtasks": 'console.log("go"); while (true) await null',
  "a loop that catches everything": 'console.log("go"); while (true) try { while (true) {} } catch {}',
  "a loop of caught rejections": 'console.log("go"); for (;;) try { await (async () => { throw 1 })() } catch {}',
  "a chain of rejections": 'console.log("go"); await new Promise(function spin() { Promise.reject(1).catch(spin) })',
  "a chain of ticks": 'console.log("go"); await new Promise(function spin() { process.nextTick(spin) })',
  "a printing loop": 'while (true) console.log("go")',
  "Atomics.wait": 'console.log("go"); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)',
  "a runaway regular expression": 'console.log("go"); /^(a+)+$/.test("a".repeat(80) + "b")',
  "a busy timer": 'await new Promise(() => setTimeout(() => { console.log("go"); while (true) {} }))',
  input: 'input("?")',
};
const INTERRUPTS: Record<string, () => unknown> = { "a message": () => kernel().interrupt() };
if (posix) {
  INTERRUPTS.SIGINT = () => process.kill(kernel().pid, "SIGINT");
  STUCK["a child process"] = 'import { execSync } from "node:child_process"; console.log("go"); execSync("sleep 600")';
}

describe.each(Object.entries(INTERRUPTS))("%s", (_, interrupt) => {
  it.each(Object.entries(STUCK))("stops %s and keeps the variables", async (_, code) => {
    await run(kernel(), "let earlier = 40");
    const { reply } = await begin(kernel(), `earlier++; const own = 1; ${code}`);
    const queued = run(kernel(), "earlier = 0");
    await interrupt();
    expect(await reply).toMatchObject({ status: "error", ename: "KeyboardInterrupt" });
    expect((await queued).reply.status).toBe("aborted");
    expect((await run(kernel(), "await new Promise((r) => setTimeout(r, 1)); earlier + own")).result).toBe("42");
  });

  it("stops a timer that spins after its cell has ended", async () => {
    const spinning = printed(kernel(), "spinning");
    const cue = path.join(folderWith(), "cue");
    await run(
      kernel(),
      `import { existsSync } from "node:fs";
      const timer = setInterval(() => {
        if (!existsSync(${JSON.stringify(cue)})) return;
        clearInterval(timer);
        console.log("spinning");
        while (true) {}
      }, 1)`,
    );
    fs.writeFileSync(cue, "");
    await spinning;
    const freed = printed(kernel(), "freed");
    await interrupt();
    while ((await run(kernel(), 'console.log("freed")')).reply.ename === "KeyboardInterrupt");
    expect((await freed).content.text).toBe("freed\n");
  });
});

it("does no harm when nothing is running", async () => {
  await Promise.all([kernel().interrupt(), kernel().interrupt()]);
  expect((await run(kernel(), "1 + 1")).result).toBe("2");
});

it("stops a loop that awaits a timer", async () => {
  const pause = "await new Promise((r) => setTimeout(r, 5))";
  const { reply } = await begin(kernel(), `let laps = 0; console.log("go"); while (true) { ${pause}; laps++ }`);
  await kernel().interrupt();
  await reply;
  expect((await run(kernel(), `const before = laps; ${pause}; ${pause}; ${pause}; laps - before`)).result).toBe("0");
});

it("stops the first cell while the session is still loading", async () => {
  const fresh = await ownKernel();
  const reply = await fresh.execute("while (true) {}", ({ header }) => {
    if (header.msg_type === "execute_input") void fresh.interrupt();
  });
  expect(reply.ename).toBe("KeyboardInterrupt");
  expect((await run(fresh, "1 + 1")).result).toBe("2");
});

it.runIf(posix)("heeds SIGINT even if its main thread was slower to start than the others", async () => {
  const stall = `const threads = require("node:worker_threads"), { Worker } = threads;
    if (threads.isMainThread) threads.Worker = function (...args) {
      threads.Worker = Worker;
      const first = new Worker(...args);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);
      return first;
    };`;
  vi.stubEnv("NODE_OPTIONS", "--require ./stall.cjs");
  const late = await ownKernel({ cwd: folderWith({ "stall.cjs": stall }) }).finally(() => vi.unstubAllEnvs());
  const { reply } = await begin(late, STUCK["a busy loop"]);
  process.kill(late.pid, "SIGINT");
  expect((await reply).ename).toBe("KeyboardInterrupt");
});

it("keeps heartbeat and control going while a cell spins", async () => {
  const { reply } = await begin(kernel(), STUCK["a busy loop"]);
  const heart = new Request({ linger: 0 });
  heart.connect(endpoint(kernel().connection, "hb"));
  await heart.send("ping");
  expect(String(await heart.receive())).toBe("ping");
  heart.close();
  expect((await kernel().request("control", "kernel_info_request", {})).status).toBe("ok");
  await kernel().interrupt();
  await reply;
});
