import type { Cursor } from "../bytes/cursor.js";
import type { Architecture } from "./architecture.js";
import { ARM_CALLS } from "./calls.js";
import { Constants } from "./constants.js";
import { noteOf } from "./core-notes.js";
import { cortexM } from "./cortex-m.js";
import type { CodeVariant, WrittenInstruction } from "./disassembly.js";
import { ARM_CODE, THUMB_CODE } from "./prologues.js";
import { ARM_PARTS } from "./register-parts.js";
import { ARM_FAULTS } from "./faults.js";
import { numbered, registerNames, registerRun } from "./registers.js";

const GENERAL = registerRun(4, "r0-12 sp lr pc cpsr");
const CLANG_RECORD = { register: "r11", previous: 0, returnAddress: 4, stack: 8 };
const GCC_RECORD = { register: "r11", previous: -4, returnAddress: 0, stack: 4 };

const NT_ARM_VFP = 0x400;
const NT_ARM_TLS = 0x401;

/** Each of the registers `s0` to `s31` is half of a double one. */
function halfOfDouble(name: string, registers: Readonly<Record<string, bigint>>): bigint | undefined {
  if (!/^s\d+$/.test(name)) return undefined;
  const index = Number(name.slice(1));
  const whole = registers[`d${index >> 1}`];
  return whole === undefined ? undefined : BigInt.asUintN(32, whole >> BigInt(32 * (index & 1)));
}

const VFP = noteOf(registerRun(8, "d0-31"), registerRun(4, "fpscr"));

function readVfp(note: Cursor, registers: Record<string, bigint>): void {
  VFP(note, registers);
  for (const name of registerNames("s0-31")) {
    const half = halfOfDouble(name, registers);
    if (half !== undefined) registers[name] = half;
  }
}

