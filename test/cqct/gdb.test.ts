import { afterAll, expect, it, onTestFinished } from "vitest";
import * as cqct from "../../src/cqct/index.js";
import { MemoryFault, names, SeicentoError } from "../../src/index.js";
import { CODE, DATA, MEMORY_END, ScriptedStub, type StubOptions } from "../support/gdb-stub.js";

const stub = new ScriptedStub();
afterAll(() => stub.close());

/** Connects to a stub with no features, threads or description. */
function connect(options: StubOptions = {}) {
  const fd = cqct.tcpopen(stub.listen({ unsupported: /^[qQv]/, threads: [], ...options }));
  onTestFinished(() => fd.close());
  return { fd, ctl: cqct.mkgdbctl(fd) };
}

it("steps ten times, and acknowledges each reply", () => {
  const { ctl } = connect();
  for (let i = 0; i < 10; i++) expect(ctl.step()).toBe("S05");
  expect(stub.state.pc).toBe(CODE + 10);
  expect(stub.received(/^s$/)).toHaveLength(10);
  expect(stub.state.acks).toMatch(/^\+{11,}$/);
});

it("makes a domain of the target's memory", () => {
  const { ctl } = connect({ runLength: true });
  const count = cqct.mkdom(names(cqct.c32le, "@0x2002 unsigned short count;"), ctl.mem()).variable("count");
  expect(count.read()).toBe(0x0302);
  count.write(0xbeef);
  expect(stub.received(/^[mM]/)).toEqual(["m2002,2", "M2002,2:efbe"]);
  expect(ctl.mem().read(CODE, 1000)).toEqual(new Uint8Array(1000).fill(0x90));
  expect(ctl.mem().ranges()).toEqual([{ start: 0n, length: 2n ** 64n - 1n }]);
});

it("sets a trap at a pointer from the domain", () => {
  const { ctl } = connect();
  const domain = cqct.mkdom(names(cqct.c32le, `@${CODE + 16} int f(void);`), ctl.mem());
  expect(ctl.Z(domain.eval("0"), domain.eval("&f"), domain.eval("1"))).toBe("OK");
  expect(stub.received(/^Z/)).toEqual(["Z0,1010,1"]);
});

it("faults on unmapped memory", () => {
  const memory = connect().ctl.mem();
  expect(() => memory.read(MEMORY_END - 1, 2)).toThrow(MemoryFault);
  expect(() => memory.write(0, Uint8Array.of(1))).toThrow(MemoryFault);
  expect([memory.isMapped(0), memory.isMapped(DATA)]).toEqual([false, true]);
});

it("runs to a trap, and is interrupted", () => {
  const { ctl } = connect();
  expect(ctl.wait()).toBe("S05");
  expect(ctl.Z(1, CODE + 16, 1)).toBe("OK");
  ctl.cont();
  expect(ctl.wait()).toBe("S05");
  expect(Buffer.from(ctl.reg()).readUInt32LE(128)).toBe(CODE + 16);
  expect([ctl.z(1, CODE + 16, 1), ctl.z(1, CODE + 16, 1)]).toEqual(["OK", "E01"]);
  ctl.cont();
  expect(() => ctl.reg()).toThrow(SeicentoError);
  ctl.stop();
  expect(ctl.wait()).toBe("S02");
  expect(stub.received(/^(Z|c|\^C)/)).toEqual(["Z1,1010,1", "c", "c", "^C"]);
});

it("reports an exit, and a trap type that the stub lacks", () => {
  const { ctl } = connect({ atEnd: "W03", unsupported: /^[qQvZ]/ });
  expect(ctl.Z(2, DATA, 4)).toBe("");
  ctl.cont();
  expect(ctl.wait()).toBe("W03");
});

it("speaks single packets, and leaves no trap behind", () => {
  const { fd } = connect();
  expect([cqct.gdbs(fd), cqct.gdbS(fd, 10)]).toEqual(["S05", "S05"]);
  cqct.gdbM(fd, DATA + 1, Uint8Array.of(9));
  expect(cqct.gdbm(fd, DATA, 3)).toEqual(Uint8Array.of(0, 9, 2));
  expect(cqct.gdbg(fd)[0]).toBe(1);
  expect([cqct.gdbZ(fd, 0, CODE, 1), cqct.gdbZ(fd, 2, DATA + 8, 16), cqct.gdbz(fd, 0, CODE, 1)]).toEqual([
    "OK",
    "OK",
    "OK",
  ]);
  cqct.gdbc(fd);
  cqct.gdbbrk(fd);
  expect(cqct.gdbrecvpkt(fd)).toBe("S02");
  fd.close();
  expect(stub.received(/^[SzD]/)).toEqual(["S0a", "z0,1000,1", "z2,2008,10", "D"]);
  expect(() => cqct.gdbg(fd)).toThrow(/closed/);
});

it("explains bad arguments and replies", () => {
  const { fd, ctl } = connect({ rules: [{ match: /^g/, reply: "E01" }] });
  expect(() => ctl.reg()).toThrow(/refused/);
  expect(() => ctl.Z(5, CODE, 1)).toThrow(/from 0 to 4/);
  expect(() => cqct.gdbS(fd, 256)).toThrow(/from 0 to 255/);
  expect(() => cqct.mkgdbctl(3 as never)).toThrow(/tcpopen/);
  expect(() => cqct.tcpopen("no port")).toThrow(/host:port/);
});
