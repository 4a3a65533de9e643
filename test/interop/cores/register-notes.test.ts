import { expect, test } from "vitest";
import { registerNames } from "../../../src/arch/registers.js";
import { openCore } from "../../../src/index.js";
import { coreBuilder, MACHINES } from "../../support/built-core.js";
import { seeded } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { gdbRegisters } from "./subject.js";

const temp = scratch();

// qemu-user writes no floating-point notes, so gdb and Seicento are both given notes full of random bytes.
test.each([
  ["x86-64", [[2, 512]], "rax rbx rcx rdx rsi rdi rbp rsp r8-15 rip fs_base st0-7 xmm0-15"],
  ["i386", [[2, 108]], "eax ebx ecx edx esi edi ebp esp eip st0-7"],
  [
    "aarch64",
    [
      [2, 528],
      [0x401, 8],
    ],
    "x0-30 sp pc v0-31 fpsr fpcr tpidr",
  ],
  ["arm", [[0x400, 260]], "r0-12 sp lr d0-31 fpscr"],
  ["riscv64", [[2, 264]], "pc ra sp gp tp fp a0-7 s1-11 t0-6 ft0-11 fs0-11 fa0-7"],
  ["ppc64le", [[2, 264]], "r0-31 pc lr ctr f0-31"],
  ["s390x", [[2, 136]], "r0-15 pswa acr0-15 f0-15 fpc"],
])("the registers of %s are where gdb finds them", (name, extra, names) => {
  const random = seeded(3);
  const { thread, note, words, build } = coreBuilder(MACHINES[name]);
  const armHasVfp3 = note(6, words(16, name === "arm" ? 0x3040 : 0, 0, 0));
  const status = thread(1, 11, random.bytes(MACHINES[name].statusSize));
  const notes = [status, armHasVfp3, ...extra.map(([type, size]) => note(type, random.bytes(size)))];
  const file = temp.write(name, build(notes));
  const pick = (registers) => registerNames(names).map((register) => [register, registers[register]]);
  const ours = pick(openCore(file).crashedThread.registers);
  expect(ours.filter(([, value]) => value === undefined)).toEqual([]);
  expect(ours).toEqual(pick(gdbRegisters(file, 1, "gdb-multiarch")));
});