function literals(
  { address, mnemonic, operands }: Omit<WrittenInstruction, "bytes">,
  { compressed }: CodeVariant,
): bigint[] {
  const load = /^v?ldr/.test(mnemonic) && /\[pc(?:, #(0x[\da-f]+|\d+))?\]$/.exec(operands);
  if (!load) return [];
  const first = ((address + (compressed ? 4n : 8n)) & ~3n) + BigInt(load[1] ?? 0);
  return /^d\d|^\w+, \w+, /.test(operands) ? [first, first + 4n] : [first];
}

/** 32-bit Arm, under the EABI. */
export const arm: Architecture = {
  name: "Arm",
  machine: 40,
  charSigned: false,
  maxAlignment: 8,
  longDouble: { format: "binary64", size: 8 },
  mappingSymbols: /^\$[atd](\.|$)/,
  modeInLowBit: true,
  compressedSet: { name: "Thumb", unit: 2 },
  registers: {
    wordSize: 4,
    pc: "pc",
    sp: "sp",
    link: "lr",
    dwarf: numbered({ 0: "r0-12 sp lr pc", 64: "s0-31", 256: "d0-31" }),
    parts: ARM_PARTS,
    preserved: registerNames("r4-11 s16-31 d8-15 tpidruro"),
    floatingPoint: /^[fd]\d+$/,
    coreLayout: [GENERAL, registerRun(4, "orig_r0")],
    frameChain: CLANG_RECORD,
    frameRecords: [[GCC_RECORD, CLANG_RECORD], [{ ...CLANG_RECORD, register: "r7" }]],
    instructionSets: [ARM_CODE, THUMB_CODE],
    // sigreturn and rt_sigreturn, each in Arm code (with either system call convention) and in both forms of Thumb.
    signalTrampolines: [
      ...["7770a0e3000000ef", "7770a0e3770090ef", "772700df", "4ff0770700df"].map((code) => ({
        code,
        offset: 32,
        saved: GENERAL,
      })),
      ...["ad70a0e3000000ef", "ad70a0e3ad0090ef", "ad2700df", "4ff0ad0700df"].map((code) => ({
        code,
        offset: 160,
        saved: GENERAL,
      })),
    ],
    coreNotes: {
      [NT_ARM_VFP]: Object.assign(readVfp, { write: VFP.write }),
      [NT_ARM_TLS]: noteOf(registerRun(4, "tpidruro")),
    },
    savedSize: (name) => (/^d\d/.test(name) ? 8 : undefined),
    partOfAnother: halfOfDouble,
    modeOf: ({ cpsr }) => (cpsr === undefined ? undefined : Number((cpsr >> 5n) & 1n)),
    pushedArguments: registerNames("r0-3"),
    calls: ARM_CALLS,
    threadLocal: { pointer: ["tpidruro"], vectorAt: 0, blocksFrom: 0 },
  },
  faults: ARM_FAULTS,
  remote: {
    name: /^arm/,
    layout: [registerRun(4, "r0-12 sp lr pc"), registerRun(12, "_f0-7"), registerRun(4, "_fps cpsr")],
    aliases: new Map(Object.entries({ r13: "sp", r14: "lr", r15: "pc" })),
    variant: (names) => (names.has("xpsr") ? cortexM(arm.registers!) : null),
    systemCalls: ["000000ef", "00df"],
    traps: { 2: "01de", 4: "f001f0e7" },
    watchesTrapEarly: true,
  },
  disassembly: {
    capstone: "ARM",
    // Code is little-endian even where data is not.
    modes: ({ compressed }) => (compressed ? ["THUMB"] : []),
    unknownSize: (_, { compressed }) => (compressed ? 2 : 4),
    branches: /^((b|bl|blx)(eq|ne|[cv]s|[cv]c|hs|lo|mi|pl|hi|ls|[gl][et])?(\.w)?|cbn?z)$/,
    literals,
  },
  elf: {
    sectionTypes: "0x70000001=ARM_EXIDX ARM_PREEMPTMAP ARM_ATTRIBUTES",
    segmentTypes: "0x70000001=ARM_EXIDX",
    coreNoteTypes: "0x400=ARM_VFP ARM_TLS",
    readelfSpellings: { PT_ARM_EXIDX: "EXIDX" },
    exceptionIndexSegment: 0x70000001,
  },
  relocationKinds: {
    ABS32: { operation: "absolute", bits: 32 },
    TARGET1: { operation: "absolute", bits: 32 },
    ABS16: { operation: "absolute", bits: 16 },
    ABS8: { operation: "absolute", bits: 8 },
    REL32: { operation: "pcRelative", bits: 32 },
    PREL31: { operation: "pcRelative", bits: 31 },
    TLS_LDO32: { operation: "threadOffset", bits: 32 },
    GLOB_DAT: { operation: "slot", bits: "word" },
    JUMP_SLOT: { operation: "slot", bits: "word" },
    RELATIVE: { operation: "relative", bits: "word" },
  },
  relocations: new Constants(
    "R_ARM_",
    `NONE PC24 ABS32 REL32 LDR_PC_G0 ABS16 ABS12 THM_ABS5 ABS8 SBREL32 THM_CALL THM_PC8 BREL_ADJ TLS_DESC THM_SWI8
    XPC25 THM_XPC22 TLS_DTPMOD32 TLS_DTPOFF32 TLS_TPOFF32 COPY GLOB_DAT JUMP_SLOT RELATIVE GOTOFF32 BASE_PREL GOT_BREL
    PLT32 CALL JUMP24 THM_JUMP24 BASE_ABS ALU_PCREL7_0 ALU_PCREL15_8 ALU_PCREL23_15 LDR_SBREL_11_0 ALU_SBREL_19_12
    ALU_SBREL_27_20 TARGET1 SBREL31 V4BX TARGET2 PREL31 MOVW_ABS_NC MOVT_ABS MOVW_PREL_NC MOVT_PREL THM_MOVW_ABS_NC
    THM_MOVT_ABS THM_MOVW_PREL_NC THM_MOVT_PREL THM_JUMP19 THM_JUMP6 THM_ALU_PREL_11_0 THM_PC12 ABS32_NOI REL32_NOI
    ALU_PC_G0_NC ALU_PC_G0 ALU_PC_G1_NC ALU_PC_G1 ALU_PC_G2 LDR_PC_G1 LDR_PC_G2 LDRS_PC_G0 LDRS_PC_G1 LDRS_PC_G2
    LDC_PC_G0 LDC_PC_G1 LDC_PC_G2 ALU_SB_G0_NC ALU_SB_G0 ALU_SB_G1_NC ALU_SB_G1 ALU_SB_G2 LDR_SB_G0 LDR_SB_G1
    LDR_SB_G2 LDRS_SB_G0 LDRS_SB_G1 LDRS_SB_G2 LDC_SB_G0 LDC_SB_G1 LDC_SB_G2 MOVW_BREL_NC MOVT_BREL MOVW_BREL
    THM_MOVW_BREL_NC THM_MOVT_BREL THM_MOVW_BREL TLS_GOTDESC TLS_CALL TLS_DESCSEQ THM_TLS_CALL PLT32_ABS GOT_ABS
    GOT_PREL GOT_BREL12 GOTOFF12 GOTRELAX GNU_VTENTRY GNU_VTINHERIT THM_JUMP11 THM_JUMP8 TLS_GD32 TLS_LDM32 TLS_LDO32
    TLS_IE32 TLS_LE32 TLS_LDO12 TLS_LE12 TLS_IE12GP 128=ME_TOO THM_TLS_DESCSEQ 132=THM_ALU_ABS_G0_NC THM_ALU_ABS_G1_NC
    THM_ALU_ABS_G2_NC THM_ALU_ABS_G3_NC THM_BF16 THM_BF12 THM_BF18 160=IRELATIVE GOTFUNCDESC GOTOFFFUNCDESC FUNCDESC
    FUNCDESC_VALUE TLS_GD32_FDPIC TLS_LDM32_FDPIC TLS_IE32_FDPIC 249=RXPC25 RSBREL32 THM_RPC22 RREL32 RABS32 RPC24
    RBASE`,
  ),
};
