import { describe, expect, it } from "vitest";
import { aarch64 } from "../../src/arch/aarch64.js";
import type { Architecture } from "../../src/arch/architecture.js";
import { arm } from "../../src/arch/arm.js";
import { i386 } from "../../src/arch/i386.js";
import { ppc64 } from "../../src/arch/ppc64.js";
import { riscv } from "../../src/arch/riscv.js";
import { s390x } from "../../src/arch/s390x.js";
import { encodeInteger } from "../../src/bytes/integers.js";
import { stepByArmIndex } from "../../src/program/stack/unwind/by-arm-index.js";
import { stepOverSignal } from "../../src/program/stack/unwind/by-convention.js";
import type { Machine } from "../../src/program/stack/unwind/step.js";

/** A machine in which each word holds its own address. */
function mirror({ registers }: Architecture): Machine {
  const read = (address: bigint, size: number): Uint8Array => encodeInteger(address, size, true);
  const abi = { pointerSize: registers!.wordSize, littleEndian: true };
  return { facts: registers, abi, memory: { read } } as unknown as Machine;
}

describe("Arm's exception index", () => {
  const callee = { sp: 1000n, lr: 77n, r7: 2000n };

  it.each([
    ["a leaf", [0xb0], { sp: 1000n, pc: 77n }],
    ["a range with lr", [0x01, 0xa9], { r4: 1008n, r5: 1012n, pc: 1016n, sp: 1020n }],
    ["a frame pointer and a mask", [0x97, 0x40, 0x84, 0x08], { r7: 1996n, pc: 2000n, sp: 2004n }],
    ["a large frame", [0xb2, 0x81, 0x01], { sp: 2032n }],
    ["doubles", [0xc9, 0x81], { d8: 1000n, d9: 1008n, sp: 1016n }],
  ])("undoes %s", (_, instructions, expected) => {
    expect(stepByArmIndex(mirror(arm), callee, instructions)?.registers).toMatchObject(expected);
  });

  it("refuses when told to", () => {
    expect(stepByArmIndex(mirror(arm), callee, [0x80, 0x00])).toBeNull();
  });
});

it.each([
  ["i386", i386, "58b877", 60n, 32n],
  ["AArch64", aarch64, "681180d2", 568n, 560n],
  ["Arm", arm, "7770a0e3", 92n, 84n],
  ["Thumb, with siginfo", arm, "ad27", 220n, 212n],
  ["RISC-V", riscv, "9308b008", 304n, 320n],
  ["ppc64le", ppc64, "80002138", 616n, 368n],
  ["s390x", s390x, "0a77", 184n, 312n],
])("finds the interrupted pc and sp in a signal frame of %s", (_, architecture, code, pcAt, spAt) => {
  const { pc, sp, signalTrampolines } = architecture.registers!;
  const trampoline = signalTrampolines.find((candidate) => candidate.code.startsWith(code))!;
  const { registers } = stepOverSignal(mirror(architecture), { [sp]: 0n }, trampoline);
  expect([registers[pc], registers[sp]]).toEqual([pcAt, spAt]);
});
