import type { ByteSource } from "../bytes/source.js";

/** The file that DWARF comes in. This folder knows nothing of ELF, so that is all it asks of it. */
export interface Container {
  /** What to call the file in messages. */
  readonly name: string;
  readonly littleEndian: boolean;
  /** The sections called `name`, ready to read. An object or `.dwo` file can have several. */
  sections(name: string): ByteSource[];
}

/** The container of a module's main debug info, which also finds the files that it refers to. */
export interface MainContainer extends Container {
  /** The file that dwz moved shared entries to. Throws, saying where it looked, if that is missing. */
  supplementary(): Container;
  /** The `.dwp` file beside the program, if there is one. */
  package(): Container | null;
  /** Each file that could be the `.dwo` called `name`. */
  splitFiles(name: string, folder: string | null): Iterable<Container>;
  /** Whether code from `start` up to `end` is in the program, and was not discarded by the linker. */
  holdsCode(start: bigint, end: bigint): boolean;
  /** Whether the variable `name` at `address` is in the program. */
  holdsData(address: bigint, name: string): boolean;
  /** Whether an address takes no load bias. */
  isFixed?(address: bigint): boolean;
}
