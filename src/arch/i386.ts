import type { Cursor } from "../bytes/cursor.js";
import type { Architecture } from "./architecture.js";
import { I386_CALLS } from "./calls.js";
import { Constants } from "./constants.js";
import { noteOf, NT_FPREGSET, padding } from "./core-notes.js";
import { I386_PARTS } from "./register-parts.js";
import { I386_FAULTS } from "./faults.js";
import { numbered, registerNames, registerRun } from "./registers.js";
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

const SIGNAL_CONTEXT = registerRun(4, "gs fs es ds edi esi ebp esp ebx edx ecx eax _trap _error eip cs eflags");

const NT_386_TLS = 0x200;
const NT_PRXFPREG = 0x46e62b7f;

/** The base of the segment that `gs` selects, from an array of `user_desc`. */
function readSegmentBases(note: Cursor, registers: Record<string, bigint>): void {
  for (; note.remaining >= 16; note.skip(8)) {
    const [entry, base] = [note.word(4), note.word(4)];
    if (entry === (registers.gs & 0xffffn) >> 3n) registers.gs_base = base;
  }
}

/** 32-bit x86. */
export const i386: Architecture = {
  name: "i386",
  machine: 3,
  charSigned: true,
  maxAlignment: 4,
  longDouble: { format: "x87", size: 12 },
  registers: {
    wordSize: 4,
    pc: "eip",
    sp: "esp",
    link: null,
    dwarf: numbered({ 0: "eax ecx edx ebx esp ebp esi edi eip eflags", 11: "st0-7", 21: "xmm0-7" }),
    parts: I386_PARTS,
    preserved: registerNames("ebx ebp esi edi gs_base"),
    floatingPoint: X86_FLOATING_POINT,
    coreLayout: [registerRun(4, "ebx ecx edx esi edi ebp eax ds es fs gs orig_eax eip cs eflags esp ss")],
    frameChain: { register: "ebp", previous: 0, returnAddress: 4, stack: 8 },
    traceableCode: x86Code(4),
    signalTrampolines: [
      { code: "58b877000000cd80", offset: 4, saved: SIGNAL_CONTEXT },
      { code: "b8ad000000cd80", offset: 160, saved: SIGNAL_CONTEXT },
    ],
    coreNotes: {
      [NT_FPREGSET]: noteOf(padding(28), registerRun(10, "st0-7")),
      [NT_PRXFPREG]: fxsave(8),
      [NT_X86_XSTATE]: xsave(8),
      [NT_386_TLS]: readSegmentBases,
    },
    wholes: wideVectors(8),
    calls: I386_CALLS,
    threadLocal: { pointer: ["gs_base"], vectorAt: 4, blocksFrom: null },
  },
  faults: I386_FAULTS,
  remote: {
    name: /^i386(:intel)?$/,
    layout: [registerRun(4, "eax ecx edx ebx esp ebp esi edi eip eflags cs ss ds es fs gs")],
    widerNames: new Map(registerNames("ax bx cx dx si di bp sp ip").map((name) => [`r${name}`, `e${name}`])),
    systemCalls: ["cd80", "0f34", "0f05"],
    restartsCall: ({ eax, orig_eax }) => restartsCall(eax, orig_eax, 32),
    ...X86_REMOTE,
  },
  disassembly: { ...X86_CODE, modes: () => ["32"] },
  elf: { coreNoteTypes: "0x200=386_TLS 386_IOPERM 0x46e62b7f=PRXFPREG", properties: X86_PROPERTIES },
  linux: { mallocAlignment: 16 },
  relocationKinds: {
    "32": { operation: "absolute", bits: 32 },
    "16": { operation: "absolute", bits: 16 },
    "8": { operation: "absolute", bits: 8 },
    PC32: { operation: "pcRelative", bits: 32 },
    PLT32: { operation: "pcRelative", bits: 32 },
    TLS_LDO_32: { operation: "threadOffset", bits: 32 },
    GLOB_DAT: { operation: "slot", bits: "word" },
    JUMP_SLOT: { operation: "slot", bits: "word" },
    RELATIVE: { operation: "relative", bits: "word" },
  },
  relocations: new Constants(
    "R_386_",
    `NONE 32 PC32 GOT32 PLT32 COPY GLOB_DAT JUMP_SLOT RELATIVE GOTOFF GOTPC 32PLT 14=TLS_TPOFF TLS_IE TLS_GOTIE TLS_LE
    TLS_GD TLS_LDM 16 PC16 8 PC8 TLS_GD_32 TLS_GD_PUSH TLS_GD_CALL TLS_GD_POP TLS_LDM_32 TLS_LDM_PUSH TLS_LDM_CALL
    TLS_LDM_POP TLS_LDO_32 TLS_IE_32 TLS_LE_32 TLS_DTPMOD32 TLS_DTPOFF32 TLS_TPOFF32 SIZE32 TLS_GOTDESC TLS_DESC_CALL
    TLS_DESC IRELATIVE GOT32X 200=USED_BY_INTEL_200 250=GNU_VTINHERIT GNU_VTENTRY`,
  ),
};
