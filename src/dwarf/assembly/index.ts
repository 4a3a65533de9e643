// Runs a program of `.debug_line`, in AssemblyScript. Most are run once, long before a JIT could make them fast.
import {
  COLUMN,
  CUT_SHORT,
  ENDS_PROLOGUE,
  EXTENT_ADDRESS,
  FILE,
  FLAGS,
  IS_STATEMENT,
  IS_UNENDED,
  LINE,
  NO_MEMORY,
  NO_SEQUENCE,
  OFFSET,
  OPERAND_COUNTS_ADDRESS,
  PROGRAM_ADDRESS,
  ROW_SIZE,
} from "../line-rows";

/** `DW_LNS_*`. */
enum Standard {
  extended = 0,
  copy = 1,
  advance_pc = 2,
  advance_line = 3,
  set_file = 4,
  set_column = 5,
  negate_stmt = 6,
  const_add_pc = 8,
  fixed_advance_pc = 9,
  set_prologue_end = 10,
}

/** `DW_LNE_*`. */
enum Extended {
  end_sequence = 1,
  set_address = 2,
  set_discriminator = 4,
}

const ROW_BYTES: usize = 4 * ROW_SIZE;

let position: usize = 0;
let end: usize = 0;
let rows: usize = 0;
let instructionSize: i64 = 0;
let lineBase = 0;
let lineRange = 0;
let firstSpecial = 0;
let firstFlags = 0;
let isBigEndian = false;

/** Starts on a program of `size` bytes. Each sequence's rows will be at `rowsAddress`. */
export function beginProgram(size: u32, rowsAddress: usize, littleEndian: bool, startsAsStatement: bool): void {
  position = PROGRAM_ADDRESS;
  end = position + size;
  rows = rowsAddress;
  isBigEndian = !littleEndian;
  firstFlags = startsAsStatement ? IS_STATEMENT : 0;
}

/** Says what the program's special opcodes mean. */
export function setOpcodes(minimumSize: i32, base: i32, range: i32, first: i32): void {
  instructionSize = minimumSize;
  lineBase = base;
  lineRange = range;
  firstSpecial = first;
}

function readLeb(isSigned: bool): i64 {
  let value: i64 = 0;
  let shift: i64 = 0;
  let byte: i64 = 0;
  do {
    byte = load<u8>(position++);
    if (shift < 64) value |= (byte & 0x7f) << shift;
    shift += 7;
  } while (byte >= 0x80);
  return isSigned && byte >= 0x40 && shift < 64 ? value | (i64(-1) << shift) : value;
}

function readUnsigned(at: usize, size: i32): u64 {
  if (size === 0) return 0;
  const unused = u64(64 - 8 * size);
  return (isBigEndian ? bswap<u64>(load<u64>(at)) : load<u64>(at) << unused) >> unused;
}

/** Doubles the memory if it has no room for a row at `row`, and tells whether there is room now. */
function makeRoom(row: usize): bool {
  return i32((row + ROW_BYTES) >> 16) < memory.size() || memory.grow(memory.size()) >= 0;
}

/**
 * Runs one sequence, and gives how many rows it has. As in gdb, some rows are left out, so that their code goes with the
 * row before: those with line 0, those that repeat a line which the compiler has split into blocks with discriminators,
 * and those that switch file at the address of a statement without being one.
 */
export function runSequence(): i32 {
  let row = rows;
  let hasStart = false;
  let offset: i64 = 0;
  let file: i64 = 1;
  let line: i64 = 1;
  let column: i64 = 0;
  let flags = firstFlags;
  let hasDiscriminator = false;
  let isSplitLine = false;
  let previousLine: i64 = 0;
  let statementOffset: i64 = -1;
  let keptFile: i64 = -1;
  let keptLine: i64 = -1;
  let leftOutFile: i64 = -1;
  let start: u64 = 0;
  while (position < end) {
    const opcode = i32(load<u8>(position++));
    if (opcode >= firstSpecial || opcode === Standard.copy) {
      if (opcode >= firstSpecial) {
        offset += instructionSize * ((opcode - firstSpecial) / lineRange);
        line += lineBase + ((opcode - firstSpecial) % lineRange);
      }
      const isStatement = (flags & IS_STATEMENT) !== 0;
      isSplitLine = hasDiscriminator || (line === previousLine && isSplitLine);
      const isLeftOut =
        keptFile === file ? isSplitLine && keptLine === line : !isStatement && offset === statementOffset;
      hasDiscriminator = false;
      previousLine = line;
      if (isStatement) statementOffset = offset;
      if (isLeftOut && keptFile !== file) leftOutFile = file;
      if (u32(line) !== 0 && (!isLeftOut || (flags & ENDS_PROLOGUE) !== 0)) {
        if (leftOutFile >= 0 && leftOutFile !== file && row > rows)
          store<u32>(row - ROW_BYTES, load<u32>(row - ROW_BYTES, 4 * FLAGS) | IS_UNENDED, 4 * FLAGS);
        leftOutFile = -1;
        keptFile = file;
        keptLine = line;
        if (!makeRoom(row)) return NO_MEMORY;
        store<u32>(row, u32(offset), 4 * OFFSET);
        store<u32>(row, u32(file), 4 * FILE);
        store<u32>(row, u32(line), 4 * LINE);
        store<u32>(row, u32(column), 4 * COLUMN);
        store<u32>(row, flags, 4 * FLAGS);
        row += ROW_BYTES;
      }
      flags &= IS_STATEMENT;
    } else if (opcode === Standard.set_column) column = readLeb(false);
    else if (opcode === Standard.negate_stmt) flags ^= IS_STATEMENT;
    else if (opcode === Standard.extended) {
      const length = u64(readLeb(false));
      if (position > end || length > u64(end - position)) return CUT_SHORT;
      const body = position;
      position += usize(length);
      const extended = length > 0 ? i32(load<u8>(body)) : 0;
      if (extended === Extended.end_sequence) {
        store<u64>(EXTENT_ADDRESS, start);
        store<i64>(EXTENT_ADDRESS + 8, offset);
        return i32((row - rows) / ROW_BYTES);
      }
      if (extended === Extended.set_discriminator && length > 1) hasDiscriminator = load<u8>(body, 1) !== 0;
      if (extended === Extended.set_address) {
        const address = readUnsigned(body + 1, i32(min<u64>(length - 1, 8)));
        if (!hasStart) start = address;
        hasStart = true;
        offset = i64(address - start);
      }
    } else if (opcode === Standard.advance_line) line += readLeb(true);
    else if (opcode === Standard.const_add_pc) offset += instructionSize * ((255 - firstSpecial) / lineRange);
    else if (opcode === Standard.advance_pc) offset += instructionSize * readLeb(false);
    else if (opcode === Standard.set_file) file = readLeb(false);
    else if (opcode === Standard.set_prologue_end) flags |= ENDS_PROLOGUE;
    else if (opcode === Standard.fixed_advance_pc) {
      offset += i64(readUnsigned(position, 2));
      position += 2;
    } else for (let count = i32(load<u8>(opcode - 1, OPERAND_COUNTS_ADDRESS)); count > 0; count--) readLeb(false);
  }
  return position > end ? CUT_SHORT : NO_SEQUENCE;
}
