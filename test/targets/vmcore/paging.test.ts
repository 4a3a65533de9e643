import { describe, expect, test } from "vitest";
import { ArraySource } from "../../../src/bytes/source.js";
import { ElfReader } from "../../../src/elf/reader.js";
import { latin1 } from "../../../src/support/text.js";
import { ramIn } from "../../../src/targets/gdb/guest-memory.js";
import { isElfDump } from "../../../src/targets/vmcore/formats/elf-dump.js";
import { readDump } from "../../../src/targets/vmcore/formats/open-dump.js";
import { kernelMachine } from "../../../src/targets/vmcore/kernel-machine.js";
import { locateKernel } from "../../../src/targets/vmcore/locate-kernel.js";
import * as built from "../../support/built-dump.js";

const { AT, DIRECT, HUGE, KASLR, PRESENT, TEXT, builtMachine, elfDump } = built;
const VMALLOC = 0xffffc90000000000n;
const CODE = BigInt(AT.text);
const dumpOf = (machine, options = {}) => readDump(new ArraySource(elfDump(machine, options), "vmcore"));
const word = (memory, address) => latin1(memory.read(address, 4));

describe.each([
  { levels: 4, encryption: 0n },
  { levels: 5, encryption: 0n },
  { levels: 4, encryption: 1n << 47n },
])("$levels levels, with the encryption mask $encryption", (mode) => {
  const machine = builtMachine(mode);
  const pgd = 0x80000;
  // Bit 12 of a huge page's entry is a caching flag.
  machine.map(VMALLOC + (1n << 30n), 0x1000n | PRESENT | HUGE, 3);
  machine.map(VMALLOC, BigInt(AT.sample) | PRESENT);
  machine.map(VMALLOC + 0x1000n, CODE | PRESENT);
  machine.map(0x400000n, CODE | PRESENT, 1, pgd);
  machine.map(0x401000n, 0x12345e00n, 1, pgd);
  machine.map(0x402000n, (~CODE & 0xffffffffff000n) | 0x100n, 1, pgd);
  machine.map(VMALLOC, CODE | PRESENT, 1, pgd);
  const kernel = kernelMachine(dumpOf(machine));
  const { memory } = kernel;

  test("small and huge pages show the same memory", () => {
    for (const address of [TEXT + KASLR, DIRECT + CODE, VMALLOC + (1n << 30n) + CODE])
      expect(word(memory, address)).toBe("code");
  });

  test("a read goes from page to page", () => {
    const expected = Uint8Array.of(...built.pageFixture("page").subarray(-2), ...Buffer.from("co"));
    const filled = new Uint8Array(4);
    memory.readInto(filled, VMALLOC + 0xffen);
    expect([memory.read(VMALLOC + 0xffen, 4), filled]).toEqual([expected, expected]);
    expect([memory.isMapped(VMALLOC, 0x2000), memory.isMapped(VMALLOC, 0x2001)]).toEqual([true, false]);
  });

  test("a fault has the virtual address, and its cause", () => {
    expect(() => memory.read(VMALLOC + 0x1ffen, 4)).toThrow("at 0xffffc90000002000: nothing is mapped there");
    expect(() => memory.read(0xdead000000000100n, 1)).toThrow(/not a canonical address/);
    expect(() => memory.read(DIRECT + 0x5008n, 1)).toThrow(/0xffff888000005008: .*\(physical address 0x5008\)/);
  });

  test("a task has the user half of its own tables", () => {
    const user = kernel.memoryUnder(DIRECT + BigInt(pgd));
    expect([word(user, 0x400000n), word(user, 0x402000n)]).toEqual(["code", "code"]);
    expect(() => user.read(0x401000n, 1)).toThrow(/not present, as when it is swapped out/);
    expect([user.isMapped(VMALLOC), memory.isMapped(0x400000n)]).toEqual([false, false]);
    expect(user.mappings().map(({ start, permissions }) => [start, permissions])).toEqual([
      [0x400000n, "r-x"],
      [0x402000n, "---"],
    ]);
  });

  test("only what is in the dump is listed as readable", () => {
    const direct = memory.mappings().find(({ start }) => start === DIRECT);
    expect(direct).toMatchObject({ size: 2n << 20n, permissions: "rw-", dumped: BigInt(machine.pages.size * 4096) });
    expect(memory.ranges().filter(({ start, length }) => !memory.isMapped(start, length))).toEqual([]);
  });
});

