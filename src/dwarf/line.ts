import type { SourceLocation } from "../ctypes/namespace.js";
import { partitionPoint } from "../support/numbers.js";
import type { MainContainer } from "./container.js";
import { ExtentMap } from "./extent-map.js";
import type { LineHeader } from "./line-header.js";
import {
  COLUMN,
  ENDS_PROLOGUE,
  FILE,
  FLAGS,
  IS_STATEMENT,
  LINE,
  OFFSET,
  ROW_SIZE,
  runLineProgram,
  type Sequence,
} from "./line-program.js";
import type { Extent } from "./ranges.js";

/** Where the code for a line starts. */
export interface LineStart {
  readonly address: bigint;
  readonly line: number;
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
