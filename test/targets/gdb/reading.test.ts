import { describe, expect, it } from "vitest";
import { MemoryFault } from "../../../src/support/errors.js";
import { CODE, DATA, MEMORY_END } from "../../support/gdb-stub.js";
import { connect, pattern, read, registers, stub, words } from "./helpers.js";

const PROCESS = { objects: { auxv: words(6, 4096, 0, 0) } };
const UNNAMED = { architecture: undefined };

describe("descriptions", () => {
  it("are read in chunks, with includes, gaps and sizes", () => {
    const objects = {
      "features:target.xml": '<target><architecture>i386:x86-64</architecture><xi:include href="core.xml"/></target>',
      "features:core.xml":
        '<feature><reg name="rip" bitsize="64" regnum="16"/><reg name="RAX" bitsize="64" regnum="0"/><reg name="odd" bitsize="16"/></feature>',
    };
    const rules = [{ match: /^g/, reply: "010000000000000034120010000000000000" }];
    const target = connect({ objects, rules, mostBytes: 16 }, UNNAMED);
    expect(registers(target)).toEqual({ rax: 1n, odd: 0x1234n, rip: 0x1000n });
    target.crashedThread!.setRegister("rip", 0x1001);
    expect(stub.received(/^P/)).toEqual(["P10=0110000000000000"]);
    expect(stub.state.packets[0]).toMatch(/^qSupported:.*xmlRegisters=i386/);
  });

  it.each([
    [undefined, "does not say what machine it is"],
    ['<xi:include href="target.xml"/>', "more than 64 parts"],
    ['<reg name="a" bitsize="1e99"/>', "damaged at the register a"],
    ["<architecture>z80</architecture>", "z80 is not known"],
  ])("like %s are explained", (xml, message) => {
    expect(() => connect({ objects: xml ? { "features:target.xml": xml } : {} }, UNNAMED)).toThrow(message);
    expect(stub.received(/^k/)).toEqual([]);
  });
});

describe("registers", () => {
  it("are read and written without p and P, thread by thread", () => {
    const target = connect({ unsupported: /^[pP]/ });
    const [first, second] = target.threads;
    second.setRegister("rbx", -1);
    expect([first.id, second.id]).toEqual([42, 43]);
    target.step();
    expect(first.registers).toMatchObject({ rax: 1n, rbx: 0n });
    expect(second.registers).toMatchObject({ rax: 2n, rbx: 2n ** 64n - 1n, rip: 0x1000n });
  });

  it("that a short g leaves out are asked for, or else missing", () => {
    expect(registers(connect({ registersInBlock: 2 })).rip).toBe(0x1000n);
    expect(registers(connect({ registersInBlock: 2, unsupported: /^p/ }))).toEqual({ rax: 1n, rbx: 0n });
    expect(stub.received(/^p/)).toHaveLength(1);
  });

  it("marked xx are unavailable rather than zero", () => {
    const rules = [{ match: /^g/, reply: `${"x".repeat(16)}07${"0".repeat(14)}` }];
    const values = registers(connect({ rules }));
    expect([values.rax, values.rbx]).toEqual([undefined, 7n]);
  });
});

describe("memory", () => {
  it("is read and written in pieces that fit PacketSize, which is in hex", () => {
    const target = connect({ features: "PacketSize=100" });
    expect(read(target, DATA, 1000)).toEqual(pattern(DATA, 1000));
    const longest = Math.max(...stub.received(/^m2/).map((packet) => parseInt(packet.split(",")[1], 16)));
    expect(longest).toBeGreaterThan(100);
    expect(longest).toBeLessThan(128);
    target.memory.write!(DATA, Uint8Array.from(pattern(7, 1000)));
    expect(stub.received(/^M.{252}/)).toEqual([]);
    expect(read(target, DATA, 1000)).toEqual(pattern(7, 1000));
  });

  it.each(["", "binary-upload+"])("carries on after short replies, with the features %j", (features) => {
    expect(read(connect({ features, mostBytes: 7 }), DATA, 300)).toEqual(pattern(DATA, 300));
    expect(stub.received(features ? /^m/ : /^x/)).toEqual([]);
  });

  it.each([{}, PROCESS])("faults at the first byte that is not mapped", (options) => {
    const target = connect(options);
    expect(() => read(target, MEMORY_END - 8, 16)).toThrow(expect.objectContaining({ address: BigInt(MEMORY_END) }));
    expect(() => read(target, 0, 1)).toThrow(MemoryFault);
    expect(() => target.memory.write!(0, Uint8Array.of(1))).toThrow(MemoryFault);
    expect(read(target, MEMORY_END - 8, 8)).toEqual(pattern(-8, 8));
  });

  it("is not asked for outside the stub's map", () => {
    const map =
      '<memory-map><memory type="ram" start="0x2000" length="16"/><memory type="rom" start="4096" length="0x100"/></memory-map>';
    const target = connect({ objects: { "memory-map": map } }, { readAhead: true });
    expect([...target.mappings].map(({ start, path }) => `${start} ${path}`)).toEqual(["4096 [rom]", "8192 [ram]"]);
    expect(read(target, DATA, 16)).toEqual(pattern(DATA, 16));
    expect(() => read(target, DATA + 8, 9)).toThrow("outside the stub's memory map");
    expect(stub.received(/^m2/)).toEqual(["m2000,10"]);
  });

  it("is read exactly as asked, every time, on bare metal", () => {
    const target = connect();
    const device = target.at(DATA + 4, "unsigned int");
    expect([device.read(), device.read()]).toEqual([0x07060504, 0x07060504]);
    expect(stub.received(/^m2/)).toEqual(["m2004,4", "m2004,4"]);
  });

  it("of a process is cached by the page until a write or a resume", () => {
    const target = connect(PROCESS);
    const counter = target.at(DATA, "unsigned char");
    expect(counter.read()).toBe(0);
    const asked = stub.state.packets.length;
    target.memory.read(DATA, 4096).fill(9);
    expect(read(target, DATA + 4000, 4)).toEqual(pattern(4000, 4));
    expect(stub.state.packets).toHaveLength(asked);
    target.memory.write!(DATA, Uint8Array.of(50));
    expect(counter.read()).toBe(50);
    target.breakAt(CODE + 0x90);
    target.cont();
    expect(() => counter.read()).toThrow("The target is running");
    target.wait();
    expect(counter.read()).toBe(51);
  });
});
