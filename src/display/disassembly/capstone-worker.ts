import { createRequire } from "node:module";
import { serveBlocking } from "../../bytes/blocking-worker.js";

/** How Capstone is to read code. `arch` and `modes` are the ends of the names of its constants. */
export interface Decoding {
  readonly arch: string;
  readonly modes: readonly string[];
  /** How many bytes to pass over where there is no instruction. */
  readonly unit: number;
  readonly att?: boolean;
}

/** An instruction; or, with no mnemonic, bytes that are not one. */
export interface Decoded {
  readonly offset: number;
  readonly size: number;
  readonly mnemonic: string;
  readonly operands: string;
}

interface Decoder {
  option(option: number, value: number): void;
  disasm_iter(
    bytes: Uint8Array,
    address: bigint,
    each: (instruction: { size: number; mnemonic: string; op_str: string }) => boolean,
  ): number;
  close(): void;
}

type Capstone = Record<string, number> & { Capstone: new (arch: number, mode: number) => Decoder };

/** Capstone copies what it is given, and starts again after each byte that is not code. */
const WINDOW = 4096;

const loading: Promise<Capstone> = createRequire(import.meta.url)("@alexaltea/capstone-js")();

/** The words that an Arm instruction loads from among the code, which must not be read as instructions. */
function literalsOf(address: bigint, isThumb: boolean, mnemonic: string, operands: string): bigint[] {
  const load = /^v?ldr/.test(mnemonic) && /\[pc(?:, #(0x[\da-f]+|\d+))?\]$/.exec(operands);
  if (!load) return [];
  const first = ((address + (isThumb ? 4n : 8n)) & ~3n) + BigInt(load[1] ?? 0);
  return /^d\d|^\w+, \w+, /.test(operands) ? [first, first + 4n] : [first];
}

async function decode(how: Decoding, bytes: Uint8Array, start: bigint, most: number): Promise<Decoded[]> {
  const capstone = await loading;
  const mode = how.modes.reduce((bits, name) => bits | capstone[`MODE_${name}`], 0);
  const decoder = new capstone.Capstone(capstone[`ARCH_${how.arch}`], mode);
  const found: Decoded[] = [];
  const literals = new Set<bigint>();
  let offset = 0;
  const here = (): bigint => start + BigInt(offset);
  const add = (size: number, mnemonic = "", operands = ""): void => {
    found.push({ offset, size, mnemonic, operands });
    offset += size;
  };
  try {
    if (how.att) decoder.option(capstone.OPT_SYNTAX, capstone.OPT_SYNTAX_ATT);
    while (offset < bytes.length && found.length < most) {
      const isLiteral = literals.has(here());
      const count = isLiteral
        ? 0
        : decoder.disasm_iter(bytes.subarray(offset, offset + WINDOW), here(), ({ size, mnemonic, op_str }) => {
            if (how.arch === "ARM")
              for (const word of literalsOf(here(), how.modes.includes("THUMB"), mnemonic, op_str)) literals.add(word);
            add(size, mnemonic, op_str);
            return found.length < most && !literals.has(here());
          });
      if (count === 0) add(Math.min(isLiteral ? 4 : unknownSize(how, bytes[offset]), bytes.length - offset));
    }
  } finally {
    decoder.close();
  }
  return found;
}

/** On these machines the first byte gives the length even of an instruction that Capstone does not know. */
function unknownSize({ arch, unit }: Decoding, first: number): number {
  if (arch === "RISCV") return (first & 3) === 3 ? 4 : 2;
  return arch === "SYSZ" ? [2, 4, 4, 6][first >> 6] : unit;
}

const service = { decode };

/** What the Capstone thread offers. */
export type CapstoneService = typeof service;

serveBlocking(service);
