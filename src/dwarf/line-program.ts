import type { Cursor } from "../bytes/cursor.js";
import { doubled } from "../support/typed-arrays.js";
import type { LineHeader } from "./line-header.js";
import type { Extent } from "./ranges.js";

const LNS = {
  copy: 1,
  advance_pc: 2,
  advance_line: 3,
  set_file: 4,
  set_column: 5,
  negate_stmt: 6,
  const_add_pc: 8,
  fixed_advance_pc: 9,
  set_prologue_end: 10,
} as const;
const LNE = { end_sequence: 1, set_address: 2, set_discriminator: 4 } as const;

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

/** A run of contiguous code, and its rows. */
export interface Sequence extends Extent {
  readonly rows: Uint32Array;
}

/** Rows are gathered here and then copied out at their exact size. */
let scratch = new Uint32Array(ROW_SIZE * 2 ** 14);

/**
 * Runs one sequence. As in gdb, some rows are left out, so that their code goes with the row before: those with line
 * 0, those that repeat a line which the compiler has split into blocks with discriminators, and those that switch file
 * at the address of a statement without being one.
 */
function runSequence(header: LineHeader, cursor: Cursor): Sequence | null {
  const { instructionSize, lineBase, lineRange, operandCounts } = header;
  const { bytes } = cursor;
  const firstSpecial = operandCounts.length + 1;
  let start: bigint | null = null;
  let [size, offset, file, line, column, flags] = [0, 0, 1, 1, 0, Number(header.startsAsStatement)];
  let [hasDiscriminator, isSplitLine, previousLine, statementOffset, keptFile, keptLine] = [
    false,
    false,
    0,
    -1,
    -1,
    -1,
  ];
  let leftOutFile = -1;
  // Most of a program runs before the JIT has seen it, where each call costs, so the common cases make none.
  for (let at = cursor.position; at < bytes.length;) {
    const opcode = bytes[at++];
    if (opcode >= firstSpecial || opcode === LNS.copy) {
      if (opcode >= firstSpecial) {
        offset += instructionSize * (((opcode - firstSpecial) / lineRange) | 0);
        line += lineBase + ((opcode - firstSpecial) % lineRange);
      }
      isSplitLine = hasDiscriminator || (line === previousLine && isSplitLine);
      const isLeftOut =
        keptFile === file ? isSplitLine && keptLine === line : !(flags & IS_STATEMENT) && offset === statementOffset;
      hasDiscriminator = false;
      previousLine = line;
      if (flags & IS_STATEMENT) statementOffset = offset;
      if (isLeftOut && keptFile !== file) leftOutFile = file;
      if (line >>> 0 !== 0 && (!isLeftOut || flags & ENDS_PROLOGUE)) {
        if (leftOutFile >= 0 && leftOutFile !== file && size > 0) scratch[size - ROW_SIZE + FLAGS] |= IS_UNENDED;
        leftOutFile = -1;
        if (size === scratch.length) scratch = doubled(scratch);
        scratch[size++] = offset;
        scratch[size++] = keptFile = file;
        scratch[size++] = keptLine = line;
        scratch[size++] = column;
        scratch[size++] = flags;
      }
      flags &= IS_STATEMENT;
    } else if (opcode === LNS.set_column && bytes[at] < 0x80) column = bytes[at++];
    else if (opcode === LNS.negate_stmt) flags ^= IS_STATEMENT;
    else if (opcode === LNS.const_add_pc) offset += instructionSize * (((255 - firstSpecial) / lineRange) | 0);
    else {
      cursor.position = at;
      if (opcode === 0) {
        const length = cursor.uleb();
        const body = cursor.skip(length);
        const extended = length > 0 ? bytes[body] : 0;
        if (extended === LNE.end_sequence) {
          start ??= 0n;
          return offset > 0 && offset < 2 ** 32
            ? { start, end: start + BigInt(offset), rows: scratch.slice(0, size) }
            : null;
        }
        if (extended === LNE.set_discriminator && length > 1) hasDiscriminator = bytes[body + 1] !== 0;
        if (extended === LNE.set_address) {
          const address = cursor.at(body + 1).word(Math.min(length - 1, 8));
          start ??= address;
          offset = Number(address - start);
        }
      } else if (opcode === LNS.advance_line) line += cursor.sleb();
      else if (opcode === LNS.advance_pc) offset += instructionSize * cursor.uleb();
      else if (opcode === LNS.set_file) file = cursor.uleb();
      else if (opcode === LNS.set_column) column = cursor.uleb();
      else if (opcode === LNS.fixed_advance_pc) offset += cursor.u16();
      else if (opcode === LNS.set_prologue_end) flags |= ENDS_PROLOGUE;
      else for (let count = operandCounts[opcode - 1]; count > 0; count--) cursor.uleb();
      at = cursor.position;
    }
  }
  cursor.position = bytes.length;
  return null;
}

/** The sequences of one program in `.debug_line`. */
export function runLineProgram(header: LineHeader): Sequence[] {
  const sequences: Sequence[] = [];
  for (const cursor = header.program(); cursor.remaining > 0;) {
    const sequence = runSequence(header, cursor);
    if (sequence) sequences.push(sequence);
  }
  return sequences;
}
