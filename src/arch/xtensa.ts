import type { Architecture } from "./architecture.js";
import { Constants } from "./constants.js";

const slots = (suffix: string): string => Array.from({ length: 15 }, (_, slot) => `SLOT${slot}_${suffix}`).join(" ");

/** A difference is in the file already, and is marked only in case the linker shortens the code between its ends. */
const differences = ["DIFF", "PDIFF", "NDIFF"].flatMap((name) =>
  [8, 16, 32].map((bits) => [`${name}${bits}`, { operation: "none", bits }] as const),
);

/** Cadence's Xtensa, as in the ESP8266 and ESP32. */
export const xtensa: Architecture = {
  name: "XTENSA",
  machine: 94,
  charSigned: false,
  maxAlignment: 16,
  longDouble: { format: "binary64", size: 8 },
  relocationKinds: {
    // The assembler may leave part of the addend in the place.
    "32": { operation: "add", bits: 32 },
    "32_PCREL": { operation: "pcRelative", bits: 32 },
    TLS_DTPOFF: { operation: "threadOffset", bits: 32 },
    GLOB_DAT: { operation: "slot", bits: "word" },
    JMP_SLOT: { operation: "slot", bits: "word" },
    ...Object.fromEntries(differences),
  },
  relocations: new Constants(
    "R_XTENSA_",
    `NONE 32 RTLD GLOB_DAT JMP_SLOT RELATIVE PLT 8=OP0 OP1 OP2 ASM_EXPAND ASM_SIMPLIFY 14=32_PCREL GNU_VTINHERIT
    GNU_VTENTRY DIFF8 DIFF16 DIFF32 ${slots("OP")} ${slots("ALT")} TLSDESC_FN TLSDESC_ARG TLS_DTPOFF TLS_TPOFF TLS_FUNC
    TLS_ARG TLS_CALL PDIFF8 PDIFF16 PDIFF32 NDIFF8 NDIFF16 NDIFF32`,
  ),
};
