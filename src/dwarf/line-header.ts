import path from "node:path";
import { Cursor } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { readForm, readInitialLength, type Encoding } from "./forms.js";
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

interface Named {
  name: string;
  folder: number;
}

/** `name` inside `folder`, unless it is absolute. Paths are the target's, so they are never read in the host's style. */
export function joinPath(folder: string | null | undefined, name: string): string {
  const isAbsolute = /^(\/|[A-Za-z]:[\\/])/.test(name);
  return path.posix.normalize(isAbsolute || !folder ? name : `${folder}/${name}`);
}

/** A version 5 table of folders or files, which starts by saying what its columns are. */
function readDescribedTable(cursor: Cursor, unit: Unit, encoding: Encoding): Named[] {
  const columns = Array.from({ length: cursor.u8() }, () => [cursor.uleb(), cursor.uleb()]);
  const count = cursor.uleb();
  if (count > cursor.remaining) throw new SeicentoError(`${cursor.what} lists more files than it has room for`);
  return Array.from({ length: count }, () => {
    const row = { name: "", folder: 0 };
    for (const [content, form] of columns) {
      const value = readForm(cursor, form, encoding);
      if (content === CONTENT.path) row.name = unit.text(form, value) ?? "";
      if (content === CONTENT.folder) row.folder = Number(value);
    }
    return row;
  });
}

/** An older table, which counts from 1. */
function readPlainTable(cursor: Cursor, isFiles: boolean): Named[] {
  const rows = [{ name: "", folder: 0 }];
  for (let name = cursor.string(); name; name = cursor.string()) {
    const [folder] = isFiles ? [cursor.uleb(), cursor.uleb(), cursor.uleb()] : [0];
    rows.push({ name, folder });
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
    version === 5 ? readDescribedTable(cursor, unit, encoding) : readPlainTable(cursor, isFiles),
  );

  return {
    instructionSize,
    startsAsStatement,
    lineBase,
    lineRange,
    operandCounts,
    fileCount: files.length,
    path(index) {
      const file = files[index];
      if (!file?.name) return null;
      const home = folders[0]?.name || unit.folder;
      return joinPath(file.folder ? joinPath(home, folders[file.folder]?.name ?? "") : home, file.name);
    },
    program: () => part(programStart, end - programStart),
  };
}