test("a write shows through every mapping of its page, and one that faults changes nothing", () => {
  const { memory } = kernelMachine(dumpOf(builtMachine()));
  expect(word(memory, DIRECT + CODE)).toBe("code");
  memory.write(TEXT + KASLR, Buffer.from("m"));
  expect(() => memory.write(TEXT + KASLR, new Uint8Array(4097))).toThrow(/nothing is mapped/);
  expect(word(memory, DIRECT + CODE)).toBe("mode");
});

test("tables that lead to themselves are listed once", () => {
  const machine = builtMachine();
  for (let slot = 300; slot < 500; slot++) machine.page(AT.root).writeBigUInt64LE(BigInt(AT.root) | PRESENT, 8 * slot);
  expect(kernelMachine(dumpOf(machine)).memory.mappings()).toHaveLength(3);
});

describe("finding the kernel", () => {
  const found = { kaslrOffset: KASLR, physBase: built.PHYS_BASE };

  test.each([4, 5])("with no note, %i levels of a CPU's tables lead to VMCOREINFO", (levels) => {
    const machine = builtMachine({ levels });
    // The second is the user half of an isolated pair.
    for (const cr3 of [AT.root, AT.root + 0x1801])
      for (const linkAddress of [undefined, machine.linkAddress]) {
        const kernel = locateKernel(dumpOf(machine, { hasInfo: false, cr3 }), linkAddress);
        expect(kernel).toMatchObject(found);
        expect(kernel.vmcoreinfo.get("OSRELEASE")).toBe("6.1.0-test");
      }
  });

  test("a kernel that keeps no VMCOREINFO needs its own symbols", () => {
    const machine = builtMachine({ keepsInfo: false });
    const dump = dumpOf(machine, { hasInfo: false });
    expect(locateKernel(dump, machine.linkAddress)).toMatchObject(found);
    expect(() => locateKernel(dump)).toThrow(/no VMCOREINFO.*give its vmlinux/);
    const others = (name) => (name === "_text" ? TEXT : TEXT + 0x3000n);
    expect(() => locateKernel(dump, others)).toThrow(/do not fit that vmlinux/);
  });

  test("a note that memory does not bear out is not believed", () => {
    const dump = dumpOf(builtMachine());
    const stale = new Map([...dump.vmcoreinfo, ["NUMBER(phys_base)", "0"], ["KERNELOFFSET", "0"]]);
    expect(locateKernel({ ...dump, vmcoreinfo: stale })).toMatchObject(found);
    expect(() => locateKernel({ ...dump, vmcoreinfo: stale, cpus: () => [] })).toThrow(/where its VMCOREINFO says/);
  });
});

test("QEMU's dump with no note is a kernel's only if Linux's banner is in its image", () => {
  const machine = builtMachine();
  const isKernel = (options) => isElfDump(new ElfReader(new ArraySource(elfDump(machine, options), "vmcore")));
  expect([isKernel({}), isKernel({ hasInfo: false })]).toEqual([true, false]);
  machine.page(AT.text).write("Linux version 6.1", 100);
  expect([isKernel({ hasInfo: false }), isKernel({ hasInfo: false, elfMachine: 3 })]).toEqual([true, false]);
});

test("a guest's RAM is that of the system's address space, without its devices", () => {
  const listing = [
    "FlatView #0",
    ' AS "cpu-smm-0", root: memory',
    "  0000000000000000-00000000000fffff (prio 0, ram): pc.ram",
    "FlatView #1",
    ' AS "memory", root: system',
    "  0000000000000000-000000000009ffff (prio 0, ram): pc.ram KVM",
    "  00000000000a0000-00000000000bffff (prio 1, i/o): vga-lowmem",
    "  00000000000c0000-00000000000c0fff (prio 0, rom): pc.ram @00000000000c0000",
    "  00000000fe000000-00000000feffffff (prio 0, ramd): BAR 0 mmaps[0]",
  ];
  expect(ramIn(listing.join("\r\n"))).toEqual([
    { start: 0n, length: 0xa0000n },
    { start: 0xc0000n, length: 0x1000n },
  ]);
});

test("a dump with no note that is cut off before its page tables is refused as truncated", () => {
  const source = new ArraySource(elfDump(builtMachine(), { hasInfo: false }).subarray(0, 6000), "vmcore");
  expect(isElfDump(new ElfReader(source))).toBe(true);
  expect(() => kernelMachine(readDump(source))).toThrow(/No Linux kernel was found .* is truncated/);
});
