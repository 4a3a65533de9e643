import type { Architecture } from "./architecture.js";
import { S390X_CALLS } from "./calls.js";
import { Constants } from "./constants.js";
import { noteOf, NT_FPREGSET } from "./core-notes.js";
import { S390X_FAULTS } from "./faults.js";
import { numbered, registerNames, registerRun } from "./registers.js";

const GENERAL = registerRun(8, "pswm pswa r0-15");

const [NT_S390_VXRS_LOW, NT_S390_VXRS_HIGH] = [0x309, 0x30a];

/** IBM Z. */
export const s390x: Architecture = {
  name: "s390x",
  machine: 22,
  charSigned: false,
  maxAlignment: 8,
  longDouble: { format: "binary128", size: 16 },
  registers: {
    wordSize: 8,
    pc: "pswa",
    sp: "r15",
    link: "r14",
    dwarf: numbered({ 0: "r0-15 f0 f2 f4 f6 f1 f3 f5 f7 f8 f10 f12 f14 f9 f11 f13 f15", 48: "acr0-15 pswm pswa" }),
    preserved: registerNames("r6-13 f8-15 acr0-1"),
    floatingPoint: /^[fv]\d+l?$/,
    coreLayout: [GENERAL, registerRun(4, "acr0-15"), registerRun(8, "orig_r2")],
    frameAddressBias: 160,
    floatInRegister: "high half",
    frameChain: { returnAddressInCaller: 112 },
    signalTrampolines: [
      { code: "0a77", offset: 176, saved: GENERAL },
      { code: "0aad", offset: 336, saved: GENERAL },
    ],
    coreNotes: {
      [NT_FPREGSET]: noteOf(registerRun(4, "fpc _"), registerRun(8, "f0-15")),
      [NT_S390_VXRS_LOW]: noteOf({ names: registerNames("v0-15").map((name) => `${name}l`), size: 8 }),
      [NT_S390_VXRS_HIGH]: noteOf(registerRun(16, "v16-31")),
    },
    wholes: registerNames("f0-15").map((high, n) => ({ name: `v${n}`, low: `v${n}l`, high, halfBits: 64n })),
    calls: S390X_CALLS,
    threadLocal: { pointer: ["acr0", "acr1"], vectorAt: 8, blocksFrom: null },
  },
  faults: S390X_FAULTS,
  remote: {
    name: /^s390:64/,
    bigEndian: true,
    layout: [GENERAL, registerRun(4, "acr0-15 fpc"), registerRun(8, "f0-15")],
    systemCalls: ["0a00"],
    traps: { 2: "0001" },
    trapAdvances: true,
  },
  disassembly: {
    capstone: "SYSZ",
    modes: () => ["BIG_ENDIAN"],
    unknownSize: (first) => [2, 4, 4, 6][first >> 6],
    branches: /^(j|br[acx]|cl?g?[ri]j|larl$)/,
  },
  elf: {
    segmentTypes: "0x70000000=S390_PGSTE",
    coreNoteTypes: `0x300=S390_HIGH_GPRS S390_TIMER S390_TODCMP S390_TODPREG S390_CTRS S390_PREFIX S390_LAST_BREAK
      S390_SYSTEM_CALL`,
    hashesInWords: true,
  },
  relocationKinds: {
    "64": { operation: "absolute", bits: 64 },
    "32": { operation: "absolute", bits: 32 },
    "16": { operation: "absolute", bits: 16 },
    "8": { operation: "absolute", bits: 8 },
    PC64: { operation: "pcRelative", bits: 64 },
    PC32: { operation: "pcRelative", bits: 32 },
    TLS_LDO32: { operation: "threadOffset", bits: 32 },
    TLS_LDO64: { operation: "threadOffset", bits: 64 },
    GLOB_DAT: { operation: "absolute", bits: "word" },
    JMP_SLOT: { operation: "absolute", bits: "word" },
    RELATIVE: { operation: "relative", bits: "word" },
  },
  relocations: new Constants(
    "R_390_",
    `NONE 8 12 16 32 PC32 GOT12 GOT32 PLT32 COPY GLOB_DAT JMP_SLOT RELATIVE GOTOFF32 GOTPC GOT16 PC16 PC16DBL PLT16DBL
    PC32DBL PLT32DBL GOTPCDBL 64 PC64 GOT64 PLT64 GOTENT GOTOFF16 GOTOFF64 GOTPLT12 GOTPLT16 GOTPLT32 GOTPLT64
    GOTPLTENT PLTOFF16 PLTOFF32 PLTOFF64 TLS_LOAD TLS_GDCALL TLS_LDCALL TLS_GD32 TLS_GD64 TLS_GOTIE12 TLS_GOTIE32
    TLS_GOTIE64 TLS_LDM32 TLS_LDM64 TLS_IE32 TLS_IE64 TLS_IEENT TLS_LE32 TLS_LE64 TLS_LDO32 TLS_LDO64 TLS_DTPMOD
    TLS_DTPOFF TLS_TPOFF 20 GOT20 GOTPLT20 TLS_GOTIE20 IRELATIVE PC12DBL PLT12DBL PC24DBL PLT24DBL 250=GNU_VTINHERIT
    GNU_VTENTRY`,
  ),
};
