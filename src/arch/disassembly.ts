/** An instruction as Capstone writes it. */
export interface WrittenInstruction {
  readonly address: bigint;
  readonly bytes: Uint8Array;
  readonly mnemonic: string;
  readonly operands: string;
}

/** Which of a machine's variants some code is for. */
export interface CodeVariant {
  readonly pointerSize: number;
  readonly littleEndian: boolean;
  /** Whether it is in the machine's `compressedSet`. */
  readonly compressed: boolean;
}

/** How to have Capstone read a machine's code, and how to find the addresses in what it writes. */
export interface DisassemblyFacts {
  /** The end of the name of Capstone's `ARCH_` constant. */
  readonly capstone: string;
  /** The ends of the names of its `MODE_` constants. */
  modes(variant: CodeVariant): string[];
  /** How many bytes to pass over where Capstone finds no instruction, given the first of them. */
  unknownSize(first: number, variant: CodeVariant): number;
  readonly hasAttSyntax?: boolean;
  /** The width of an address, if it is not always that of a pointer. */
  readonly addressBits?: number;
  /** Matches the mnemonics whose last operand, if it is a number, says where they go. */
  readonly branches: RegExp;
  /** Whether Capstone writes that number as a distance from the instruction. */
  readonly branchesAreRelative?: boolean;
  /** The address that an instruction refers to in some other way, perhaps with the one before it; or null. */
  readonly otherTarget?: (instruction: WrittenInstruction, previous?: WrittenInstruction) => bigint | null;
  /** The four-byte words that an instruction loads from among the code, which must not be read as instructions. */
  readonly literals?: (instruction: Omit<WrittenInstruction, "bytes">, variant: CodeVariant) => bigint[];
}

/** A number as Capstone writes it, with its sign apart. */
export function signedOperand(sign: string = "", digits: string = "0"): bigint {
  return sign === "-" ? -BigInt(digits) : BigInt(digits);
}
