import path from "node:path";
import { Cursor } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { FORM } from "./constants.js";
import { readForm, readInitialLength, type Encoding, type RawValue } from "./forms.js";
import type { Unit } from "./unit.js";

const LONGEST_PREAMBLE = 24;
const CONTENT = { path: 1, folder: 2 } as const;

/** The header of a program in `.debug_line`. */
export interface LineHeader {
  readonly instructionSize: number;
  readonly startsAsStatement: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  /** How many operands each standard opcode has, from opcode 1. */
  readonly operandCounts: Uint8Array;
  /** One past the highest file number. */
  readonly fileCount: number;
  /** The path of the file with this number. */
  path(index: number): string | null;
  /** The program itself. */
  program(): Cursor;
}

/** A row of a table of folders or files. Few of the names are ever wanted, so they are kept as they were stored. */
interface Named {
  form: number;
  name: RawValue;
  folder: number;
}

/** `name` inside `folder`, unless it is absolute. Paths are the target's, so they are never read in the host's style. */
export function joinPath(folder: string | null | undefined, name: string): string {
  const isAbsolute = /^(\/|[A-Za-z]:[\\/])/.test(name);
  return path.posix.normalize(isAbsolute || !folder ? name : `${folder}/${name}`);
}

/** A version 5 table of folders or files, which starts by saying what its columns are. */
function readDescribedTable(cursor: Cursor, encoding: Encoding): Named[] {
  const columns = Array.from({ length: cursor.u8() }, () => ({ content: cursor.uleb(), form: cursor.uleb() }));
  const count = cursor.uleb();
  if (count > cursor.remaining) throw new SeicentoError(`${cursor.what} lists more files than it has room for`);
  const rows: Named[] = [];
  while (rows.length < count) {
    const row: Named = { form: FORM.string, name: "", folder: 0 };
    for (let column = 0; column < columns.length; column++) {
      const { content, form } = columns[column];
      const value = readForm(cursor, form, encoding);
      if (content === CONTENT.folder) row.folder = Number(value);
      if (content !== CONTENT.path) continue;
      row.form = form;
      row.name = value;
    }
    rows.push(row);
  }
  return rows;
}

/** An older table, which counts from 1. */
function readPlainTable(cursor: Cursor, isFiles: boolean): Named[] {
  const rows: Named[] = [{ form: FORM.string, name: "", folder: 0 }];
  for (let name = cursor.string(); name; name = cursor.string()) {
    const [folder] = isFiles ? [cursor.uleb(), cursor.uleb(), cursor.uleb()] : [0];
    rows.push({ form: FORM.string, name, folder });
  }
  return rows;
}

/** Reads the header at `offset` in the `.debug_line` that goes with `unit`. */
export function readLineHeader(unit: Unit, offset: number): LineHeader {
  const source = unit.file.source("line");
  const part = (start: number, length: number): Cursor =>
    new Cursor(
      source.read(offset + start, length),
      unit.file.littleEndian,
      `The line table at ${hex(offset)} in ${source.name}`,
    );

  const preamble = part(0, Math.min(LONGEST_PREAMBLE, source.size - offset));
  const { length, offsetSize } = readInitialLength(preamble);
  const end = preamble.position + length;
  const version = preamble.u16();
  if (version < 2 || version > 5)
    throw new SeicentoError(`${preamble.what} is version ${version}; only 2 to 5 can be read`);
  if (version === 5) preamble.skip(2);
  const headerLength = preamble.uint(offsetSize);
  const programStart = preamble.position + headerLength;

  const cursor = part(preamble.position, headerLength);
  const instructionSize = cursor.u8();
  if (version >= 4) cursor.skip(1);
  const [startsAsStatement, lineBase, lineRange] = [cursor.u8() !== 0, cursor.i8(), cursor.u8() || 1];
  const operandCounts = cursor.take(cursor.u8() - 1).slice();
  const encoding = { version, offsetSize, addressSize: unit.header.addressSize };
  const [folders, files] = [false, true].map((isFiles) =>
    version === 5 ? readDescribedTable(cursor, encoding) : readPlainTable(cursor, isFiles),
  );

  const nameOf = (row: Named | undefined): string => (row && unit.text(row.form, row.name)) ?? "";

  return {
    instructionSize,
    startsAsStatement,
    lineBase,
    lineRange,
    operandCounts,
    fileCount: files.length,
    path(index) {
      const name = nameOf(files[index]);
      if (!name) return null;
      const { folder } = files[index];
      const home = nameOf(folders[0]) || unit.folder;
      return joinPath(folder ? joinPath(home, nameOf(folders[folder])) : home, name);
    },
    program: () => part(programStart, end - programStart),
  };
}
