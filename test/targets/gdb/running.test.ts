import { describe, expect, it, vi } from "vitest";
import { CODE, DATA, type StubOptions } from "../../support/gdb-stub.js";
import { connect, read, registers, stub } from "./helpers.js";

const BARE: StubOptions = { unsupported: /^[qQvHpPZz]/, threads: [] };
const STUBS: Record<string, StubOptions> = {
  "a full stub": {},
  "a stub without swbreak": { features: "multiprocess+" },
  "a stub without vCont": { unsupported: /^vCont/ },
  "a stub without Z0": { unsupported: /^[Zz]/ },
  "a stub with only the required packets": BARE,
};

describe.each(Object.entries(STUBS))("%s", (_, options) => {
  it("stops at neighbouring breakpoints, steps, and runs to the end", () => {
    const target = connect({ ...options, atEnd: "W07" });
    for (const offset of [4, 5, 9]) target.breakAt(CODE + offset);
    expect(read(target, CODE + 4, 2)).toEqual([0x90, 0x90]);
    for (const [index, offset] of [4, 5, 9].entries()) {
      target.cont();
      expect(target.wait().breakpoint?.id).toBe(index + 1);
      expect([registers(target).rip, stub.state.pc]).toEqual([BigInt(CODE + offset), CODE + offset]);
    }
    expect(target.step().reason).toBe("step");
    expect(registers(target).rip).toBe(BigInt(CODE + 10));
    target.cont();
    expect(String(target.wait())).toBe("exited with status 7");
    expect(() => read(target, DATA, 1)).toThrow("The program has ended");
  });

  it("is stopped, cleared of breakpoints and then left on closing", () => {
    const target = connect(options);
    target.breakAt(CODE + 0x200);
    target.cont();
    expect(() => target.wait({ timeout: 10 })).toThrow("still running");
    target.close();
    const { packets, traps, memory } = stub.state;
    expect(packets.slice(packets.indexOf("^C")).join(" ")).toMatch(/^\^C.* (z0,1200,1|M1200,1:90) D(;2a)?$/);
    expect([traps, memory[CODE + 0x200]]).toEqual([[], 0x90]);
  });

  it("is left on the instruction of a breakpoint that nobody waited for", () => {
    const target = connect(options);
    target.breakAt(CODE + 4);
    target.cont();
    target.close();
    expect(stub.state.pc).toBe(CODE + 4);
    expect(stub.state.packets.at(-1)).toMatch(/^D/);
  });
});

it("keeps a write over a trap of its own, and the trap too", () => {
  const target = connect(BARE);
  target.breakAt(CODE + 4);
  target.memory.write!(CODE + 3, Uint8Array.of(1, 2, 3));
  expect(read(target, CODE + 3, 3)).toEqual([1, 2, 3]);
  expect([...stub.state.memory.subarray(CODE + 3, CODE + 6)]).toEqual([1, 0xcc, 3]);
  target.close();
  expect(stub.state.memory[CODE + 4]).toBe(2);
});

it("reaches all five kinds of trap", () => {
  const target = connect({ atEnd: "loop" });
  const counter = target.at(DATA, "unsigned char");
  const setters = {
    "Z0,1010,1": () => target.breakAt(CODE + 0x10),
    "Z1,1020,1": () => target.breakAt(CODE + 0x20, { hardware: true }),
    "Z2,2000,1": () => target.watch(counter),
    "Z3,2000,1": () => target.watch(counter, "read"),
    "Z4,2000,1": () => target.watch(counter, "access"),
  };
  for (const [packet, set] of Object.entries(setters)) {
    const breakpoint = set();
    expect(stub.state.traps).toEqual([packet]);
    target.cont();
    expect(target.wait().breakpoint).toBe(breakpoint);
    breakpoint.remove();
  }
  expect([target.lastStop!.oldValue!.read(), target.lastStop!.newValue!.read()]).toEqual([2, 3]);
  stub.script({ match: /^Z2/, reply: "" }, { match: /^Z1/, reply: "E01" });
  expect(setters["Z2,2000,1"]).toThrow("does not support a write watchpoint");
  expect(setters["Z1,1020,1"]).toThrow("the hardware has few");
  expect([...target.breakpoints]).toEqual([]);
});

