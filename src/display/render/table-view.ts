import { cellOf, cellText, columnNames, isRecord, type Column } from "../../collections/columns.js";
import type { Table } from "../../collections/table.js";
import { writtenName } from "../../ctypes/spelling.js";
import { isType } from "../../ctypes/types.js";
import { failureMark } from "../../domain/summary.js";
import { asValue } from "../../domain/value.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { plural } from "../../support/text.js";
import { h, styled, htmlToText, type Html } from "./html.js";
import { INK } from "./palette.js";
import type { Rendering } from "./picture.js";
import { grid, note, shorten, stack, warning } from "./pieces.js";
import { demangledName } from "./symbol-names.js";
import { failure, valueText } from "../values/value-text.js";

const MOST_ROWS_SHOWN_WHOLE = 500;
const ROWS_OF_A_LONG_TABLE = 50;
const ROWS_BEFORE_SCROLLING = 50;
const MOST_COLUMNS = 64;
const LONGEST_CELL = 1000;
const ROWS_REMEMBERED = 20;

const drawnObjects = new WeakMap<Table<unknown>, readonly object[]>();

interface Cell {
  readonly html: Html;
  /** For the JSON form. */
  readonly data: string | number | boolean | null;
  readonly isNumber?: boolean;
  readonly content?: unknown;
}

/** A column, and its cells in some rows. */
export interface ShownColumn {
  readonly column: Column;
  readonly cells: readonly Cell[];
}

/** The rows to show, where one that cannot be read is its error. `total` is null if the table breaks off. */
function rowsToShow(table: Table<unknown>): { rows: unknown[]; total: number | null; problem?: SeicentoError } {
  const total = attempt(
    () => table.length,
    (error) => error,
  );
  if (typeof total === "number") {
    const length = total > MOST_ROWS_SHOWN_WHOLE ? ROWS_OF_A_LONG_TABLE : total;
    return {
      rows: Array.from({ length }, (_, index) =>
        attempt(
          () => table.at(index),
          (error) => error,
        ),
      ),
      total,
    };
  }
  const rows: unknown[] = [];
  attempt(
    () => {
      for (const row of table) if (rows.push(row) === ROWS_OF_A_LONG_TABLE) break;
    },
    () => null,
  );
  if (rows.length === 0) throw total;
  return { rows, total: null, problem: total };
}

function inkOf(content: unknown, column: Column): string {
  if (isType(content)) return INK.type;
  if (content === 0 || content === 0n) return INK.faint;
  return typeof content === "bigint" && /^(address|pc|start|end)$|Address$/.test(column.name) ? INK.address : INK.plain;
}

function cellFrom(content: unknown, column: Column): Cell {
  const value = asValue(content);
  if (value) {
    const html = valueText(value);
    return { html, data: htmlToText(html), content };
  }
  const text = shorten(isType(content) ? writtenName(content) : cellText(content, column), LONGEST_CELL);
  if (isType(content) && text.includes("<")) {
    const name = writtenName(content);
    return { html: styled(INK.type, demangledName(name, name)), data: text };
  }
  const isNumber = typeof content === "number" || typeof content === "bigint";
  const isExact = typeof content === "boolean" || Number.isFinite(content);
  const data = isExact ? (content as number | boolean) : content === null || content === undefined ? null : text;
  return { html: text && styled(inkOf(content, column), text), data, isNumber, content };
}

function failedCell(error: SeicentoError): Cell {
  return { html: failure(error), data: failureMark(error) };
}

function readColumn(rows: readonly unknown[], column: Column, isFirst: boolean): ShownColumn {
  const cells = rows.map((row) => {
    if (row instanceof SeicentoError) return isFirst ? failedCell(row) : cellFrom(null, column);
    return attempt(() => cellFrom(cellOf(row, column), column), failedCell);
  });
  return { column, cells };
}

/** Puts each demangled name in place of the raw one, which becomes its tooltip. Null if there are none. */
function demangle({ column, cells }: ShownColumn, rows: readonly unknown[]): ShownColumn | null {
  const readable = cells.map((cell, index) => {
    const row = rows[index];
    if (!isRecord(row) || typeof row.demangled !== "string" || !row.demangled || row.demangled === row.name)
      return cell;
    return { ...cell, html: demangledName(row.demangled, htmlToText(cell.html)) };
  });
  return readable.some((cell, index) => cell !== cells[index]) ? { column, cells: readable } : null;
}

