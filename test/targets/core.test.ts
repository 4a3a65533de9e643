import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { concatBytes } from "../../src/bytes/integers.js";
import { MemoryFault, openCore } from "../../src/index.js";
import { signalNumbered } from "../../src/program/linux/signals.js";
import { coreBuilder, MACHINES } from "../support/built-core.js";
import { seeded } from "../support/random.js";
import { scratch } from "../support/scratch.js";

const temp = scratch();
const { int, words, note, thread, files, build } = coreBuilder(MACHINES["x86-64"]);
const SIGINFO = 0x53494749;
let count = 0;
const open = (bytes, options?) => openCore(temp.write(`core.${count++}`, bytes), options);
const page = (byte, size = 4096) => new Uint8Array(size).fill(byte);
const fixture = (name) => path.join(import.meta.dirname, "../fixtures/elf", name);

describe("notes", () => {
  test("each thread owns the register notes after its status, and the first took the signal", () => {
    const core = open(
      build([thread(7, 11), note(2, page(1, 512)), thread(5, 11), thread(6, 11), note(2, page(2, 512))]),
    );
    const low = core.threads.toArray().map(({ id, registers }) => [id, registers.xmm3 && registers.xmm3 & 0xffn]);
    expect(low).toEqual([
      [7, 1n],
      [5, undefined],
      [6, 2n],
    ]);
    expect(core.crashedThread.id).toBe(7);
  });

  test("a dump of a running process has no signal and no crashed thread", () => {
    const core = open(build([thread(7)]));
    expect([core.signal, core.crashedThread]).toEqual([null, null]);
  });

  test.each(Object.keys(MACHINES))("the fault address is found on %s", (name) => {
    const b = coreBuilder(MACHINES[name]);
    const info = concatBytes([b.int(4, 7, 0, 2), new Uint8Array(MACHINES[name].wordSize - 4), b.words(0xdead0)]);
    const core = open(b.build([b.thread(9, 7), b.note(SIGINFO, info)]));
    expect(core.signal).toMatchObject({ name: "SIGBUS", code: "BUS_ADRERR", address: 0xdead0n });
    expect(core.crashedThread.id).toBe(9);
  });

  test.each([
    [0, "SI_USER"],
    [-6, "SI_TKILL"],
    [0x80, "SI_KERNEL"],
  ])("a SIGSEGV with code %i has no address", (value, code) => {
    const core = open(build([thread(1, 11), note(SIGINFO, int(4, 11, 0, value, 0, 1234, 1000))]));
    expect(core.signal).toMatchObject({ name: "SIGSEGV", code, address: null });
  });

  test("signals are named by the machine's own numbers", () => {
    expect([62, 8, 43].map((machine) => signalNumbered(10, machine).name)).toEqual(["SIGUSR1", "SIGBUS", "SIGBUS"]);
    expect([31, 40].map((number) => signalNumbered(number, 62).name)).toEqual(["SIGSYS", "SIG40"]);
  });

  test("AArch64 gives its thread pointer, vector length and signature mask", () => {
    const b = coreBuilder(MACHINES.aarch64);
    const sve = concatBytes([b.int(4, 0, 0), b.int(2, 32, 64, 0, 0)]);
    const notes = [
      b.thread(1, 6),
      b.note(0x401, b.words(0x7000)),
      b.note(0x405, sve),
      b.note(0x406, b.words(1, 0x7f00)),
    ];
    const core = open(b.build(notes));
    expect(core.crashedThread.registers).toMatchObject({ tpidr: 0x7000n, vg: 4n });
    expect(core.target.signatureMask).toBe(0x7f00n);
  });

  test("the command line falls back on the note when the stack is missing", () => {
    const info = new Uint8Array(136);
    info.set(Buffer.from("./app -v "), 56);
    expect(open(build([thread(1), note(3, info)])).commandLine).toBe("./app -v");
  });

  test("a list of files with a false count is a warning", () => {
    expect(open(build([thread(1), note(0x46494c45, words(2n ** 60n, 4096))])).warnings[0]).toMatch(/files is damaged/);
  });

  test("more threads and mappings than 16 bits can count", () => {
    const indexes = Array.from({ length: 66_000 }, (_, index) => index + 1);
    const list = indexes.map((index) => [index * 8192, index * 8192 + 4096, 0, `/no/such/${index}`]);
    const loads = list.map(([start]) => ({ start, size: 4096, permissions: 4 }));
    const core = open(build([files(4096, list), ...indexes.map((id) => thread(id))], loads));
    expect([core.threads.length, core.mappings.length]).toEqual([66_000, 66_000]);
    expect(core.mappings.at(-1)).toMatchObject({ path: "/no/such/66000", permissions: "r--" });
  }, 60_000);
});

