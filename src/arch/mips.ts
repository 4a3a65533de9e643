import type { Architecture } from "./architecture.js";
import { Constants } from "./constants.js";

const N32_FLAG = 0x20;

/** MIPS, 32 and 64 bits. */
export const mips: Architecture = {
  name: "MIPS",
  machine: 8,
  charSigned: true,
  maxAlignment: 16,
  longDouble: null,
  longDoubleFor: (wordSize, flags) =>
    wordSize === 8 || flags & N32_FLAG ? { format: "binary128", size: 16 } : { format: "binary64", size: 8 },
  modeInLowBit: true,
  relocationKinds: {
    "64": { operation: "absolute", bits: 64 },
    "32": { operation: "absolute", bits: 32 },
    REL32: { operation: "absoluteOrRelative", bits: "word" },
    PC32: { operation: "pcRelative", bits: 32 },
    TLS_DTPREL32: { operation: "threadOffset", bits: 32 },
    TLS_DTPREL64: { operation: "threadOffset", bits: 64 },
  },
  relocations: new Constants(
    "R_MIPS_",
    `NONE 16 32 REL32 26 HI16 LO16 GPREL16 LITERAL GOT16 PC16 CALL16 GPREL32 UNUSED1 UNUSED2 UNUSED3 SHIFT5 SHIFT6 64
    GOT_DISP GOT_PAGE GOT_OFST GOT_HI16 GOT_LO16 SUB INSERT_A INSERT_B DELETE HIGHER HIGHEST CALL_HI16 CALL_LO16
    SCN_DISP REL16 ADD_IMMEDIATE PJUMP RELGOT JALR TLS_DTPMOD32 TLS_DTPREL32 TLS_DTPMOD64 TLS_DTPREL64 TLS_GD TLS_LDM
    TLS_DTPREL_HI16 TLS_DTPREL_LO16 TLS_GOTTPREL TLS_TPREL32 TLS_TPREL64 TLS_TPREL_HI16 TLS_TPREL_LO16 GLOB_DAT
    60=PC21_S2 PC26_S2 PC18_S3 PC19_S2 PCHI16 PCLO16 126=COPY JUMP_SLOT 248=PC32 EH GNU_REL16_S2 253=GNU_VTINHERIT
    GNU_VTENTRY`,
  ),
};