/** The columns that a table shows. With `mergesNames`, `demangled` is shown in place of `name`, and not beside it. */
export function shownColumns(columns: readonly Column[]): { wanted: Column[]; left: number; mergesNames: boolean } {
  // A table from select() has no hidden columns, and shows exactly what was asked for.
  const has = (name: string): boolean => columns.some((column) => column.name === name);
  const mergesNames = has("name") && has("demangled") && columns.some((column) => column.hidden);
  const all = columns.filter((column) => !column.hidden && !(mergesNames && column.name === "demangled"));
  return { wanted: all.slice(0, MOST_COLUMNS), left: Math.max(0, all.length - MOST_COLUMNS), mergesNames };
}

/** The cells of `rows`, column by column. A row that cannot be read is given as its error. */
export function drawCells(rows: readonly unknown[], columns: readonly Column[], mergesNames: boolean): ShownColumn[] {
  return columns.map((column, index) => {
    const read = readColumn(rows, column, index === 0);
    return (mergesNames && column.name === "name" && demangle(read, rows)) || read;
  });
}

/** The plural of a table's noun. */
export function pluralOf(noun: string): string {
  return /[^aeiou]y$/.test(noun) ? `${noun.slice(0, -1)}ies` : /(s|x|ch)$/.test(noun) ? `${noun}es` : `${noun}s`;
}

/** The first rows and cells of a table as it was last drawn. To read them again might run a function of the user's. */
export function objectsDrawn(table: Table<unknown>): readonly object[] {
  return drawnObjects.get(table) ?? [];
}

/** A table on one line, as in `[Table: 31 sections]`. */
export function tableLine(table: Table<unknown>): string {
  const noun = table.style.noun ?? "row";
  return `[Table: ${attempt(() => plural(table.length, noun, pluralOf(noun)), failureMark)}]`;
}

function countNote(shown: number, total: number | null, noun: string): string {
  const nouns = pluralOf(noun);
  if (total === null) return `The first ${plural(shown, noun, nouns)}.`;
  if (total === shown) return total ? plural(total, noun, nouns) : `No ${nouns}`;
  const next = `.slice(${shown}, ${Math.min(total, shown + MOST_ROWS_SHOWN_WHOLE)})`;
  return `The first ${shown} of ${plural(total, noun, nouns)}. See more with ${next} or .filter(…), or all with .toCSV().`;
}

function drawColumns(shown: readonly ShownColumn[], rowCount: number): Rendering {
  const headings = shown.map(({ column, cells }) => {
    const filled = cells.filter((cell) => cell.html);
    const isNumeric = filled.filter((cell) => cell.isNumber).length * 2 > filled.length;
    return { title: column.title ?? column.name, align: isNumeric ? ("right" as const) : ("left" as const) };
  });
  const { text, html } = grid(
    headings,
    Array.from({ length: rowCount }, (_, row) => shown.map(({ cells }) => cells[row].html)),
  );
  const height = rowCount > ROWS_BEFORE_SCROLLING ? ";max-height:600px" : "";
  return { text, html: h("div", { style: `overflow:auto${height}` }, html) };
}

/** Draws a table: whole if it has up to 500 rows, or else its start. */
export function renderTable(table: Table<unknown>): Rendering {
  const { rows, total, problem } = rowsToShow(table);
  const readable = rows.filter((row) => !(row instanceof SeicentoError));
  const columns = attempt(
    () => table.columns,
    () => columnsOf(readable),
  );
  const { wanted, left, mergesNames } = shownColumns(columns);
  const read = drawCells(rows, wanted, false);
  const contents = read.flatMap(({ cells }) => cells.slice(0, ROWS_REMEMBERED).map((cell) => cell.content));
  drawnObjects.set(table, [...rows.slice(0, ROWS_REMEMBERED), ...contents].filter(isRecord));
  const filled = read.filter(({ cells }) => cells.some((cell) => cell.html));
  const shown = filled.length ? filled : read;

  const notes = [countNote(rows.length, total, table.style.noun ?? "row")];
  const nameAt = shown.findIndex(({ column }) => column.name === "name");
  const demangled = nameAt >= 0 && mergesNames && demangle(shown[nameAt], rows);
  if (demangled) {
    shown[nameAt] = demangled;
    notes.push('Names are demangled; .select("name", "demangled") shows both forms in full.');
  }
  if (left > 0) notes.push(`${plural(left, "more column")}; choose with .select(…).`);

  const content = {
    columns: shown.map(({ column }) => column.name),
    rows: rows.map((_, row) => shown.map(({ cells }) => cells[row].data)),
    total,
  };
  const drawn = stack(
    rows.length > 0 && drawColumns(shown, rows.length),
    ...[...notes, ...(table.style.notes?.() ?? [])].map(note),
    problem ? warning(problem.message) : null,
  );
  return { ...drawn, data: { kind: "table", content } };
}

function columnsOf(rows: readonly unknown[]): Column[] {
  const names = new Set(rows.flatMap(columnNames));
  return [...(names.size ? names : ["value"])].map((name) => ({ name }));
}
