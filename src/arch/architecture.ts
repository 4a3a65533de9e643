import type { Constants } from "./constants.js";
import type { DisassemblyFacts } from "./disassembly.js";
import type { ElfFacts } from "./elf.js";
import type { FaultFacts } from "./faults.js";
import type { KernelAbi } from "./kernel.js";
import type { LinuxFacts } from "./linux.js";
import type { PagingFacts } from "./paging.js";
import type { RegisterFacts, RemoteFacts } from "./registers.js";

/** What a relocation stores, from the symbol S, the addend A, the place P, its old content V and the load bias B. */
export type RelocationOperation =
  | "none" // V
  | "absolute" // S + A
  | "pcRelative" // S + A - P
  | "relative" // B + A
  | "absoluteOrRelative" // S + A, or B + A if there is no symbol
  | "slot" // S
  | "add" // V + (S + A)
  | "subtract" // V - (S + A)
  | "threadOffset"; // S + A, where S is an offset in thread-local storage

/** How to apply one type of relocation. */
export interface RelocationKind {
  readonly operation: RelocationOperation;
  /** The low bits of the place that change: a number of them, a whole pointer, or a LEB128 number. */
  readonly bits: number | "word" | "uleb";
  /** How many low bits of the result are dropped. */
  readonly shift?: number;
  /** Set if the same type patches part of an instruction when it is in code. */
  readonly isForDataOnly?: boolean;
}

/** The facts about one kind of machine, under its System V ABI. */
export interface Architecture {
  readonly name: string;
  /** Its `e_machine` number. */
  readonly machine: number;
  /** Whether plain `char` is signed. */
  readonly charSigned: boolean;
  /** A scalar is aligned to its size, but to no more than this. */
  readonly maxAlignment: number;
  readonly longDouble: {
    readonly format: "binary64" | "binary128" | "x87" | "double-double";
    readonly size: number;
  } | null;
  /** For a machine whose ABIs differ in `long double`: the one for a file with this word size and `e_flags`. */
  readonly longDoubleFor?: (wordSize: number, flags: number) => Architecture["longDouble"];
  /** The sizes of C's types, on a machine where they do not follow from the width of an ELF word. */
  readonly sizes?: { readonly intSize: number; readonly doubleSize?: number };
  /** Where a pointer holds only part of an address: its size, what is added for data, and the unit for code. */
  readonly shortPointers?: { readonly size: number; readonly dataBase: bigint; readonly codeUnit: bigint };
  /** Where the first section of an object is placed, on a machine with too few addresses for the usual place. */
  readonly objectBase?: bigint;
  /** The facts for a file whose OS ABI and `e_flags` choose another ABI; null if they do not. */
  readonly variantFor?: (osAbi: number, flags: number) => Architecture | null;
  /** Matches the symbols that only mark where code or data begins. */
  readonly mappingSymbols?: RegExp;
  /** Whether bit 0 of a function's symbol chooses an instruction set, and is no part of its address. */
  readonly modeInLowBit?: boolean;
  /** The instruction set that a 1 in that bit chooses, with the length of its shortest instruction. */
  readonly compressedSet?: { readonly name: string; readonly unit: number };
  /** A function's symbol in this section names a descriptor, whose first word is the address of the code. */
  readonly descriptorSection?: string;
  /** Given for the machines whose stacks can be unwound. */
  readonly registers?: RegisterFacts;
  readonly remote?: RemoteFacts;
  /** Given for the machines whose code can be disassembled. */
  readonly disassembly?: DisassemblyFacts;
  /** Given for the machines on which a fault or a wait can be explained. */
  readonly faults?: FaultFacts;
  /** Given for the machines whose kernels can be read. */
  readonly paging?: PagingFacts;
  /** Given for the machines whose kernels can be unwound. */
  readonly kernel?: KernelAbi;
  readonly elf?: ElfFacts;
  /** Where Linux on this machine differs from most of its ports. */
  readonly linux?: Partial<LinuxFacts>;
  /** The relocations that can be applied to data, by short name. */
  readonly relocationKinds: Readonly<Record<string, RelocationKind>>;
  /** The name of every type of relocation. */
  readonly relocations: Constants;
}
