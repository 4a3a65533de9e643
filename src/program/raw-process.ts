// A process's memory, mappings and auxiliary vector: what is known before any of its files have been found.
import { decodeUnsigned } from "../bytes/integers.js";
import { Cursor } from "../bytes/cursor.js";
import type { Abi } from "../ctypes/abi.js";
import type { AddressSpace } from "../memory/address-space.js";
import { spanAt } from "../memory/ranges.js";
import { readPrefix, readTerminated } from "../memory/reading.js";
import { attempt } from "../support/errors.js";
import { decodeText } from "../support/text.js";
import type { Mapping } from "./target.js";

const LONGEST_PATH = 4096;

/** The keys of the auxiliary vector that say where things are. */
export const AUX = {
  PHDR: 3,
  PHNUM: 5,
  PAGESZ: 6,
  BASE: 7,
  ENTRY: 9,
  RANDOM: 25,
  EXECFN: 31,
  SYSINFO_EHDR: 33,
} as const;

/** Reads an auxiliary vector, up to its `AT_NULL`. */
export function readAuxv(bytes: Uint8Array, { littleEndian, pointerSize }: Abi): Map<number, bigint> {
  const auxv = new Map<number, bigint>();
  const cursor = new Cursor(bytes, littleEndian, "The auxiliary vector");
  while (cursor.remaining >= 2 * pointerSize) {
    const key = cursor.uint(pointerSize);
    if (key === 0) break;
    auxv.set(key, cursor.word(pointerSize));
  }
  return auxv;
}

/** What a target knows of a process before any file is opened. */
export interface ProcessFacts {
  /** Only the process's own bytes, with nothing filled in from files. */
  readonly memory: AddressSpace;
  readonly abi: Abi;
  /** The ELF machine number. */
  readonly machine: number;
  /** In ascending order. There may be none, or none with a path. */
  readonly mappings: readonly Mapping[];
  readonly auxv: ReadonlyMap<number, bigint>;
  /** What the program was called, in case nothing better is known. */
  readonly programName?: string;
  /** Folders that may hold its files by their base names, such as the one a core is in. */
  readonly nearby?: readonly string[];
  /** Where a running process's own copy of a mapped file may be opened, best first. */
  ownFiles?(path: string): string[];
}

/** Reads from a process whose memory may be missing or overwritten anywhere. Nothing here throws for that. */
export class RawProcess {
  readonly wordSize: number;

  constructor(readonly facts: ProcessFacts) {
    this.wordSize = facts.abi.pointerSize;
  }

  /** `address` as the machine would wrap it. */
  wrap(address: bigint): bigint {
    return BigInt.asUintN(this.wordSize * 8, address);
  }

  /** As many of `length` bytes as can be read. */
  bytes(address: bigint, length: number): Uint8Array {
    const [{ memory }, start] = [this.facts, this.wrap(address)];
    if (memory.lacks?.(start)) return new Uint8Array(0);
    return attempt(
      () => readPrefix(memory, start, length),
      () => new Uint8Array(0),
    );
  }

  cursor(address: bigint, length: number): Cursor {
    return new Cursor(this.bytes(address, length), this.facts.abi.littleEndian, "The process's memory");
  }

  /** The word `index` words after `address`, or null. */
  word(address: bigint, index = 0): bigint | null {
    const bytes = this.bytes(address + BigInt(index * this.wordSize), this.wordSize);
    return bytes.length === this.wordSize ? decodeUnsigned(bytes, this.facts.abi.littleEndian) : null;
  }

  text(address: bigint | null | undefined, limit = LONGEST_PATH): string | null {
    if (!address) return null;
    return attempt(
      () => decodeText(readTerminated(this.facts.memory, address, limit)),
      () => null,
    );
  }

  mappingAt(address: bigint): Mapping | undefined {
    return spanAt(this.facts.mappings, this.wrap(address));
  }
}
