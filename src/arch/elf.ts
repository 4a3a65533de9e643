import type { Cursor } from "../bytes/cursor.js";
import type { Constants } from "./constants.js";

/** What a machine adds to ELF, or does in its own way. Lists of names are written as `Constants` takes them. */
export interface ElfFacts {
  readonly sectionTypes?: string;
  readonly segmentTypes?: string;
  readonly dynamicTags?: string;
  readonly symbolTypes?: string;
  /** Linux gives each machine's core notes a range of their own, so these names hold in any file. */
  readonly coreNoteTypes?: string;
  /** The names that readelf shortens, by their full names. */
  readonly readelfSpellings?: Readonly<Record<string, string>>;
  /** readelf's letter for each of the machine's section flags. */
  readonly sectionFlagLetters?: Readonly<Record<string, number>>;
  /** The GNU properties that are sets of bits, by type. */
  readonly properties?: ReadonlyMap<number, Constants>;
  /** Whether the entries of `DT_HASH` are whole words, rather than four bytes. */
  readonly hashesInWords?: boolean;
  /** Reads the `r_info` of a 64-bit file, where it is not just a symbol and a type. */
  readonly readRelocationInfo?: (info: Cursor) => { symbol: number; type: number };
  /** The type of the symbols that declare a register, and so are neither imports nor exports. */
  readonly registerSymbolType?: number;
  /** Whether an import's value is only a stub for lazy binding, and never stands for the function. */
  readonly importValuesArePrivate?: boolean;
  /** The type of the segment that holds an exception index in Arm's format. */
  readonly exceptionIndexSegment?: number;
  /** The slot that the procedure linkage stub at `address` jumps through; null if it is no such stub. */
  readonly linkageSlot?: (stub: Cursor, address: bigint) => bigint | null;
}
