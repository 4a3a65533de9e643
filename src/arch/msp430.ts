import type { Architecture } from "./architecture.js";
import { Constants } from "./constants.js";

const MACHINE_MASK = 0xff;
const MSP430X = 45;

const common = {
  name: "MSP430",
  machine: 105,
  charSigned: true,
  maxAlignment: 2,
  longDouble: { format: "binary64", size: 8 },
  sizes: { intSize: 2 },
  objectBase: 0x100n,
} as const;

/** TI's ABI and the 20-bit MSP430X number their relocations in another way. */
const extended: Architecture = {
  ...common,
  relocationKinds: {
    ABS8: { operation: "absolute", bits: 8 },
    ABS16: { operation: "absolute", bits: 16 },
    ABS32: { operation: "absolute", bits: 32 },
  },
  relocations: new Constants("R_MSP430_", "NONE ABS32 ABS16 ABS8 PCR16"),
};

/** TI's 16-bit MSP430. */
export const msp430: Architecture = {
  ...common,
  shortPointers: { size: 2, dataBase: 0n, codeUnit: 1n },
  variantFor: (osAbi, flags) => (osAbi === 0 || (flags & MACHINE_MASK) === MSP430X ? extended : null),
  relocationKinds: {
    "8": { operation: "absolute", bits: 8 },
    "16": { operation: "absolute", bits: 16 },
    "16_BYTE": { operation: "absolute", bits: 16 },
    "32": { operation: "absolute", bits: 32 },
  },
  relocations: new Constants(
    "R_MSP430_",
    "NONE 32 10_PCREL 16 16_PCREL 16_BYTE 16_PCREL_BYTE 2X_PCREL RL_PCREL 8 SYM_DIFF GNU_SET_ULEB128 GNU_SUB_ULEB128",
  ),
};
