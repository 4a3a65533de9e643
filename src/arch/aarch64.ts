import type { Cursor } from "../bytes/cursor.js";
import type { Architecture } from "./architecture.js";
import { AARCH64_CALLS } from "./calls.js";
import { Constants } from "./constants.js";
import { noteOf, NT_FPREGSET } from "./core-notes.js";
import { AARCH64_PARTS } from "./register-parts.js";
import { AARCH64_FAULTS } from "./faults.js";
import { numbered, registerNames, registerRun } from "./registers.js";

const GENERAL = registerRun(8, "x0-30 sp pc cpsr");

const NT_ARM_TLS = 0x401;
const NT_ARM_SVE = 0x405;
const NT_ARM_PAC_MASK = 0x406;

function readVectorLength(note: Cursor, registers: Record<string, bigint>): void {
  if (note.remaining >= 10) registers.vg = BigInt(note.at(8).u16() >> 3);
}

/** Where there is SVE, a stub gives only the scalable registers, whose low bits are the `v` registers. */
function lowOfScalable(name: string, registers: Readonly<Record<string, bigint>>): bigint | undefined {
  const whole = /^v\d+$/.test(name) ? registers[`z${name.slice(1)}`] : undefined;
  return whole === undefined ? undefined : BigInt.asUintN(128, whole);
}

/** The place of a pointer's signature is taken by copies of bit 55. */
function stripSignature(address: bigint, mask = 0xff7f_0000_0000_0000n): bigint {
  return address & (1n << 55n) ? address | mask : address & ~mask;
}

/** The slot that a stub loads: `adrp x16` and then `ldr x17`. */
function linkageSlot(stub: Cursor, address: bigint): bigint | null {
  const [page, load] = [stub.u32(), stub.u32()];
  if ((page & 0x9f00001f) >>> 0 !== 0x90000010 || (load & 0xffc003ff) >>> 0 !== 0xf9400211) return null;
  const pages = BigInt.asIntN(21, BigInt(((page >>> 3) & 0x1ffffc) | ((page >>> 29) & 3)));
  return (address & ~0xfffn) + (pages << 12n) + BigInt(((load >>> 10) & 0xfff) * 8);
}