describe("memory", () => {
  const data = temp.write("root/data.bin", concatBytes([page(1, 65536), page(2), page(3)]));
  const sysroot = path.dirname(data);
  const mapping = (name, load) =>
    build([thread(1), files(65536, [[0x10000, 0x12000, 1, name]])], [{ start: 0x10000, size: 8192, ...load }]);

  test("what was left out is not zeros", () => {
    const { memory } = open(build([thread(1)], [{ start: 0x1000, bytes: page(9), size: 8192 }]));
    expect(memory.read(0x1fff, 1)[0]).toBe(9);
    expect(() => memory.read(0x1fff, 2)).toThrow("0x2000: it was left out of the dump");
    expect(() => memory.read(0x3000, 1)).toThrow("nothing is mapped there");
  });

  test("dumped bytes win over a mapped file, whose offset is in the note's own pages", () => {
    const core = open(mapping("/data.bin", { bytes: page(9), permissions: 4 }), { sysroot });
    expect(core.mappings.at(0)).toMatchObject({ offset: 65536n, dumped: 4096n });
    expect([...core.memory.read(0x10fff, 2)]).toEqual([9, 3]);
    expect(core.memory.ranges()).toEqual([{ start: 0x10000n, length: 8192n }]);
  });

  test.each([
    ["/data.bin", 6, /left out of the dump$/],
    ["/data.bin (deleted)", 4, /it was deleted/],
    ["/dev/zero", 4, /not an ordinary file/],
    ["/../root/data.bin", 4, /no such file/],
  ])("%s with permissions %i does not stand in", (name, permissions, reason) => {
    expect(() => open(mapping(name, { permissions }), { sysroot }).memory.read(0x10000, 1)).toThrow(reason);
  });

  test("a data file is not used if it is newer, or nothing shows that this is the same machine", () => {
    const file = temp.write("old.core", mapping("/data.bin", { permissions: 4 }));
    fs.utimesSync(file, 1000, 1000);
    expect(() => openCore(file, { sysroot }).memory.read(0x10000, 1)).toThrow("it has changed since the dump");
    expect(() => open(mapping("/data.bin", { permissions: 4 })).memory.read(0x10000, 1)).toThrow("give a sysroot");
  });

  test("writes change neither the core nor another opening of it", () => {
    const file = temp.write("written.core", build([thread(1)], [{ start: 0x1000, bytes: page(9) }]));
    const { memory } = openCore(file);
    memory.write(0x1001, Uint8Array.of(1));
    expect([...memory.read(0x1000, 3)]).toEqual([9, 1, 9]);
    expect(openCore(file).memory.read(0x1001, 1)[0]).toBe(9);
  });

  test("a truncated core says how much is missing, and loses only that", () => {
    const core = open(build([thread(1)], [{ start: 0x1000, bytes: page(9) }]).subarray(0, -1000));
    expect(core.warnings[0]).toMatch(/truncated: the last 1,000 bytes of/);
    expect(core.memory.read(0x1000, 3096).at(-1)).toBe(9);
    expect(() => core.memory.read(0x1000, 3097)).toThrow("the core is truncated before it");
    expect(() => core.memory.read(0x1000, 3097)).toThrow(MemoryFault);
  });
});

describe("opening", () => {
  const noise = seeded(1).bytes(200_000);
  const whole = build([thread(1)], [{ start: 0x1000, bytes: concatBytes([noise, page(0, 100_000)]) }]);

  test("gzip in several members, ending in zeros", () => {
    const core = open(concatBytes([gzipSync(whole.subarray(0, 999)), gzipSync(whole.subarray(999))]));
    expect(Buffer.compare(core.memory.read(0x1000, 300_000), whole.subarray(-300_000))).toBe(0);
    expect(core.warnings.join()).not.toMatch(/truncated/);
  });

  test("gzip that breaks off keeps what came before", () => {
    const core = open(gzipSync(whole).subarray(0, 150_000));
    expect(core.memory.read(0x1000, 16)).toEqual(noise.subarray(0, 16));
    expect(core.warnings.join()).toMatch(/The core is truncated/);
  });

  test.each([
    [new Uint8Array(0), /seems to be empty. Check ulimit/],
    [Buffer.from("ProblemType: Crash\n"), /apport-unpack/],
    [Buffer.from("MDMP\x93\xa7"), /not a core dump: it seems to be a minidump/],
    [gzipSync("word ".repeat(1000)), /once decompressed, it seems to be text/],
    [Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 1, 0, 9, 1, 0, 0), /cannot be decompressed: it needs a dictionary/],
    [fs.readFileSync(fixture("library.so")), /an executable or a library. Open it with openElf/],
    [build([note(1, page(0, 8), "FreeBSD")]), /from FreeBSD, not of a Linux process/],
    [build([note(0, page(0, 8), "VMCOREINFO")]), /No Linux kernel was found/],
  ])("refusal %# says what the file is", (bytes, message) => {
    expect(() => open(bytes)).toThrow(message);
  });

  test.each([
    [{ exe: "a" }, /no option called exe; there are executable/],
    [{ libraryDirs: [1] }, /libraryDirs must be a list of folders/],
    [{ executable: temp.path("absent") }, /absent: no such file/],
    ["./app", /options must be an object/],
  ])("bad options %# are refused", (options, message) => {
    expect(() => open(whole, options)).toThrow(message);
  });
});
