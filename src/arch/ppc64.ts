import type { Architecture } from "./architecture.js";
import { PPC64_CALLS } from "./calls.js";
import { Constants } from "./constants.js";
import { noteOf, NT_FPREGSET, padding } from "./core-notes.js";
import { ppc } from "./ppc.js";
import { PPC64_FAULTS } from "./faults.js";
import { numbered, registerNames, registerRun } from "./registers.js";

const GENERAL = registerRun(8, "r0-31 pc msr orig_r3 ctr lr xer cr");

const [NT_PPC_VMX, NT_PPC_VSX] = [0x100, 0x102];

/** 64-bit PowerPC, in either byte order. */
export const ppc64: Architecture = {
  name: "PowerPC64",
  machine: 21,
  charSigned: false,
  maxAlignment: 16,
  longDouble: { format: "double-double", size: 16 },
  descriptorSection: ".opd",
  registers: {
    wordSize: 8,
    pc: "pc",
    sp: "r1",
    link: "lr",
    dwarf: numbered({ 0: "r0-31 f0-31 cr lr ctr pc", 108: "lr ctr" }),
    preserved: registerNames("r1-2 r13-31 f14-31"),
    floatingPoint: /^(f|vs|vr)\d+h?$/,
    coreLayout: [GENERAL, padding(72)],
    floatInRegister: "as double",
    frameChain: { returnAddressInCaller: 16 },
    signalTrampolines: [
      { code: "80002138ac00003802000044", offset: 360, saved: GENERAL },
      // qemu-user has its own, and a larger gap below the signal frame.
      { code: "ac00003802000044", offset: 376, saved: GENERAL },
    ],
    coreNotes: {
      [NT_FPREGSET]: noteOf(registerRun(8, "f0-31 fpscr")),
      [NT_PPC_VMX]: noteOf(registerRun(16, "vr0-31 _ _")),
      [NT_PPC_VSX]: noteOf({ names: registerNames("vs0-31").map((name) => `${name}h`), size: 8 }),
    },
    wholes: registerNames("f0-31").map((high, n) => ({ name: `vs${n}`, low: `vs${n}h`, high, halfBits: 64n })),
    calls: PPC64_CALLS,
    threadLocal: { pointer: ["r13"], vectorAt: -0x7008, blocksFrom: -0x7000, muslBias: 0x8000 },
  },
  faults: PPC64_FAULTS,
  remote: {
    name: /^powerpc:common64/,
    layout: [registerRun(8, "r0-31 f0-31 pc msr"), registerRun(4, "cr"), registerRun(8, "lr ctr")],
    systemCalls: ["02000044", "44000002", "01000044"],
    traps: { 4: "0800e07f" },
    watchesTrapEarly: true,
  },
  disassembly: {
    capstone: "PPC",
    modes: ({ littleEndian }) => (littleEndian ? ["64"] : ["64", "BIG_ENDIAN"]),
    unknownSize: () => 4,
    branches: /^b(?!.*(lr|ctr)l?[+-]?$|cd|perm)/,
  },
  elf: { dynamicTags: "0x70000000=PPC64_GLINK PPC64_OPD PPC64_OPDSZ PPC64_OPT" },
  linux: ppc.linux,
  relocationKinds: {
    ADDR64: { operation: "absolute", bits: 64 },
    UADDR64: { operation: "absolute", bits: 64 },
    ADDR32: { operation: "absolute", bits: 32 },
    UADDR32: { operation: "absolute", bits: 32 },
    REL64: { operation: "pcRelative", bits: 64 },
    REL32: { operation: "pcRelative", bits: 32 },
    DTPREL64: { operation: "threadOffset", bits: 64 },
    GLOB_DAT: { operation: "absolute", bits: "word" },
    RELATIVE: { operation: "relative", bits: "word" },
  },
  relocations: new Constants(
    "R_PPC64_",
    `NONE ADDR32 ADDR24 ADDR16 ADDR16_LO ADDR16_HI ADDR16_HA ADDR14 ADDR14_BRTAKEN ADDR14_BRNTAKEN REL24 REL14
    REL14_BRTAKEN REL14_BRNTAKEN GOT16 GOT16_LO GOT16_HI GOT16_HA 19=COPY GLOB_DAT JMP_SLOT RELATIVE 24=UADDR32
    UADDR16 REL32 PLT32 PLTREL32 PLT16_LO PLT16_HI PLT16_HA 33=SECTOFF SECTOFF_LO SECTOFF_HI SECTOFF_HA REL30 ADDR64
    ADDR16_HIGHER ADDR16_HIGHERA ADDR16_HIGHEST ADDR16_HIGHESTA UADDR64 REL64 PLT64 PLTREL64 TOC16 TOC16_LO TOC16_HI
    TOC16_HA TOC PLTGOT16 PLTGOT16_LO PLTGOT16_HI PLTGOT16_HA ADDR16_DS ADDR16_LO_DS GOT16_DS GOT16_LO_DS PLT16_LO_DS
    SECTOFF_DS SECTOFF_LO_DS TOC16_DS TOC16_LO_DS PLTGOT16_DS PLTGOT16_LO_DS TLS DTPMOD64 TPREL16 TPREL16_LO
    TPREL16_HI TPREL16_HA TPREL64 DTPREL16 DTPREL16_LO DTPREL16_HI DTPREL16_HA DTPREL64 GOT_TLSGD16 GOT_TLSGD16_LO
    GOT_TLSGD16_HI GOT_TLSGD16_HA GOT_TLSLD16 GOT_TLSLD16_LO GOT_TLSLD16_HI GOT_TLSLD16_HA GOT_TPREL16_DS
    GOT_TPREL16_LO_DS GOT_TPREL16_HI GOT_TPREL16_HA GOT_DTPREL16_DS GOT_DTPREL16_LO_DS GOT_DTPREL16_HI GOT_DTPREL16_HA
    TPREL16_DS TPREL16_LO_DS TPREL16_HIGHER TPREL16_HIGHERA TPREL16_HIGHEST TPREL16_HIGHESTA DTPREL16_DS
    DTPREL16_LO_DS DTPREL16_HIGHER DTPREL16_HIGHERA DTPREL16_HIGHEST DTPREL16_HIGHESTA TLSGD TLSLD TOCSAVE ADDR16_HIGH
    ADDR16_HIGHA TPREL16_HIGH TPREL16_HIGHA DTPREL16_HIGH DTPREL16_HIGHA REL24_NOTOC ADDR64_LOCAL ENTRY PLTSEQ PLTCALL
    PLTSEQ_NOTOC PLTCALL_NOTOC PCREL_OPT REL24_P9NOTOC 128=D34 D34_LO D34_HI30 D34_HA30 PCREL34 GOT_PCREL34
    PLT_PCREL34 PLT_PCREL34_NOTOC ADDR16_HIGHER34 ADDR16_HIGHERA34 ADDR16_HIGHEST34 ADDR16_HIGHESTA34 REL16_HIGHER34
    REL16_HIGHERA34 REL16_HIGHEST34 REL16_HIGHESTA34 D28 PCREL28 TPREL34 DTPREL34 GOT_TLSGD_PCREL34 GOT_TLSLD_PCREL34
    GOT_TPREL_PCREL34 GOT_DTPREL_PCREL34 240=REL16_HIGH REL16_HIGHA REL16_HIGHER REL16_HIGHERA REL16_HIGHEST
    REL16_HIGHESTA REL16DX_HA JMP_IREL IRELATIVE REL16 REL16_LO REL16_HI REL16_HA GNU_VTINHERIT GNU_VTENTRY`,
  ),
};
