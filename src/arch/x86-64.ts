import type { Cursor } from "../bytes/cursor.js";
import type { Architecture } from "./architecture.js";
import { X86_64_CALLS } from "./calls.js";
import { Constants } from "./constants.js";
import { NT_FPREGSET } from "./core-notes.js";
import { signedOperand, type WrittenInstruction } from "./disassembly.js";
import { X86_64_PARTS } from "./register-parts.js";
import { X86_64_FAULTS } from "./faults.js";
import { numbered, registerNames, registerRun } from "./registers.js";
import { X86_64_KERNEL } from "./x86-64-kernel.js";
import { X86_64_PAGING } from "./x86-64-paging.js";
import { x86Code } from "./x86-instructions.js";
import {
  fxsave,
  NT_X86_XSTATE,
  restartsCall,
  wideVectors,
  X86_CODE,
  X86_FLOATING_POINT,
  X86_PROPERTIES,
  X86_REMOTE,
  xsave,
} from "./x86.js";

/** The slot that a stub jumps through: `jmp *disp(%rip)`, perhaps after `endbr64` and `bnd`. */
function linkageSlot(stub: Cursor, address: bigint): bigint | null {
  if (stub.at(0).u32() === 0xfa1e0ff3) stub.skip(4);
  if (stub.bytes[stub.position] === 0xf2) stub.skip(1);
  return stub.u16() === 0x25ff ? BigInt(stub.i32() + stub.position) + address : null;
}

/** What an operand relative to `rip` refers to, in either syntax. */
function ripTarget({ address, bytes, operands }: WrittenInstruction): bigint | null {
  const relative =
    /(-?)(0x[\da-f]+|\d+)?\(%rip\)/.exec(operands) ?? /\[rip(?: ([+-]) (0x[\da-f]+|\d+))?\]/.exec(operands);
  return relative && address + BigInt(bytes.length) + signedOperand(relative[1], relative[2]);
}

/** x86-64, and its x32 variant. */
export const x86_64: Architecture = {
  name: "x86-64",
  machine: 62,
  charSigned: true,
  maxAlignment: 16,
  longDouble: { format: "x87", size: 16 },
  registers: {
    wordSize: 8,
    pc: "rip",
    sp: "rsp",
    link: null,
    dwarf: numbered({
      0: "rax rdx rcx rbx rsi rdi rbp rsp r8-15 rip xmm0-15 st0-7",
      49: "eflags",
      58: "fs_base gs_base",
      67: "xmm16-31",
    }),
    parts: X86_64_PARTS,
    preserved: registerNames("rbx rbp r12-15 fs_base gs_base"),
    floatingPoint: X86_FLOATING_POINT,
    coreLayout: [
      registerRun(
        8,
        "r15 r14 r13 r12 rbp rbx r11 r10 r9 r8 rax rcx rdx rsi rdi orig_rax rip cs eflags rsp ss fs_base gs_base ds es fs gs",
      ),
    ],
    frameChain: { register: "rbp", previous: 0, returnAddress: 8, stack: 16 },
    traceableCode: x86Code(8),
    signalTrampolines: [
      {
        code: "48c7c00f0000000f05",
        offset: 40,
        saved: registerRun(8, "r8-15 rdi rsi rbp rbx rdx rax rcx rsp rip eflags"),
      },
    ],
    coreNotes: { [NT_FPREGSET]: fxsave(16), [NT_X86_XSTATE]: xsave(16) },
    wholes: wideVectors(32),
    frameSetup: /^(f30f1efa)?55(4889e5|488bec)/,
    calls: X86_64_CALLS,
    threadLocal: { pointer: ["fs_base"], vectorAt: 8, blocksFrom: null },
  },
  faults: X86_64_FAULTS,
  paging: X86_64_PAGING,
  kernel: X86_64_KERNEL,
  remote: {
    name: /^(i386:x86-64|x86_64$)/,
    aliases: new Map([["rflags", "eflags"]]),
    systemCalls: ["0f05", "cd80"],
    restartsCall: ({ rax, orig_rax }) => restartsCall(rax, orig_rax, 64),
    layout: [registerRun(8, "rax rbx rcx rdx rsi rdi rbp rsp r8-15 rip"), registerRun(4, "eflags cs ss ds es fs gs")],
    ...X86_REMOTE,
  },
  disassembly: { ...X86_CODE, modes: () => ["64"], addressBits: 64, otherTarget: ripTarget },
  elf: {
    sectionTypes: "0x70000001=X86_64_UNWIND",
    coreNoteTypes: "0x202=X86_XSTATE 0x204=X86_SHSTK X86_XSAVE_LAYOUT",
    sectionFlagLetters: { l: 0x10000000 },
    properties: X86_PROPERTIES,
    linkageSlot,
  },
  relocationKinds: {
    "64": { operation: "absolute", bits: 64 },
    "32": { operation: "absolute", bits: 32 },
    "32S": { operation: "absolute", bits: 32 },
    "16": { operation: "absolute", bits: 16 },
    "8": { operation: "absolute", bits: 8 },
    PC64: { operation: "pcRelative", bits: 64 },
    PC32: { operation: "pcRelative", bits: 32 },
    PLT32: { operation: "pcRelative", bits: 32 },
    DTPOFF32: { operation: "threadOffset", bits: 32 },
    DTPOFF64: { operation: "threadOffset", bits: 64 },
    GLOB_DAT: { operation: "slot", bits: "word" },
    JUMP_SLOT: { operation: "slot", bits: "word" },
    RELATIVE: { operation: "relative", bits: "word" },
  },
  relocations: new Constants(
    "R_X86_64_",
    `NONE 64 PC32 GOT32 PLT32 COPY GLOB_DAT JUMP_SLOT RELATIVE GOTPCREL 32 32S 16 PC16 8 PC8 DTPMOD64 DTPOFF64 TPOFF64
    TLSGD TLSLD DTPOFF32 GOTTPOFF TPOFF32 PC64 GOTOFF64 GOTPC32 GOT64 GOTPCREL64 GOTPC64 GOTPLT64 PLTOFF64 SIZE32
    SIZE64 GOTPC32_TLSDESC TLSDESC_CALL TLSDESC IRELATIVE RELATIVE64 PC32_BND PLT32_BND GOTPCRELX REX_GOTPCRELX
    250=GNU_VTINHERIT GNU_VTENTRY`,
  ),
};
