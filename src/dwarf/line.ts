import type { SourceLocation } from "../ctypes/namespace.js";
import { partitionPoint } from "../support/numbers.js";
import type { MainContainer } from "./container.js";
import { ExtentMap } from "./extent-map.js";
import type { LineHeader } from "./line-header.js";
import { runLineProgram, type Sequence } from "./line-program.js";
import { COLUMN, ENDS_PROLOGUE, FILE, FLAGS, IS_STATEMENT, IS_UNENDED, LINE, OFFSET, ROW_SIZE } from "./line-rows.js";
import type { Extent } from "./ranges.js";

/** Where the code for a line starts. */
export interface LineStart {
  readonly address: bigint;
  readonly line: number;
}

/** The code from one row of a line table up to the next. */
export interface LineRow extends Extent, SourceLocation {
  /** Whether the compiler recommends its start as a place to stop. */
  readonly isStatement: boolean;
}

/** Whether a row has no code of its own before a row of another file. As in gdb, a program cannot be stopped there. */
function isOvertaken(rows: Uint32Array, row: number, files: ReadonlySet<number>): boolean {
  if (!files.has(rows[row + FILE])) return false;
  for (let later = row + ROW_SIZE; rows[later + OFFSET] === rows[row + OFFSET]; later += ROW_SIZE)
    if (!files.has(rows[later + FILE])) return !(rows[later - ROW_SIZE + FLAGS] & IS_UNENDED);
  return false;
}

/** Of the rows at one address, the last; or as in gdb, an unended one of a file that comes earlier in the table. */
function lastInForce(rows: Uint32Array, last: number): number {
  let best = last;
  const ended = new Set<number>();
  for (let row = last - ROW_SIZE; rows[row + OFFSET] === rows[last + OFFSET]; row -= ROW_SIZE) {
    const file = rows[row + FILE];
    if (file === rows[row + ROW_SIZE + FILE] || ended.has(file)) continue;
    if (!(rows[row + FLAGS] & IS_UNENDED)) ended.add(file);
    else if (file < rows[best + FILE]) best = row;
  }
  return best;
}

/** The row at which the code of `row` ends. An unended one runs on over the rows of files that come earlier. */
function rowAfter(rows: Uint32Array, row: number, lastAtAddress: number): number {
  let next = lastAtAddress + ROW_SIZE;
  if (!(rows[row + FLAGS] & IS_UNENDED) || rows[lastAtAddress + FILE] > rows[row + FILE]) return next;
  while (next < rows.length && rows[next + FILE] < rows[row + FILE]) next += ROW_SIZE;
  return next;
}

/** The table that one program in `.debug_line` describes. Its addresses have no load bias. */
export class LineTable {
  readonly #header: LineHeader;
  readonly #sequences: Sequence[];
  readonly #byAddress: ExtentMap<Sequence>;

  constructor(header: LineHeader, container: MainContainer) {
    this.#header = header;
    this.#sequences = runLineProgram(header).filter(({ start, end }) => container.holdsCode(start, end));
    this.#byAddress = new ExtentMap(this.#sequences);
  }

  /** The line that `address` belongs to. Of several rows at one address, the last statement is taken. */
  sourceAt(address: bigint): SourceLocation | null {
    const row = this.rowAt(address);
    return row && { file: row.file, line: row.line, column: row.column };
  }

  /** The same, with the extent of the row's code. */
  rowAt(address: bigint): LineRow | null {
    const found = this.#rowAt(address);
    if (!found) return null;
    const { rows, start, end } = found;
    const last = lastInForce(rows, found.row);
    const next = rowAfter(rows, last, found.row);
    let row = last;
    while (!(rows[row + FLAGS] & IS_STATEMENT) && rows[row - ROW_SIZE + OFFSET] === rows[last + OFFSET])
      row -= ROW_SIZE;
    if (!(rows[row + FLAGS] & IS_STATEMENT)) row = last;
    const file = this.#header.path(rows[row + FILE]);
    if (file === null) return null;
    return {
      file,
      line: rows[row + LINE],
      column: rows[row + COLUMN],
      start: start + BigInt(rows[row + OFFSET]),
      end: next < rows.length ? start + BigInt(rows[next + OFFSET]) : end,
      isStatement: (rows[row + FLAGS] & IS_STATEMENT) !== 0,
    };
  }

  /** Where each run of statements starts in the files with these numbers. */
  *starts(files: ReadonlySet<number>): Iterable<LineStart> {
    for (const { start, end, rows } of this.#sequences) {
      let [previousFile, previousLine] = [-1, -1];
      for (let row = 0; row < rows.length; row += ROW_SIZE) {
        const [file, line] = [rows[row + FILE], rows[row + LINE]];
        if (isOvertaken(rows, row, files)) continue;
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