/** 64-bit Arm. */
export const aarch64: Architecture = {
  name: "AArch64",
  machine: 183,
  charSigned: false,
  maxAlignment: 16,
  longDouble: { format: "binary128", size: 16 },
  mappingSymbols: /^\$[xd](\.|$)/,
  registers: {
    wordSize: 8,
    pc: "pc",
    sp: "sp",
    link: "x30",
    dwarf: numbered({ 0: "x0-30 sp pc", 46: "vg", 64: "v0-31" }),
    parts: AARCH64_PARTS,
    preserved: registerNames("x19-29 v8-15 vg tpidr"),
    floatingPoint: /^[vdz]\d+$/,
    coreLayout: [GENERAL],
    frameChain: { register: "x29", previous: 0, returnAddress: 8, stack: 16 },
    signalTrampolines: [{ code: "681180d2010000d4", offset: 312, saved: GENERAL }],
    coreNotes: {
      [NT_FPREGSET]: noteOf(registerRun(16, "v0-31"), registerRun(4, "fpsr fpcr _ _")),
      [NT_ARM_TLS]: noteOf(registerRun(8, "tpidr")),
      [NT_ARM_SVE]: readVectorLength,
    },
    returnSignature: { noteType: NT_ARM_PAC_MASK, maskIn: (note) => note.at(8).u64(), strip: stripSignature },
    partOfAnother: lowOfScalable,
    calls: AARCH64_CALLS,
    threadLocal: { pointer: ["tpidr"], vectorAt: 0, blocksFrom: 0 },
  },
  faults: AARCH64_FAULTS,
  remote: {
    name: /^aarch64/,
    layout: [registerRun(8, "x0-30 sp pc"), registerRun(4, "cpsr")],
    aliases: new Map([["tpidr_el0", "tpidr"]]),
    systemCalls: ["010000d4"],
    indirectFlow: /^(ret|br|blr)/,
    traps: { 4: "000020d4" },
    watchesTrapEarly: true,
  },
  // Code is little-endian even where data is not.
  disassembly: { capstone: "ARM64", modes: () => [], unknownSize: () => 4, branches: /^(bl?|bc?\..*|[ct]bn?z|adr)$/ },
  elf: {
    sectionTypes: "0x70000003=AARCH64_ATTRIBUTES",
    segmentTypes: "0x70000002=AARCH64_MEMTAG_MTE",
    dynamicTags: "0x70000001=AARCH64_BTI_PLT 0x70000003=AARCH64_PAC_PLT 0x70000005=AARCH64_VARIANT_PCS",
    coreNoteTypes: "0x402=ARM_HW_BREAK ARM_HW_WATCH ARM_SYSTEM_CALL ARM_SVE ARM_PAC_MASK 0x409=ARM_TAGGED_ADDR_CTRL",
    properties: new Map([[0xc0000000, new Constants("AArch64 feature", "1=BTI 2=PAC 4=GCS")]]),
    linkageSlot,
  },
  relocationKinds: {
    ABS64: { operation: "absolute", bits: 64 },
    ABS32: { operation: "absolute", bits: 32 },
    ABS16: { operation: "absolute", bits: 16 },
    PREL64: { operation: "pcRelative", bits: 64 },
    PREL32: { operation: "pcRelative", bits: 32 },
    TLS_DTPREL64: { operation: "threadOffset", bits: 64 },
    GLOB_DAT: { operation: "absolute", bits: "word" },
    JUMP_SLOT: { operation: "absolute", bits: "word" },
    RELATIVE: { operation: "relative", bits: "word" },
  },
  relocations: new Constants(
    "R_AARCH64_",
    `NONE 256=NULL ABS64 ABS32 ABS16 PREL64 PREL32 PREL16 MOVW_UABS_G0 MOVW_UABS_G0_NC MOVW_UABS_G1 MOVW_UABS_G1_NC
    MOVW_UABS_G2 MOVW_UABS_G2_NC MOVW_UABS_G3 MOVW_SABS_G0 MOVW_SABS_G1 MOVW_SABS_G2 LD_PREL_LO19 ADR_PREL_LO21
    ADR_PREL_PG_HI21 ADR_PREL_PG_HI21_NC ADD_ABS_LO12_NC LDST8_ABS_LO12_NC TSTBR14 CONDBR19 282=JUMP26 CALL26
    LDST16_ABS_LO12_NC LDST32_ABS_LO12_NC LDST64_ABS_LO12_NC MOVW_PREL_G0 MOVW_PREL_G0_NC MOVW_PREL_G1 MOVW_PREL_G1_NC
    MOVW_PREL_G2 MOVW_PREL_G2_NC MOVW_PREL_G3 299=LDST128_ABS_LO12_NC MOVW_GOTOFF_G0 MOVW_GOTOFF_G0_NC MOVW_GOTOFF_G1
    MOVW_GOTOFF_G1_NC MOVW_GOTOFF_G2 MOVW_GOTOFF_G2_NC MOVW_GOTOFF_G3 GOTREL64 GOTREL32 GOT_LD_PREL19 LD64_GOTOFF_LO15
    ADR_GOT_PAGE LD64_GOT_LO12_NC LD64_GOTPAGE_LO15 512=TLSGD_ADR_PREL21 TLSGD_ADR_PAGE21 TLSGD_ADD_LO12_NC
    TLSGD_MOVW_G1 TLSGD_MOVW_G0_NC TLSLD_ADR_PREL21 TLSLD_ADR_PAGE21 TLSLD_ADD_LO12_NC TLSLD_MOVW_G1 TLSLD_MOVW_G0_NC
    TLSLD_LD_PREL19 TLSLD_MOVW_DTPREL_G2 TLSLD_MOVW_DTPREL_G1 TLSLD_MOVW_DTPREL_G1_NC TLSLD_MOVW_DTPREL_G0
    TLSLD_MOVW_DTPREL_G0_NC TLSLD_ADD_DTPREL_HI12 TLSLD_ADD_DTPREL_LO12 TLSLD_ADD_DTPREL_LO12_NC
    TLSLD_LDST8_DTPREL_LO12 TLSLD_LDST8_DTPREL_LO12_NC TLSLD_LDST16_DTPREL_LO12 TLSLD_LDST16_DTPREL_LO12_NC
    TLSLD_LDST32_DTPREL_LO12 TLSLD_LDST32_DTPREL_LO12_NC TLSLD_LDST64_DTPREL_LO12 TLSLD_LDST64_DTPREL_LO12_NC
    TLSIE_MOVW_GOTTPREL_G1 TLSIE_MOVW_GOTTPREL_G0_NC TLSIE_ADR_GOTTPREL_PAGE21 TLSIE_LD64_GOTTPREL_LO12_NC
    TLSIE_LD_GOTTPREL_PREL19 TLSLE_MOVW_TPREL_G2 TLSLE_MOVW_TPREL_G1 TLSLE_MOVW_TPREL_G1_NC TLSLE_MOVW_TPREL_G0
    TLSLE_MOVW_TPREL_G0_NC TLSLE_ADD_TPREL_HI12 TLSLE_ADD_TPREL_LO12 TLSLE_ADD_TPREL_LO12_NC TLSLE_LDST8_TPREL_LO12
    TLSLE_LDST8_TPREL_LO12_NC TLSLE_LDST16_TPREL_LO12 TLSLE_LDST16_TPREL_LO12_NC TLSLE_LDST32_TPREL_LO12
    TLSLE_LDST32_TPREL_LO12_NC TLSLE_LDST64_TPREL_LO12 TLSLE_LDST64_TPREL_LO12_NC TLSDESC_LD_PREL19 TLSDESC_ADR_PREL21
    TLSDESC_ADR_PAGE21 TLSDESC_LD64_LO12 TLSDESC_ADD_LO12 TLSDESC_OFF_G1 TLSDESC_OFF_G0_NC TLSDESC_LDR TLSDESC_ADD
    TLSDESC_CALL TLSLE_LDST128_TPREL_LO12 TLSLE_LDST128_TPREL_LO12_NC TLSLD_LDST128_DTPREL_LO12
    TLSLD_LDST128_DTPREL_LO12_NC 1024=COPY GLOB_DAT JUMP_SLOT RELATIVE TLS_DTPMOD64 TLS_DTPREL64 TLS_TPREL64 TLSDESC
    IRELATIVE`,
  ),
};
