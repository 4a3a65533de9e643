import type { Architecture } from "./architecture.js";
import { Constants } from "./constants.js";

/** Atmel's 8-bit AVR. Its code and data have address spaces of their own, which ELF files place 8 MiB apart. */
export const avr: Architecture = {
  name: "AVR",
  machine: 83,
  charSigned: true,
  maxAlignment: 1,
  longDouble: null,
  sizes: { intSize: 2, doubleSize: 4 },
  shortPointers: { size: 2, dataBase: 0x800000n, codeUnit: 2n },
  objectBase: 0x100n,
  relocationKinds: {
    "8": { operation: "absolute", bits: 8 },
    "16": { operation: "absolute", bits: 16 },
    "32": { operation: "absolute", bits: 32 },
    "16_PM": { operation: "absolute", bits: 16, shift: 1 },
    "8_LO8": { operation: "absolute", bits: 8 },
    "8_HI8": { operation: "absolute", bits: 8, shift: 8 },
    "8_HLO8": { operation: "absolute", bits: 8, shift: 16 },
    "32_PCREL": { operation: "pcRelative", bits: 32 },
    DIFF8: { operation: "none", bits: 8 },
    DIFF16: { operation: "none", bits: 16 },
    DIFF32: { operation: "none", bits: 32 },
  },
  relocations: new Constants(
    "R_AVR_",
    `NONE 32 7_PCREL 13_PCREL 16 16_PM LO8_LDI HI8_LDI HH8_LDI LO8_LDI_NEG HI8_LDI_NEG HH8_LDI_NEG LO8_LDI_PM HI8_LDI_PM
    HH8_LDI_PM LO8_LDI_PM_NEG HI8_LDI_PM_NEG HH8_LDI_PM_NEG CALL LDI 6 6_ADIW MS8_LDI MS8_LDI_NEG LO8_LDI_GS HI8_LDI_GS 8
    8_LO8 8_HI8 8_HLO8 DIFF8 DIFF16 DIFF32 LDS_STS_16 PORT6 PORT5 32_PCREL`,
  ),
};
