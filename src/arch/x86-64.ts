import type { Architecture } from "./architecture.js";
import { Constants } from "./constants.js";

/** x86-64, and its x32 variant. */
export const x86_64: Architecture = {
  name: "x86-64",
  machine: 62,
  charSigned: true,
  maxAlignment: 16,
  longDouble: { format: "x87", size: 16 },
  relocationKinds: {
    "64": { operation: "absolute", bits: 64 },
    "32": { operation: "absolute", bits: 32 },
    "32S": { operation: "absolute", bits: 32 },
    "16": { operation: "absolute", bits: 16 },
    "8": { operation: "absolute", bits: 8 },
    PC64: { operation: "pcRelative", bits: 64 },
    PC32: { operation: "pcRelative", bits: 32 },
    PLT32: { operation: "pcRelative", bits: 32 },
    DTPOFF32: { operation: "threadOffset", bits: 32 },
    DTPOFF64: { operation: "threadOffset", bits: 64 },
    GLOB_DAT: { operation: "slot", bits: "word" },
    JUMP_SLOT: { operation: "slot", bits: "word" },
    RELATIVE: { operation: "relative", bits: "word" },
  },
  relocations: new Constants(
    "R_X86_64_",
    `NONE 64 PC32 GOT32 PLT32 COPY GLOB_DAT JUMP_SLOT RELATIVE GOTPCREL 32 32S 16 PC16 8 PC8 DTPMOD64 DTPOFF64 TPOFF64
    TLSGD TLSLD DTPOFF32 GOTTPOFF TPOFF32 PC64 GOTOFF64 GOTPC32 GOT64 GOTPCREL64 GOTPC64 GOTPLT64 PLTOFF64 SIZE32
    SIZE64 GOTPC32_TLSDESC TLSDESC_CALL TLSDESC IRELATIVE RELATIVE64 PC32_BND PLT32_BND GOTPCRELX REX_GOTPCRELX
    250=GNU_VTINHERIT GNU_VTENTRY`,
  ),
};
