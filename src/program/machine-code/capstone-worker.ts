import { createRequire } from "node:module";
import type { CodeVariant } from "../../arch/disassembly.js";
import { architectureOf } from "../../arch/index.js";
import { serveBlocking } from "../../bytes/blocking-worker.js";

/** How Capstone is to read code. */
export interface Decoding extends CodeVariant {
  /** The ELF number of a machine that can be disassembled. */
  readonly machine: number;
  readonly att: boolean;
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

async function decode(how: Decoding, bytes: Uint8Array, start: bigint, most: number): Promise<Decoded[]> {
  const capstone = await loading;
  const facts = architectureOf(how.machine, "").disassembly!;
  const mode = facts.modes(how).reduce((bits, name) => bits | capstone[`MODE_${name}`], 0);
  const decoder = new capstone.Capstone(capstone[`ARCH_${facts.capstone}`], mode);
  const found: Decoded[] = [];
  const literals = new Set<bigint>();
  let offset = 0;
  const here = (): bigint => start + BigInt(offset);
  const add = (size: number, mnemonic = "", operands = ""): void => {
    found.push({ offset, size, mnemonic, operands });
    offset += size;
  };
  try {
    if (how.att && facts.hasAttSyntax) decoder.option(capstone.OPT_SYNTAX, capstone.OPT_SYNTAX_ATT);
    while (offset < bytes.length && found.length < most) {
      const isLiteral = literals.has(here());
      const count = isLiteral
        ? 0
        : decoder.disasm_iter(bytes.subarray(offset, offset + WINDOW), here(), ({ size, mnemonic, op_str }) => {
            const loaded = facts.literals?.({ address: here(), mnemonic, operands: op_str }, how);
            for (const word of loaded ?? []) literals.add(word);
            add(size, mnemonic, op_str);
            return found.length < most && !literals.has(here());
          });
      if (count === 0) add(Math.min(isLiteral ? 4 : facts.unknownSize(bytes[offset], how), bytes.length - offset));
    }
  } finally {
    decoder.close();
  }
  return found;
}

const service = { decode };

/** What the Capstone thread offers. */
export type CapstoneService = typeof service;

serveBlocking(service);