it("runs on until a condition holds", () => {
  const target = connect({ atEnd: "loop" });
  const breakpoint = target.breakAt(CODE + 0x90, () => read(target, DATA, 1)[0] === 5);
  target.cont();
  const { frame } = target.wait();
  expect([frame!.pc, breakpoint.hits, stub.state.memory[DATA]]).toEqual([0x1090n, 1, 5]);
});

it("stops the program with a bare 0x03, and drops its old frames", () => {
  const target = connect();
  const old = target.crashedThread!.backtrace();
  target.cont();
  expect(target.stop().reason).toBe("interrupt");
  expect(stub.received(/^\^C/)).toHaveLength(1);
  expect(registers(target).rip).toBe(0x1100n);
  expect(() => [...old]).toThrow("has run since");
});

it("prints console output that comes in one write with the stop reply", () => {
  const target = connect();
  stub.script({ match: /^vCont;c/, reply: ["O68c3", "Oa90a", "X0b;process:2a"] });
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  target.cont();
  const stop = target.wait();
  const printed = write.mock.calls.map(([text]) => text).join("");
  write.mockRestore();
  expect([printed, String(stop)]).toEqual(["hé\n", "killed by SIGSEGV"]);
});

it("translates gdb's signal numbers, and delivers the signal on resuming", () => {
  const target = connect();
  for (const [code, name, number] of [
    ["0a", "SIGBUS", 7],
    ["1e", "SIGUSR1", 10],
    ["0c", "SIGSYS", 31],
  ]) {
    stub.script({ match: /^vCont;/, reply: `T${code}thread:p2a.2b;` });
    target.cont();
    const { reason, signal, thread } = target.wait();
    expect([reason, signal!.name, signal!.number, thread!.id]).toEqual(["signal", name, number, 43]);
  }
  expect(stub.received(/^vCont;/)).toEqual(["vCont;c", "vCont;C0a:p2a.2b;c", "vCont;C1e:p2a.2b;c"]);
});

it("does not rewind between two traps for a stub that has been seen to do so itself", () => {
  const target = connect({ features: "multiprocess+" });
  for (const offset of [1, 4, 5]) target.breakAt(CODE + offset);
  for (const [offset, id] of [
    [1, 1],
    [5, 3],
  ]) {
    target.crashedThread!.setRegister("rip", CODE);
    const block = `${"0".repeat(256)}0${offset}10${"0".repeat(12)}`;
    stub.script({ match: /^vCont;c/, reply: "T05thread:p2a.2a;" }, { match: /^g/, reply: block });
    target.cont();
    expect(target.wait().breakpoint?.id).toBe(id);
  }
});

it("lets a program print through the File-I/O packets, and refuses it all else", () => {
  const target = connect();
  stub.script(
    { match: /^vCont;c/, reply: ["O", "Fwrite,1,2041,3"] },
    { match: /^F3$/, reply: "Fopen,2041/3,0,0" },
    { match: /^F-1,1$/, times: 1, reply: "Fsystem,2041/3" },
    { match: /^F-1,1$/, reply: "Fwrite,7,2041,3" },
    { match: /^F-1,9$/, reply: "W00" },
  );
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  target.cont();
  const { exitStatus } = target.wait();
  const printed = write.mock.calls.map(([text]) => text).join("");
  write.mockRestore();
  expect([printed, exitStatus, stub.received(/^F/)]).toEqual(["ABC", 0, ["F3", "F-1,1", "F-1,1", "F-1,9"]]);
});

it("uses a debug register for a breakpoint in flash", () => {
  const target = connect({
    objects: { "memory-map": '<memory-map><memory type="flash" start="0x1000" length="0x100"/></memory-map>' },
  });
  target.breakAt(CODE + 4);
  expect(stub.state.traps).toEqual(["Z1,1004,1"]);
});
