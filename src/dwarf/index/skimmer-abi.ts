// The numbers that the WebAssembly in assembly/ shares with its callers. Both compilers read this file.

/** What an indexed entry is. The first four are types, and the next three symbols. */
export enum Role {
  None,
  Struct,
  Union,
  Enum,
  Type,
  Variable,
  Function,
  Constant,
  Declaration,
  Import,
  /** The original of a function that was inlined or specialised, which has no code of its own. */
  Inlined,
}

/** How to step over an attribute whose size varies. A step that is not negative is a number of bytes. */
export enum Step {
  Leb = -1,
  String = -2,
  Block = -3,
  Block1 = -4,
  Block2 = -5,
  Block4 = -6,
  Indirect = -7,
  /** These two pass no bytes, but note where the next attribute is. */
  NoteName = -8,
  NoteSibling = -9,
  /** A step at or below this stands for the unknown form `Step.Unknown - step`. */
  Unknown = -16,
}

/** What can be wrong with a unit. */
export enum Damage {
  MissingAbbreviation,
  CutShort,
  TableCutShort,
  UnknownForm,
  TooBig,
}

/** The numbers of each record in an outline. `Parent` is the index of another record, or -1. */
export enum Slot {
  Start,
  End,
  Parent,
  Kind,
  /**
   * The low bits of an address, and a size, which between them take in a function's code or a call's instruction. They
   * spare decoding the entries that cannot be wanted. The size is -1 if the entry has its addresses in any other way.
   */
  Address,
  Size,
  Count,
}

/** The kinds of record. No other slot can hold these numbers, so a plain search finds them. */
export enum Kind {
  Other = -2,
  Function = -3,
  CallSite = -4,
}

/** The bits of an address that an outline keeps. */
export const ADDRESS_MASK = 0x3fffffff;

/** The table of steps has this many standard forms, and then as many of GNU's. */
export const FORM_COUNT = 64;
/** Where GNU's forms are numbered from. */
export const FIRST_GNU_FORM = 0x1f00;
/** The most names, or records of an outline, that one call finds. V8 can only switch to optimised code between calls. */
export const BATCH_SIZE = 65536;

/** The address of the step for each form, which the caller fills in. */
export const STEPS_ADDRESS = 1024;
/** The address of the keys of a batch of names. */
export const KEYS_ADDRESS = 4096;
/** The address of their entries' offsets. */
export const OFFSETS_ADDRESS = KEYS_ADDRESS + 4 * BATCH_SIZE;
