import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { connectGdb, MemoryFault, SeicentoError, type GdbTarget } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { MACHINES, type Machine } from "../architectures/machines.js";
import { serveGdbserver, serveQemu, tcpSocketsOf } from "./relay.js";
import { compile, eachStop, kept, lineOf, next, runTo } from "./subject.js";

const files = scratch();
const native: Machine = { triple: "x86_64-linux-gnu", qemu: null, flags: [] };
const BUILDS: [string, Machine, string[]][] = [
  ["gdbserver, PIE", native, ["-fPIE", "-pie"]],
  ["gdbserver, static", native, ["-static"]],
  ["gdbserver, i386", MACHINES.i386, []],
  ["qemu, AArch64 PIE", MACHINES.AArch64, ["-fPIE", "-pie"]],
  ["qemu, Thumb", MACHINES.Thumb, ["-static"]],
  ["qemu, RISC-V", MACHINES["RISC-V"], ["-static"]],
  ["qemu, ppc64le", MACHINES.ppc64le, ["-static"]],
  ["qemu, s390x", MACHINES.s390x, ["-static"]],
];

describe.each(BUILDS)("%s", (name, machine, flags) => {
  const executable = files.path(name.replace(/\W+/g, "-"));
  async function connect(...args: string[]): Promise<GdbTarget> {
    if (!fs.existsSync(executable))
      compile(executable, [`--target=${machine.triple}`, ...machine.flags, "-funwind-tables", ...flags], "clang");
    const { address, pid } = await (machine.qemu
      ? serveQemu(machine, executable, args)
      : serveGdbserver(executable, args));
    expect(address).toMatch(/^127\.0\.0\.1:/);
    expect(tcpSocketsOf(pid)).toEqual([]);
    return kept(connectGdb(address, { executable, ...(machine.qemu && { sysroot: `/usr/${machine.triple}` }) }));
  }

  test("breaks in a loop, reads, writes, steps and sees the changed exit status", async () => {
    const target = await connect();
    const breakpoint = target.breakAt(lineOf("adding"));
    const seen = eachStop(target, ({ frame, thread, reason }) => {
      expect(reason).toBe("breakpoint");
      const frames = thread!.backtrace().toArray();
      expect(frames.slice(0, 3).map((each) => each.function)).toEqual(["add", "loop", "main"]);
      expect(frame!.eval("*entry").toJS()).toMatchObject({ id: 7, quantity: 3 });
      expect(frame!.eval("entry->item").string()).toBe("quill");
      const row = [frames[1].eval("i").read(), frame!.eval("doubled").read()];
      if (row[0] !== 2) return row;
      frame!.eval("doubled").write(50);
      target.eval("bonus").write(3);
      expect(() => frame!.eval("*nowhere").read()).toThrow(MemoryFault);
      const { pc } = frame!;
      const step = target.step();
      expect(step.reason).toBe("step");
      expect(step.frame!.pc).toBeGreaterThan(pc);
      expect(step.frame!.pc).toBeLessThan(pc + 16n);
      return row;
    });
    expect(seen).toEqual([0, 1, 2, 3, 4].map((i) => [i, 2 * i]));
    expect(breakpoint.hits).toBe(5);
    expect(target.lastStop).toMatchObject({ reason: "exited", exitStatus: 69 });
  });

  test("stops for a signal and delivers it, passing on routine ones", async () => {
    const target = await connect("signals");
    expect(eachStop(target, ({ signal }) => signal?.name)).toEqual(["SIGUSR1"]);
    expect(target.lastStop!.exitStatus).toBe(11);
  });

  if (name.includes("PIE"))
    test("breaks in the C library before it is loaded", async () => {
      const target = await connect("signals");
      const { frame, thread } = runTo(target, "raise");
      expect(String(frame!.module)).toContain("libc.so");
      expect(Array.from(thread!.backtrace(), (each) => each.function)).toContain("signals");
    });

  // qemu-user leaves other threads running at a stop, and they talk over each other.
  if (!machine.qemu)
    test("catches every hit of four threads once", async () => {
      const target = await connect("threads");
      target.breakAt("visit");
      const hits = eachStop(target, ({ frame }) => Number(frame!.eval("worker * 25 + turn").read()));
      expect(hits.sort((a, b) => a - b)).toEqual(Array.from({ length: 100 }, (_, index) => index));
      expect(target.lastStop!.exitStatus).toBe(0);
    });

  if (name.includes("PIE"))
    test("lets the program finish on closing", async () => {
      const record = `${executable}.record`;
      const target = await connect("record", record);
      target.breakAt("add");
      next(target);
      if (!machine.qemu) target.watch("total");
      target.eval("bonus").write(100);
      target.close();
      await expect.poll(() => fs.readFileSync(record, "utf8"), { timeout: 10_000 }).toBe("120\n");
    });

  if (!machine.qemu)
    test("reports each write to a watched value", async () => {
      const target = await connect();
      runTo(target, "add");
      target.watch("total", "write", (frame) => frame.eval("amount").read() !== 0);
      const changes = eachStop(target, ({ oldValue, newValue }) => `${oldValue!.read()} ${newValue!.read()}`);
      expect(changes).toEqual(["0 2", "2 6", "6 12", "12 20"]);
    });
});

describe("a connection to gdbserver", () => {
  const executable = compile(files.path("subject"));

  test("finds the executable by itself", async () => {
    const target = kept(connectGdb((await serveGdbserver(executable)).address));
    expect(runTo(target, "add").frame!.eval("entry->id").read()).toBe(7);
  });

  test.each(["stopped", "running"])("gives an error if the stub is killed while the program is %s", async (state) => {
    const { address, pid } = await serveGdbserver(executable, ["spin"]);
    const target = kept(connectGdb(address, { executable }));
    runTo(target, "spin");
    if (state === "running") target.cont();
    process.kill(pid, "SIGKILL");
    const use = (): unknown => (state === "running" ? target.wait() : next(target));
    expect(use).toThrow(/closed the connection/);
    expect(use).toThrow(SeicentoError);
  });
});
