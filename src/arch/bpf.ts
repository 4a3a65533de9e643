import type { Architecture } from "./architecture.js";
import { Constants } from "./constants.js";

/** Linux's eBPF, whose programs are only ever objects. */
export const bpf: Architecture = {
  name: "BPF",
  machine: 247,
  charSigned: true,
  maxAlignment: 8,
  longDouble: { format: "binary64", size: 8 },
  relocationKinds: {
    "64_ABS64": { operation: "absolute", bits: 64 },
    "64_ABS32": { operation: "absolute", bits: 32 },
    // BTF counts from the start of each section, so loaders leave these alone.
    "64_NODYLD32": { operation: "none", bits: 32 },
    // These patch instructions, but older versions of LLVM used them for data too.
    "64_64": { operation: "absolute", bits: 64, isForDataOnly: true },
    "64_32": { operation: "absolute", bits: 32, isForDataOnly: true },
  },
  relocations: new Constants("R_BPF_", "NONE 64_64 64_ABS64 64_ABS32 64_NODYLD32 10=64_32"),
};
