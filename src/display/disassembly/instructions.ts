import { BlockingWorker } from "../../bytes/blocking-worker.js";
import { decodeUnsigned } from "../../bytes/integers.js";
import type { Abi } from "../../ctypes/abi.js";
import { SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { compiledFile } from "../../support/package-files.js";
import type { CapstoneService, Decoding } from "./capstone-worker.js";

const TIMEOUT_MS = 30_000;
const RISCV_JALR = 0x67;
const DATA_NAMES: Record<number, string> = { 1: ".byte", 2: ".short", 4: ".word" };

/** An instruction as it is read from bytes alone. */
export interface BareInstruction {
  readonly address: bigint;
  readonly bytes: Uint8Array;
  /** `.byte`, `.short` or `.word` for data, and for what Capstone does not know. */
  readonly mnemonic: string;
  readonly operands: string;
  /** Where a direct branch or call goes, or what an x86-64 operand relative to `rip` refers to. */
  readonly target: bigint | null;
}

/** The code to read, and how to write it. */
export interface Dialect {
  readonly machine: string;
  readonly abi: Abi;
  readonly thumb: boolean;
  readonly syntax: "att" | "intel";
}

interface Reading extends Decoding {
  /** Matches the mnemonics whose last operand, if it is a number, says where they go. */
  readonly branches: RegExp;
}

const X86_BRANCHES = /^(bnd |notrack )?(j|call|loop|xbegin)/;
const ARM_BRANCHES = /^((b|bl|blx)(eq|ne|[cv]s|[cv]c|hs|lo|mi|pl|hi|ls|[gl][et])?(\.w)?|cbn?z)$/;

function readingOf({ machine, abi, thumb, syntax }: Dialect): Reading {
  const order = abi.littleEndian ? [] : ["BIG_ENDIAN"];
  const x86 = { arch: "X86", unit: 1, att: syntax === "att", branches: X86_BRANCHES };
  const readings: Record<string, Reading> = {
    "x86-64": { ...x86, modes: ["64"] },
    i386: { ...x86, modes: ["32"] },
    // On both kinds of Arm, code is little-endian even where data is not.
    AArch64: { arch: "ARM64", modes: [], unit: 4, branches: /^(bl?|bc?\..*|[ct]bn?z|adr)$/ },
    Arm: { arch: "ARM", modes: thumb ? ["THUMB"] : [], unit: thumb ? 2 : 4, branches: ARM_BRANCHES },
    "RISC-V": {
      arch: "RISCV",
      modes: [`RISCV${abi.pointerSize * 8}`, "RISCVC"],
      unit: 2,
      branches: /^(c\.)?(j|jal|b(eq|ne|[lg][te])[uz]?)$/,
    },
    PowerPC64: { arch: "PPC", modes: ["64", ...order], unit: 4, branches: /^b(?!.*(lr|ctr)l?[+-]?$|cd|perm)/ },
    s390x: { arch: "SYSZ", modes: ["BIG_ENDIAN"], unit: 2, branches: /^(j|br[acx]|cl?g?[ri]j|larl$)/ },
  };
  if (Object.hasOwn(readings, machine)) return readings[machine];
  const known = Object.keys(readings).join(", ");
  throw new SeicentoError(`Code for ${visible(String(machine))} cannot be disassembled. The machines are ${known}`);
}

function targetOf({ arch, branches }: Reading, row: Omit<BareInstruction, "target">): bigint | null {
  const signed = (sign = "", digits = "0"): bigint => (sign === "-" ? -BigInt(digits) : BigInt(digits));
  const relative =
    /(-?)(0x[\da-f]+|\d+)?\(%rip\)/.exec(row.operands) ?? /\[rip(?: ([+-]) (0x[\da-f]+|\d+))?\]/.exec(row.operands);
  if (relative) return row.address + BigInt(row.bytes.length) + signed(relative[1], relative[2]);
  const last = branches.test(row.mnemonic) && /(?:^|, )#?(-?)(0x[\da-f]+|\d+)$/.exec(row.operands);
  return last ? signed(last[1], last[2]) + (arch === "RISCV" ? row.address : 0n) : null;
}

/** RISC-V reaches far with a pair: `auipc` for the high bits, and then a jump for the low. */
function withFarTarget(row: BareInstruction, previous?: BareInstruction): BareInstruction {
  if (previous?.mnemonic !== "auipc" || row.bytes.length !== 4) return row;
  const [high, low] = [previous, row].map(({ bytes }) => Buffer.from(bytes).readInt32LE());
  const isPaired = (low & 0x7f) === RISCV_JALR && ((low >> 15) & 31) === ((high >> 7) & 31);
  return isPaired
    ? { ...row, target: BigInt.asUintN(64, previous.address + BigInt((high & ~0xfff) + (low >> 20))) }
    : row;
}

// Capstone starts asynchronously.
let worker: BlockingWorker<CapstoneService> | null = null;

/** Up to `most` instructions from `code`, which is at `start`. */
export function decodeInstructions(dialect: Dialect, code: Uint8Array, start: bigint, most: number): BareInstruction[] {
  const reading = readingOf(dialect);
  worker ??= new BlockingWorker(compiledFile("display/disassembly/capstone-worker.js"));
  const own = Uint8Array.from(code);
  const rows = worker
    .call(TIMEOUT_MS, "decode", reading, own, start, most)
    .map(({ offset, size, mnemonic, operands }) => {
      const place = { address: start + BigInt(offset), bytes: own.slice(offset, offset + size) };
      if (!mnemonic) {
        const numbers = DATA_NAMES[size] ? [decodeUnsigned(place.bytes, dialect.abi.littleEndian)] : [...place.bytes];
        const listed = numbers.map((number) => hex(number)).join(", ");
        return { ...place, mnemonic: DATA_NAMES[size] ?? ".byte", operands: listed, target: null };
      }
      const row = { ...place, mnemonic, operands };
      const target = targetOf(reading, row);
      const bits = dialect.machine === "x86-64" ? 64 : dialect.abi.pointerSize * 8;
      return { ...row, target: target === null ? null : BigInt.asUintN(bits, target) };
    });
  return reading.arch === "RISCV" ? rows.map((row, index) => withFarTarget(row, rows[index - 1])) : rows;
}
