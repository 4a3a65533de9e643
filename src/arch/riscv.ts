import type { Architecture } from "./architecture.js";
import { riscvCalls } from "./calls.js";
import { Constants } from "./constants.js";
import { noteOf, NT_FPREGSET } from "./core-notes.js";
import type { WrittenInstruction } from "./disassembly.js";
import { riscvCode } from "./prologues.js";
import { riscvParts } from "./register-parts.js";
import { RISCV_FAULTS } from "./faults.js";
import { numbered, registerNames, registerRun } from "./registers.js";

const INTEGERS = "ra sp gp tp t0-2 fp s1 a0-7 s2-11 t3-6";
const FLOATS = "ft0-7 fs0-1 fa0-7 fs2-11 ft8-11";
const DWARF = numbered({ 0: "zero", 1: INTEGERS, 32: FLOATS });
const GENERAL = registerRun(8, `pc ${INTEGERS}`);

const JALR = 0x67;

/** Code reaches far with a pair: `auipc` for the high bits, and then a jump for the low. */
function farTarget(jump: WrittenInstruction, previous?: WrittenInstruction): bigint | null {
  if (previous?.mnemonic !== "auipc" || jump.bytes.length !== 4) return null;
  const [high, low] = [previous, jump].map(({ bytes }) => Buffer.from(bytes).readInt32LE());
  const isPaired = (low & 0x7f) === JALR && ((low >> 15) & 31) === ((high >> 7) & 31);
  return isPaired ? previous.address + BigInt((high & ~0xfff) + (low >> 20)) : null;
}

/** RISC-V, 32 and 64 bits. Its linker shrinks code, so objects hold each length as a pair of relocations. */
export const riscv: Architecture = {
  name: "RISC-V",
  machine: 243,
  charSigned: false,
  maxAlignment: 16,
  longDouble: { format: "binary128", size: 16 },
  mappingSymbols: /^\$(d|x|xrv.*)(\.|$)/,
  registers: {
    wordSize: 8,
    pc: "pc",
    sp: "sp",
    link: "ra",
    dwarf: DWARF,
    parts: riscvParts(DWARF),
    preserved: registerNames("gp tp fp s1-11 fs0-11"),
    floatingPoint: /^(f[tsa]?|v)\d+$/,
    coreLayout: [GENERAL],
    frameChain: { register: "fp", previous: -16, returnAddress: -8, stack: 0 },
    instructionSets: [riscvCode(DWARF)],
    signalTrampolines: [{ code: "9308b00873000000", offset: 304, saved: GENERAL }],
    coreNotes: { [NT_FPREGSET]: noteOf(registerRun(8, FLOATS), registerRun(4, "fcsr")) },
    calls: riscvCalls(8),
    threadLocal: { pointer: ["tp"], vectorAt: -16, blocksFrom: 0, muslBias: 0x800 },
  },
  faults: RISCV_FAULTS,
  remote: {
    name: /^riscv/,
    layout: [registerRun(8, `zero ${INTEGERS} pc`)],
    // Prologues and signal frames are known only for 64 bits.
    variant: (_, wordSize) =>
      wordSize === 4
        ? {
            ...riscv.registers!,
            wordSize,
            coreLayout: [{ ...GENERAL, size: 4 }],
            frameChain: { register: "fp", previous: -8, returnAddress: -4, stack: 0 },
            instructionSets: undefined,
            signalTrampolines: [],
            calls: riscvCalls(4),
          }
        : null,
    systemCalls: ["73000000"],
    traps: { 2: "0290" },
    watchesTrapEarly: true,
  },
  disassembly: {
    capstone: "RISCV",
    modes: ({ pointerSize }) => [`RISCV${pointerSize * 8}`, "RISCVC"],
    unknownSize: (first) => ((first & 3) === 3 ? 4 : 2),
    branches: /^(c\.)?(j|jal|b(eq|ne|[lg][te])[uz]?)$/,
    branchesAreRelative: true,
    otherTarget: farTarget,
  },
  elf: {
    sectionTypes: "0x70000003=RISCV_ATTRIBUTES",
    segmentTypes: "0x70000003=RISCV_ATTRIBUTES",
    dynamicTags: "0x70000001=RISCV_VARIANT_CC",
    coreNoteTypes: "0x900=RISCV_CSR",
  },
  relocationKinds: {
    "64": { operation: "absolute", bits: 64 },
    "32": { operation: "absolute", bits: 32 },
    "32_PCREL": { operation: "pcRelative", bits: 32 },
    ADD8: { operation: "add", bits: 8 },
    ADD16: { operation: "add", bits: 16 },
    ADD32: { operation: "add", bits: 32 },
    ADD64: { operation: "add", bits: 64 },
    SUB6: { operation: "subtract", bits: 6 },
    SUB8: { operation: "subtract", bits: 8 },
    SUB16: { operation: "subtract", bits: 16 },
    SUB32: { operation: "subtract", bits: 32 },
    SUB64: { operation: "subtract", bits: 64 },
    SET6: { operation: "absolute", bits: 6 },
    SET8: { operation: "absolute", bits: 8 },
    SET16: { operation: "absolute", bits: 16 },
    SET32: { operation: "absolute", bits: 32 },
    SET_ULEB128: { operation: "absolute", bits: "uleb" },
    SUB_ULEB128: { operation: "subtract", bits: "uleb" },
    TLS_DTPREL32: { operation: "threadOffset", bits: 32 },
    TLS_DTPREL64: { operation: "threadOffset", bits: 64 },
    JUMP_SLOT: { operation: "slot", bits: "word" },
    RELATIVE: { operation: "relative", bits: "word" },
  },
  relocations: new Constants(
    "R_RISCV_",
    `NONE 32 64 RELATIVE COPY JUMP_SLOT TLS_DTPMOD32 TLS_DTPMOD64 TLS_DTPREL32 TLS_DTPREL64 TLS_TPREL32 TLS_TPREL64
    16=BRANCH JAL CALL CALL_PLT GOT_HI20 TLS_GOT_HI20 TLS_GD_HI20 PCREL_HI20 PCREL_LO12_I PCREL_LO12_S HI20 LO12_I
    LO12_S TPREL_HI20 TPREL_LO12_I TPREL_LO12_S TPREL_ADD ADD8 ADD16 ADD32 ADD64 SUB8 SUB16 SUB32 SUB64 43=ALIGN
    RVC_BRANCH RVC_JUMP RVC_LUI GPREL_I GPREL_S TPREL_I TPREL_S RELAX SUB6 SET6 SET8 SET16 SET32 32_PCREL IRELATIVE
    PLT32 SET_ULEB128 SUB_ULEB128 TLSDESC_HI20 TLSDESC_LOAD_LO12 TLSDESC_ADD_LO12 TLSDESC_CALL`,
  ),
};
