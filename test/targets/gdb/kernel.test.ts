import { expect, it, vi } from "vitest";
import type { LocalKernel } from "../../../src/jupyter/client.js";
import { begin, ownKernel, run, sharedKernel } from "../../jupyter/helpers.js";
import type { StubOptions } from "../../support/gdb-stub.js";
import { stub } from "./helpers.js";

const shared = sharedKernel();

async function evaluate(code: string, kernel = shared()): Promise<string> {
  const { reply, stdout } = await run(kernel, code);
  expect(reply.evalue).toBeUndefined();
  return stdout.trim();
}

function connectIn(kernel: LocalKernel, options?: StubOptions): Promise<string> {
  return evaluate(`const t = connectGdb("${stub.listen(options)}", { architecture: "i386:x86-64" });`, kernel);
}

function arrival(packet: RegExp, count = 1): Promise<void> {
  return vi.waitFor(() => expect(stub.received(packet).length).toBeGreaterThanOrEqual(count), {
    timeout: 30_000,
    interval: 5,
  });
}

/** Runs a cell, and interrupts it once the stub has had `count` such packets. */
async function interruptAt(code: string, packet: RegExp, count = 1): Promise<void> {
  const cell = run(shared(), code);
  await arrival(packet, count);
  await shared().interrupt();
  expect((await cell).reply.ename).toBe("KeyboardInterrupt");
  stub.release();
}

it("stops the target when a cell stuck in wait() is interrupted", async () => {
  await connectIn(shared());
  await evaluate("t.cont()");
  // The wait begins by reading the clock, so "go" is printed from inside it.
  const { reply } = await begin(
    shared(),
    `const { now } = performance;
    performance.now = () => { performance.now = now; console.log("go"); return performance.now() };
    t.wait()`,
  );
  await shared().interrupt();
  expect((await reply).ename).toBe("KeyboardInterrupt");
  expect(await evaluate('console.log(t.lastStop.reason, t.at(0x2000, "char").read())')).toBe("interrupt 1");
  expect(stub.state.isRunning).toBe(false);
});

it("drops the reply to a request that was interrupted", async () => {
  await connectIn(shared());
  stub.script({ match: /^m2005/, hold: true });
  await interruptAt("t.memory.read(0x2005, 1)", /^m2005/);
  expect(await evaluate("console.log([6, 7].map((n) => t.memory.read(0x2000 + n, 1)[0]).join())")).toBe("6,7");
});

it.each([
  [/^Z0/, {}],
  [/^M/, { unsupported: /^[Zz]/ }],
])("leaves no stray trap when interrupted at %s", async (match, options) => {
  await connectIn(shared(), { ...options, atEnd: "W00" });
  stub.script({ match, hold: true, times: 1 });
  await interruptAt("t.breakAt(0x1004)", match);
  expect(await evaluate("t.cont(); console.log(t.wait().reason)")).toBe("exited");
});

it("stays usable wherever a busy conditional breakpoint is interrupted", async () => {
  await connectIn(shared(), { atEnd: "loop" });
  await evaluate("let wanted = false; t.breakAt(0x1004, () => wanted);");
  for (let round = 0; round < 6; round++) {
    await interruptAt("wanted = false; t.cont(); t.wait()", /^vCont;c/, stub.received(/^vCont;c/).length + 3);
    const code = "wanted = true; t.cont(); console.log(t.wait({ timeout: 5000 }).reason, t.memory.read(0x2009, 1)[0])";
    expect(await evaluate(code)).toBe("breakpoint 9");
  }
});

it.each(["t.cont()", "t.cont(); t.wait()"])(
  "removes breakpoints and detaches on shutting down after %s",
  async (code) => {
    const kernel = await ownKernel();
    await connectIn(kernel);
    run(kernel, `t.breakAt(0x1200); ${code}`).catch(() => undefined);
    await arrival(/^vCont;c/);
    await kernel.close();
    expect(stub.state.packets.slice(-2)).toEqual(["z0,1200,1", "D;2a"]);
  },
);
