import type { Architecture } from "./architecture.js";
import { Constants } from "./constants.js";

/** The Motorola 68000 family. */
export const m68k: Architecture = {
  name: "m68k",
  machine: 4,
  charSigned: true,
  maxAlignment: 2,
  longDouble: null,
  relocationKinds: {
    "32": { operation: "absolute", bits: 32 },
    PC32: { operation: "pcRelative", bits: 32 },
    TLS_LDO32: { operation: "threadOffset", bits: 32 },
    GLOB_DAT: { operation: "slot", bits: "word" },
    JMP_SLOT: { operation: "slot", bits: "word" },
    RELATIVE: { operation: "relative", bits: "word" },
  },
  relocations: new Constants(
    "R_68K_",
    `NONE 32 16 8 PC32 PC16 PC8 GOT32 GOT16 GOT8 GOT32O GOT16O GOT8O PLT32 PLT16 PLT8 PLT32O PLT16O PLT8O COPY GLOB_DAT
    JMP_SLOT RELATIVE GNU_VTINHERIT GNU_VTENTRY TLS_GD32 TLS_GD16 TLS_GD8 TLS_LDM32 TLS_LDM16 TLS_LDM8 TLS_LDO32
    TLS_LDO16 TLS_LDO8 TLS_IE32 TLS_IE16 TLS_IE8 TLS_LE32 TLS_LE16 TLS_LE8 TLS_DTPMOD32 TLS_DTPREL32 TLS_TPREL32`,
  ),
};
