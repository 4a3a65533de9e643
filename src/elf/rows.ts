// The public types of the rows in an `ElfFile`'s tables.

/** A row of `ElfFile.sections`. */
export interface ElfSection {
  readonly index: number;
  readonly name: string;
  /** As in "PROGBITS". */
  readonly type: string;
  /** readelf's letters, as in "AX". */
  readonly flags: string;
  readonly address: bigint;
  readonly offset: bigint;
  /** As stored, so before any decompression. */
  readonly size: bigint;
  readonly entrySize: bigint;
  readonly link: number;
  readonly info: number;
  readonly alignment: bigint;
  /** Where `ElfFile.domain` has it. This differs from `address` only in an object. */
  readonly loadAddress: bigint;
}

/** A row of `ElfFile.segments`. */
export interface ElfSegment {
  readonly index: number;
  /** As in "LOAD". */
  readonly type: string;
  /** Some of "RWE". */
  readonly flags: string;
  readonly address: bigint;
  readonly physicalAddress: bigint;
  readonly offset: bigint;
  readonly fileSize: bigint;
  readonly memorySize: bigint;
  readonly alignment: bigint;
  /** The names of the sections inside it. */
  readonly sections: readonly string[];
}

/** A row of `ElfFile.symbols`. */
export interface ElfSymbol {
  /** ".dynsym", ".symtab" or ".gnu_debugdata". */
  readonly table: string;
  readonly index: number;
  /** As stored, so still mangled. */
  readonly name: string;
  /** The C++ or Rust form of the name; null if it has none. */
  readonly demangled: string | null;
  /** "@@NAME" for the default version of a definition, "@NAME" for any other. */
  readonly version: string | null;
  /** `st_value` as stored: an offset for a thread-local symbol or in an object, and odd for Thumb code. */
  readonly address: bigint;
  readonly size: bigint;
  /** As in "FUNC". */
  readonly type: string;
  /** As in "GLOBAL". */
  readonly binding: string;
  /** As in "DEFAULT". */
  readonly visibility: string;
  /** The name of its section (the index, if there is no section table), or "UND", "ABS" or "COM". */
  readonly section: string;
  readonly sectionIndex: number | null;
}

/** A row of `ElfFile.relocations`. */
export interface ElfRelocation {
  /** The section that lists it. */
  readonly table: string;
  /** The address to change; in an object, an offset in the section that `table` is for. */
  readonly offset: bigint;
  /** As in "R_X86_64_RELATIVE". */
  readonly type: string;
  readonly symbol: string | null;
  readonly version: string | null;
  /** Null when the place itself holds the addend. */
  readonly addend: bigint | null;
}

/** A row of `ElfFile.dynamic`. */
export interface ElfDynamicEntry {
  /** As in "NEEDED". */
  readonly tag: string;
  readonly value: bigint;
  /** The string or flags that the value stands for. */
  readonly text: string | null;
}

/** A row of `ElfFile.notes`. */
export interface ElfNote {
  /** Null when it was found through a segment. */
  readonly section: string | null;
  readonly owner: string;
  /** As in "NT_GNU_BUILD_ID". */
  readonly type: string;
  /** Where `data` is in the file. */
  readonly offset: bigint;
  readonly size: bigint;
  /** What it says, for the types that are decoded. */
  readonly description: string | null;
  readonly data: Uint8Array;
}

/** A row of `ElfFile.versions`. */
export interface ElfVersion {
  readonly index: number;
  readonly kind: "defined" | "needed";
  readonly name: string;
  /** The library that must supply a needed version. */
  readonly file: string | null;
  /** Some of "BASE WEAK INFO". */
  readonly flags: string;
  /** The versions that a definition follows on from. */
  readonly parents: readonly string[];
}
