import type { Architecture } from "./architecture.js";
import { Constants } from "./constants.js";

/** The linker may shorten code, so the distance between two labels is left to a pair of these. */
const pairs = ([6, 8, 16, 24, 32, 64, "uleb"] as const).flatMap((bits) => {
  const width = bits === "uleb" ? "_ULEB128" : bits;
  return [
    [`ADD${width}`, { operation: "add", bits }],
    [`SUB${width}`, { operation: "subtract", bits }],
  ] as const;
});

/** Loongson's LoongArch. */
export const loongarch: Architecture = {
  name: "LOONGARCH",
  machine: 258,
  charSigned: true,
  maxAlignment: 16,
  longDouble: { format: "binary128", size: 16 },
  relocationKinds: {
    "32": { operation: "absolute", bits: 32 },
    "64": { operation: "absolute", bits: 64 },
    "32_PCREL": { operation: "pcRelative", bits: 32 },
    "64_PCREL": { operation: "pcRelative", bits: 64 },
    TLS_DTPREL32: { operation: "threadOffset", bits: 32 },
    TLS_DTPREL64: { operation: "threadOffset", bits: 64 },
    JUMP_SLOT: { operation: "slot", bits: "word" },
    RELATIVE: { operation: "relative", bits: "word" },
    ...Object.fromEntries(pairs),
  },
  relocations: new Constants(
    "R_LARCH_",
    `NONE 32 64 RELATIVE COPY JUMP_SLOT TLS_DTPMOD32 TLS_DTPMOD64 TLS_DTPREL32 TLS_DTPREL64 TLS_TPREL32 TLS_TPREL64
    IRELATIVE 20=MARK_LA MARK_PCREL 47=ADD8 ADD16 ADD24 ADD32 ADD64 SUB8 SUB16 SUB24 SUB32 SUB64 GNU_VTINHERIT GNU_VTENTRY
    64=B16 B21 B26 ABS_HI20 ABS_LO12 ABS64_LO20 ABS64_HI12 PCALA_HI20 PCALA_LO12 PCALA64_LO20 PCALA64_HI12 GOT_PC_HI20
    GOT_PC_LO12 99=32_PCREL RELAX 102=ALIGN PCREL20_S2 105=ADD6 SUB6 ADD_ULEB128 SUB_ULEB128 64_PCREL CALL36`,
  ),
};
