import type { SourceLocation } from "../ctypes/namespace.js";
import { partitionPoint } from "../support/numbers.js";
import type { MainContainer } from "./container.js";
import { ExtentMap } from "./extent-map.js";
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
const [OFFSET, FILE, LINE, COLUMN, FLAGS, ROW_SIZE] = [0, 1, 2, 3, 4, 5];
const IS_STATEMENT = 1;
const ENDS_PROLOGUE = 2;

/** A run of contiguous code, and its rows. */
interface Sequence extends Extent {
  readonly rows: Uint32Array;
}

/** Where the code for a line starts. */
export interface LineStart {
  readonly address: bigint;
  readonly line: number;
}

/**
 * Runs a line program. As in gdb, some rows are left out, so that their code goes with the row before: those with line
 * 0, those that repeat a line which the compiler has split into blocks with discriminators, and those that switch file
 * at the address of a statement without being one.
 */
function* runProgram(header: LineHeader): Iterable<Sequence> {
  const { instructionSize, lineBase, lineRange, operandCounts } = header;
  const firstSpecial = operandCounts.length + 1;
  const cursor = header.program();
  while (cursor.remaining > 0) {
    const rows: number[] = [];
    let start: bigint | null = null;
    let [offset, file, line, column, flags] = [0, 1, 1, 0, Number(header.startsAsStatement)];
    let [hasDiscriminator, isSplitLine, previousLine, statementOffset] = [false, false, 0, -1];
    for (let ended = false; !ended;) {
      if (cursor.remaining === 0) return;
      const opcode = cursor.u8();
      if (opcode >= firstSpecial || opcode === LNS.copy) {
        if (opcode >= firstSpecial) {
          offset += instructionSize * Math.floor((opcode - firstSpecial) / lineRange);
          line += lineBase + ((opcode - firstSpecial) % lineRange);
        }
        isSplitLine = hasDiscriminator || (line === previousLine && isSplitLine);
        const isLeftOut =
          rows.at(FILE - ROW_SIZE) === file
            ? isSplitLine && rows.at(LINE - ROW_SIZE) === line
            : !(flags & IS_STATEMENT) && offset === statementOffset;
        hasDiscriminator = false;
        previousLine = line;
        if (flags & IS_STATEMENT) statementOffset = offset;
        if (line >>> 0 !== 0 && (!isLeftOut || flags & ENDS_PROLOGUE)) rows.push(offset, file, line, column, flags);
        flags &= IS_STATEMENT;
      } else if (opcode === 0) {
        const length = cursor.uleb();
        const operands = cursor.at(cursor.skip(length));
        const extended = length > 0 ? operands.u8() : 0;
        ended = extended === LNE.end_sequence;
        if (extended === LNE.set_discriminator && length > 1) hasDiscriminator = operands.uleb() !== 0;
        if (extended !== LNE.set_address) continue;
        const address = operands.word(Math.min(length - 1, 8));
        start ??= address;
        offset = Number(address - start);
      } else if (opcode === LNS.set_column) column = cursor.uleb();
      else if (opcode === LNS.negate_stmt) flags ^= IS_STATEMENT;
      else if (opcode === LNS.advance_line) line += cursor.sleb();
      else if (opcode === LNS.advance_pc) offset += instructionSize * cursor.uleb();
      else if (opcode === LNS.const_add_pc) offset += instructionSize * Math.floor((255 - firstSpecial) / lineRange);
      else if (opcode === LNS.fixed_advance_pc) offset += cursor.u16();
      else if (opcode === LNS.set_file) file = cursor.uleb();
      else if (opcode === LNS.set_prologue_end) flags |= ENDS_PROLOGUE;
      else for (let count = operandCounts[opcode - 1]; count > 0; count--) cursor.uleb();
    }
    if (offset > 0 && offset < 2 ** 32)
      yield { start: start ?? 0n, end: (start ?? 0n) + BigInt(offset), rows: new Uint32Array(rows) };
  }
}

/** The table that one program in `.debug_line` describes. Its addresses have no load bias. */
export class LineTable {
  readonly #header: LineHeader;
  readonly #sequences: Sequence[];
  readonly #byAddress: ExtentMap<Sequence>;

  constructor(header: LineHeader, container: MainContainer) {
    this.#header = header;
    this.#sequences = [...runProgram(header)].filter(({ start, end }) => container.holdsCode(start, end));
    this.#byAddress = new ExtentMap(this.#sequences);
  }

  /** The line that `address` belongs to. Of several rows at one address, the last statement is taken. */
  sourceAt(address: bigint): SourceLocation | null {
    const found = this.#rowAt(address);
    if (!found) return null;
    const { rows, row: last } = found;
    let row = last;
    while (!(rows[row + FLAGS] & IS_STATEMENT) && rows[row - ROW_SIZE + OFFSET] === rows[last + OFFSET])
      row -= ROW_SIZE;
    if (!(rows[row + FLAGS] & IS_STATEMENT)) row = last;
    const file = this.#header.path(rows[row + FILE]);
    return file === null ? null : { file, line: rows[row + LINE], column: rows[row + COLUMN] };
  }

  /** Where each run of statements starts in the files with these numbers. */
  *starts(files: ReadonlySet<number>): Iterable<LineStart> {
    for (const { start, end, rows } of this.#sequences) {
      let [previousFile, previousLine] = [-1, -1];
      for (let row = 0; row < rows.length; row += ROW_SIZE) {
        const [file, line] = [rows[row + FILE], rows[row + LINE]];
        if (!(rows[row + FLAGS] & IS_STATEMENT) || (file === previousFile && line === previousLine)) continue;
        [previousFile, previousLine] = [file, line];
        const address = files.has(file) ? start + BigInt(rows[row + OFFSET]) : end;
        if (address < end) yield { address, line };
      }
    }
  }

  /** Where the body of the function with this code starts: where the compiler says, or else at its second statement. */
  afterPrologue(code: Extent): bigint {
    const found = this.#rowAt(code.start);
    if (!found) return code.start;
    const { rows, start } = found;
    let second: bigint | null = null;
    for (let row = found.row; row < rows.length && start + BigInt(rows[row + OFFSET]) < code.end; row += ROW_SIZE) {
      const address = start + BigInt(rows[row + OFFSET]);
      if (rows[row + FLAGS] & ENDS_PROLOGUE) return address;
      // Optimised code has several rows at its first instruction, and no prologue to speak of.
      const isLater = address > code.start || rows[row - ROW_SIZE + OFFSET] === rows[row + OFFSET];
      if (isLater && (rows[row + FLAGS] & IS_STATEMENT || address === code.start)) second ??= address;
    }
    return second ?? code.start;
  }

  /** The last row at or before `address`. */
  #rowAt(address: bigint): (Sequence & { row: number }) | null {
    const [sequence] = this.#byAddress.at(address);
    if (!sequence) return null;
    const { rows } = sequence;
    const offset = Number(address - sequence.start);
    const count = partitionPoint(rows.length / ROW_SIZE, (index) => rows[index * ROW_SIZE + OFFSET] <= offset);
    return count > 0 ? { ...sequence, row: (count - 1) * ROW_SIZE } : null;
  }
}
