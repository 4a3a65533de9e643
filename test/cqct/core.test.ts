import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { mkcoreas, type CoreSpace } from "../../src/cqct/index.js";
import { MemoryFault } from "../../src/index.js";
import { coreBuilder, MACHINES } from "../support/built-core.js";

/** A core whose first thread has 100 + n in word n of its registers. */
function open(name: keyof typeof MACHINES): CoreSpace {
  const machine = MACHINES[name];
  const { build, thread, words } = coreBuilder(machine);
  const status = new Uint8Array(machine.statusSize);
  const start = machine.wordSize === 8 ? 112 : 72;
  status.set(words(...Array.from({ length: (status.length - start) / machine.wordSize }, (_, n) => 100 + n)), start);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "seicento-"));
  const loads = [
    { start: 0x1000, bytes: Uint8Array.of(1, 2, 3, 4) },
    { start: 0x1004, bytes: Uint8Array.of(5, 6, 7, 8), size: 64 },
    { start: 0x2000, bytes: Uint8Array.of(9, 9, 9, 9) },
  ];
  fs.writeFileSync(path.join(folder, "core"), build([thread(1, 11, status), thread(2)], loads));
  const core = mkcoreas(path.join(folder, "core"));
  onTestFinished(() => {
    core.close();
    fs.rmSync(folder, { recursive: true });
  });
  return core;
}

it.each([
  ["i386", { ebx: 0, ecx: 1, edx: 2, esi: 3, edi: 4, ebp: 5, eax: 6, eip: 12, eflags: 14, esp: 15 }],
  ["x86-64", { rax: 10, rip: 16, rsp: 19 }],
  ["aarch64", { x0: 0, sp: 31, pc: 32 }],
  ["arm", { r0: 0, sp: 13, pc: 15 }],
  ["riscv64", { pc: 0, sp: 2 }],
  ["ppc64le", { r1: 1, r31: 31 }],
  ["s390x", { r0: 2, r15: 17 }],
] as const)("reads the memory and registers of %s", (machine, indexes) => {
  const core = open(machine);
  for (const [name, index] of Object.entries(indexes)) expect(core[`get${name}`]()).toBe(BigInt(100 + index));
  expect(core.getnothing).toBeUndefined();
  expect(core.ranges()).toEqual([
    { start: 0x1000n, length: 8n },
    { start: 0x2000n, length: 4n },
  ]);
  expect(core.read(0x1002, 6)).toEqual(Uint8Array.of(3, 4, 5, 6, 7, 8));
  expect(() => core.read(0x1008, 1)).toThrow(MemoryFault);
  expect(() => core.write(0x1000, Uint8Array.of(0))).toThrow(/read-only/);
});

it("refuses other files", () => {
  expect(() => mkcoreas("package.json")).toThrow(/not a core dump/);
  expect(() => mkcoreas("test/fixtures/elf/i386.o")).toThrow(/it is an object file/);
});
