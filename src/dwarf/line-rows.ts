// The rows of a line table, as the WebAssembly in assembly/ makes them. Both compilers read this file.

/** The numbers of each row. Addresses are offsets from the start of the row's sequence. */
export const OFFSET = 0;
export const FILE = 1;
export const LINE = 2;
export const COLUMN = 3;
export const FLAGS = 4;
export const ROW_SIZE = 5;
/** The bits of `FLAGS`. */
export const IS_STATEMENT = 1;
export const ENDS_PROLOGUE = 2;
/** Set where gdb does not mark the end of a row's code, because a row that was left out came before the next file's. */
export const IS_UNENDED = 4;

/** Where the last sequence's address and size are left, in eight bytes each. */
export const EXTENT_ADDRESS = 512;
/** Where the caller puts the operand counts of the standard opcodes, from opcode 1, and then the program. */
export const OPERAND_COUNTS_ADDRESS = 1024;
export const PROGRAM_ADDRESS = 2048;
/** How many zeros the caller puts after the program. They end any number, so a read needs no check of its own. */
export const PADDING = 512;

/** What running a sequence gives, instead of a number of rows. */
export const NO_SEQUENCE = -1;
export const CUT_SHORT = -2;
export const NO_MEMORY = -3;
