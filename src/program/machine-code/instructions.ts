// Decodes bytes into instructions, with Capstone in a worker thread.
import type { Architecture } from "../../arch/architecture.js";
import { signedOperand, type DisassemblyFacts, type WrittenInstruction } from "../../arch/disassembly.js";
import { ARCHITECTURES } from "../../arch/index.js";
import { BlockingWorker } from "../../bytes/blocking-worker.js";
import { decodeUnsigned } from "../../bytes/integers.js";
import type { Abi } from "../../ctypes/abi.js";
import { SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { compiledFile } from "../../support/package-files.js";
import type { CapstoneService } from "./capstone-worker.js";

const TIMEOUT_MS = 30_000;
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

/** The architecture called `machine`. Throws unless its code can be disassembled. */
export function disassembledMachine(machine: string): Architecture & { readonly disassembly: DisassemblyFacts } {
  const known = ARCHITECTURES.filter(({ disassembly }) => disassembly);
  const found = known.find(({ name }) => name === machine);
  if (found?.disassembly) return { ...found, disassembly: found.disassembly };
  const names = known.map(({ name }) => name).join(", ");
  throw new SeicentoError(`Code for ${visible(String(machine))} cannot be disassembled. The machines are ${names}`);
}

function branchTarget(facts: DisassemblyFacts, { address, mnemonic, operands }: WrittenInstruction): bigint | null {
  const last = facts.branches.test(mnemonic) && /(?:^|, )#?(-?)(0x[\da-f]+|\d+)$/.exec(operands);
  return last ? signedOperand(last[1], last[2]) + (facts.branchesAreRelative ? address : 0n) : null;
}

// Capstone starts asynchronously.
let worker: BlockingWorker<CapstoneService> | null = null;

/** Lets Capstone start in the background, which takes a tenth of a second or so. */
export function startDecoder(): BlockingWorker<CapstoneService> {
  return (worker ??= new BlockingWorker(compiledFile("program/machine-code/capstone-worker.js")));
}

/** Up to `most` instructions from `code`, which is at `start`. */
export function decodeInstructions(dialect: Dialect, code: Uint8Array, start: bigint, most: number): BareInstruction[] {
  const { machine, disassembly: facts } = disassembledMachine(dialect.machine);
  const { pointerSize, littleEndian } = dialect.abi;
  const decoding = { machine, pointerSize, littleEndian, compressed: dialect.thumb, att: dialect.syntax === "att" };
  const own = Uint8Array.from(code);
  const rows = startDecoder()
    .call(TIMEOUT_MS, "decode", decoding, own, start, most)
    .map(({ offset, size, mnemonic, operands }) => {
      const place = { address: start + BigInt(offset), bytes: own.slice(offset, offset + size) };
      if (!mnemonic) {
        const numbers = DATA_NAMES[size] ? [decodeUnsigned(place.bytes, littleEndian)] : [...place.bytes];
        const listed = numbers.map((number) => hex(number)).join(", ");
        return { ...place, mnemonic: DATA_NAMES[size] ?? ".byte", operands: listed };
      }
      // Capstone writes an immediate with its top bit set, such as a kernel's address, in decimal.
      return { ...place, mnemonic, operands: operands.replace(/\b\d{19,20}\b/g, (digits) => hex(BigInt(digits))) };
    });
  const bits = facts.addressBits ?? pointerSize * 8;
  return rows.map((row, index) => {
    const target = facts.otherTarget?.(row, rows[index - 1]) ?? branchTarget(facts, row);
    return { ...row, target: target === null ? null : BigInt.asUintN(bits, target) };
  });
}
