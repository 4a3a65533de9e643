// What a C compiler knows of its machine beyond the sizes in an `Abi`. A null means that we cannot be sure.
import type { Abi, FloatFormat } from "../../ctypes/abi.js";
import type { BitFieldRule } from "../../ctypes/layout.js";
import { c32be, c32le, cllp64le, clp64be, clp64le } from "../../ctypes/roots.js";

/** The facts that only some declarations need. */
export interface Machine {
  readonly longDouble: { readonly size: number; readonly format: FloatFormat | null } | null;
  /** What `aligned` means with no number. */
  readonly largestAlignment: number | null;
  /** Vectors up to this size are aligned to their size. */
  readonly largestVector: number;
  readonly vaList: "x86-64" | "powerpc" | "arm" | "pointer" | null;
  /** The rules that it may follow. Where there are several, a struct is laid out only if they agree. */
  readonly bitFieldRules: readonly BitFieldRule[];
}

const X86: Machine = {
  longDouble: { size: 16, format: "x87" },
  largestAlignment: 16,
  largestVector: 2 ** 16,
  vaList: "x86-64",
  bitFieldRules: ["system-v"],
};

/** Big-endian machines agree on the size of `long double` but not on its format, so only its bytes are shown. */
const POWERPC: Machine = { ...X86, longDouble: { size: 16, format: null }, largestVector: 16, vaList: "powerpc" };

/** The machine that a root stands for, or null for any other ABI. */
export function machineOfRoot(abi: Abi): Machine | null {
  if (abi === clp64le.abi) return X86;
  if (abi === c32le.abi) return { ...X86, longDouble: { size: 12, format: "x87" }, vaList: "pointer" };
  if (abi === cllp64le.abi) return { ...X86, vaList: "pointer", bitFieldRules: ["microsoft"] };
  if (abi === c32be.abi) return POWERPC;
  return abi === clp64be.abi ? { ...POWERPC, vaList: "pointer" } : null;
}

/** An ABI from a file does not name its machine, but its sizes and formats tell most of them apart. */
export function machineOf(abi: Abi): Machine {
  const root = machineOfRoot(abi);
  if (root) return root;
  const { longDouble, maxAlignment, charSigned, pointerSize } = abi;
  const format = longDouble?.format;
  const unknown: Machine = { ...X86, longDouble, largestAlignment: null, largestVector: 0, vaList: null };
  if (format === "x87") return { ...X86, longDouble, vaList: maxAlignment === 4 ? "pointer" : "x86-64" };
  if (format === "double-double") return { ...POWERPC, longDouble, vaList: pointerSize === 8 ? "pointer" : "powerpc" };
  const isArm = format === "binary64" && maxAlignment === 8 && !charSigned;
  if (isArm) return { longDouble, largestAlignment: 8, largestVector: 8, vaList: "arm", bitFieldRules: ["arm"] };
  const isAarch64OrRiscv = format === "binary128" && maxAlignment === 16 && !charSigned && pointerSize === 8;
  if (isAarch64OrRiscv)
    return { ...unknown, largestAlignment: 16, largestVector: 16, bitFieldRules: ["system-v", "arm"] };
  if (maxAlignment === 1) return { ...unknown, largestAlignment: 1, vaList: "pointer", bitFieldRules: ["contiguous"] };
  return maxAlignment === 2 ? { ...unknown, bitFieldRules: ["system-v", "contiguous"] } : unknown;
}
