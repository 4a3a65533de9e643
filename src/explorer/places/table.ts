import { cellOf, type Column, isRecord } from "../../collections/columns.js";
import { toCsv } from "../../collections/csv.js";
import type { Table } from "../../collections/table.js";
import { htmlToText } from "../../display/render/html.js";
import { drawCells, objectsDrawn, pluralOf, shownColumns } from "../../display/render/table-view.js";
import type { Domain } from "../../domain/domain.js";
import { asValue } from "../../domain/value.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { between } from "../listing.js";
import type { Query, RowPage, TableView } from "../messages.js";
import { domainOf } from "../origin.js";
import { codeOnly, indexIn, literal, noSuchPart, type Place, property } from "../place.js";
import { plainText, textOf } from "../text.js";
import { TableQuery } from "./table-query.js";

const CELLS_IN_A_PAGE = 1500;
const ROWS_SAMPLED = 200;
const ROWS_SEARCHED_FOR_A_NAME = 20_000;
const CSV_PIECE = { rows: 200, characters: 400_000 };

/** Gives the place of a value, thread or frame, and null for anything else. */
type Opener = (subject: unknown, code: string) => Place | null;

class TablePlace implements Place {
  readonly kind = "table";
  readonly domains: readonly Domain[];
  /** Worked out only once a browser asks, since most outputs are never explored. */
  readonly #layout = lazy(() => this.#survey());

  constructor(
    private readonly table: Table<unknown>,
    readonly code: string,
    private readonly open: Opener,
  ) {
    const holders = objectsDrawn(table);
    this.domains = [...new Set(holders.flatMap((holder) => domainOf(asValue(holder) ?? holder)?.domain ?? []))];
  }

  view(): TableView {
    const { headings, pageSize } = this.#layout();
    const noun = this.table.style.noun ?? "row";
    const notes = (this.table.style.notes?.() ?? []).map(plainText);
    return { kind: "table", columns: headings, nouns: [noun, pluralOf(noun)], pageSize, notes, ...this.rows({}, 0) };
  }

  rows(query: Query, start: number): RowPage {
    const { columns, mergesNames, pageSize } = this.#layout();
    const { total, indexes } = this.#page(query, start, pageSize);
    const rows = indexes.map((index) => this.#row(index));
    const drawn = drawCells(rows, columns, mergesNames);
    return {
      total,
      rows: indexes.map((index, at) => ({
        index,
        cells: drawn.map(({ cells }) => textOf(cells[at].html)),
        opens: this.#inside(rows[at], columns) !== null,
      })),
    };
  }

  csv(query: Query, start: number): { text: string; next: number | null } {
    const { columns } = this.table;
    const heading = toCsv(columns, []);
    let text = start === 0 ? heading : "";
    for (let next = start; ; next += CSV_PIECE.rows) {
      const { total, indexes } = this.#page(query, next, CSV_PIECE.rows);
      if (next >= total) return { text, next: null };
      if (next > start && text.length > CSV_PIECE.characters) return { text, next };
      const rows = indexes.map((index) => this.table.at(index));
      text += toCsv(columns, rows).slice(heading.length);
    }
  }

  codeOfRows(query: Query): string {
    return this.#layout().finder.code(this.code, query);
  }

  step(step: string): Place {
    const index = indexIn(step, "", this.table.length);
    const row = this.table.at(index);
    const code = this.#rowCode(row, index);
    const inside = this.#inside(row, this.#layout().columns);
    const domain = domainOf(asValue(inside?.subject) ?? inside?.subject)?.domain;
    const open = (name: string): Place => {
      const inner = name === "open" && inside && this.open(inside.subject, inside.codeFrom(code));
      if (!inner) throw noSuchPart();
      return inner;
    };
    return { ...codeOnly(code), domains: domain && [domain], step: open };
  }

  /** A row that cannot be read is its error. */
  #row(index: number): unknown {
    return attempt(
      () => this.table.at(index),
      (error) => error,
    );
  }

  #page(query: Query, start: number, length: number): { total: number; indexes: number[] } {
    const found = this.#layout().finder.indexes(query);
    const total = found?.length ?? this.table.length;
    const end = Math.max(start, Math.min(total, start + length));
    return { total, indexes: between(start, end, (position) => found?.[position] ?? position) };
  }

  /** What a row opens into: itself, or else the first of its cells that is a value, a thread or a frame. */
  #inside(row: unknown, columns: readonly Column[]): { subject: unknown; codeFrom(row: string): string } | null {
    const opens = (subject: unknown): boolean => Boolean(asValue(subject) ?? domainOf(subject));
    if (!isRecord(row) || row instanceof SeicentoError) return null;
    if (opens(row)) return { subject: row, codeFrom: (code) => code };
    for (const column of columns) {
      // Demangling is slow, and gives only text.
      if (column.read || column.name === "demangled") continue;
      const subject = attempt(
        () => cellOf(row, column),
        () => null,
      );
      if (opens(subject)) return { subject, codeFrom: (code) => property(code, column.name) };
    }
    return null;
  }

  /** A row is asked for by its name if that finds it, since a name means more to a reader and outlasts a rebuild. */
  #rowCode(row: unknown, index: number): string {
    const name = isRecord(row) && !asValue(row) && index < ROWS_SEARCHED_FOR_A_NAME ? row.name : null;
    const isNamesake = (other: unknown): boolean => !isRecord(other) || other.name === name;
    const isFirst =
      typeof name === "string" &&
      name !== "" &&
      attempt(
        () => this.table.slice(0, index).find(isNamesake) === undefined,
        () => false,
      );
    return isFirst ? `${this.code}.find({ name: ${literal(name)} })` : `${this.code}.at(${index})`;
  }

  #survey(): {
    columns: Column[];
    headings: TableView["columns"];
    mergesNames: boolean;
    pageSize: number;
    finder: TableQuery;
  } {
    const { length } = this.table;
    const count = Math.min(length, ROWS_SAMPLED);
    const sample = between(0, count, (at) => this.#row(Math.floor((at * (length - 1)) / Math.max(1, count - 1))));
    const { wanted, mergesNames } = shownColumns(this.table.columns);
    const drawn = drawCells(sample, wanted, mergesNames);
    // Only if every row has been seen is an empty column known to be empty.
    const filled = count < length ? drawn : drawn.filter(({ cells }) => cells.some(({ html }) => html));
    const kept = filled.length > 0 ? filled : drawn;
    const columns = kept.map(({ column }) => column);
    const headings = kept.map(({ column, cells }) => {
      const present = cells.filter(({ html }) => html);
      return {
        title: plainText(column.title ?? column.name),
        width: Math.max(0, ...present.map(({ html }) => htmlToText(html).length)),
        isNumeric: present.filter(({ isNumber }) => isNumber).length * 2 > present.length,
      };
    });
    const pageSize = Math.min(100, Math.ceil(CELLS_IN_A_PAGE / Math.max(1, columns.length)));
    return { columns, headings, mergesNames, pageSize, finder: new TableQuery(this.table, columns, mergesNames) };
  }
}

/** A table, or null if it has no rows. Throws if it breaks off. */
export function tablePlace(table: Table<unknown>, code: string, open: Opener): Place | null {
  return table.length > 0 ? new TablePlace(table, code, open) : null;
}
