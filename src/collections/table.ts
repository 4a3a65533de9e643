import { types } from "node:util";
import { checkFunction, describeArgument, notConstructible, toNumber } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { compare } from "../support/numbers.js";
import { didYouMean } from "../support/suggest.js";
import { isConvertible, visible } from "../support/text.js";
import { warn } from "../support/warn.js";
import { cellText, columnNames, isRecord, type Column } from "./columns.js";
import { toCsv } from "./csv.js";
import { arrayRows, indexedRows, streamedRows, type Rows } from "./rows.js";

const ROWS_SAMPLED_FOR_COLUMNS = 100;

/** How a table presents itself. */
export interface TableStyle {
  /** Without these, columns are read off the first rows. */
  readonly columns?: readonly Column[];
  /** Formats for those columns that are read off the rows. */
  readonly formats?: readonly Column[];
  /** What one row is, as in "symbol". */
  readonly noun?: string;
  /** Remarks to show under the table, such as why it stops where it does. */
  readonly notes?: () => readonly string[];
}

/** Column values to look for. A number matches an equal bigint, and a regular expression matches a cell's text. */
export type RowPattern<Row> = Partial<Row> | { [Name in keyof Row]?: unknown };

function cellMatches(cell: unknown, wanted: unknown, column: Column): boolean {
  if (cell === wanted) return true;
  if (cell === null || cell === undefined) return false;
  // Unlike `test`, `search` keeps no position from one row to the next.
  if (types.isRegExp(wanted)) return cellText(cell, column).search(wanted) >= 0;
  if (typeof cell === "bigint" && Number.isInteger(wanted)) return cell === BigInt(wanted as number);
  return typeof wanted === "bigint" && Number.isInteger(cell) && wanted === BigInt(cell as number);
}

/** Rows that are decoded as they are needed. Every method leaves the table as it is. */
export class Table<Row> implements Iterable<Row> {
  readonly #rows: Rows<Row>;
  /** @internal */
  readonly style: TableStyle;
  /** The table whose rows these are taken from, or null if they are made by the user's code. */
  #origin: Table<unknown> | null = this;

  /** The row at an index, as `at` gives it. */
  readonly [index: number]: Row;

  static {
    // Only what is no member of a table gets this far up the chain, so its methods pay nothing.
    const get = (target: object, key: string | symbol, table: Table<unknown>): unknown =>
      typeof key === "string" && /^(0|[1-9]\d*)$/.test(key) && #rows in table
        ? table.at(Number(key))
        : Reflect.get(target, key, table);
    Object.setPrototypeOf(this.prototype, new Proxy({}, { get }));
  }

  /** @internal */
  constructor(rows: Rows<Row>, style: TableStyle = {}) {
    if (typeof rows?.count !== "function") throw notConstructible("Table", "table(rows)");
    this.#rows = rows;
    this.style = style;
  }

  /** The number of rows. */
  get length(): number {
    return this.#rows.count();
  }

  /** @internal */
  get columns(): readonly Column[] {
    if (this.style.columns) return this.style.columns;
    const names = new Set(this.slice(0, ROWS_SAMPLED_FOR_COLUMNS).toArray().flatMap(columnNames));
    return [...names].map((name) => ({
      name,
      format: this.style.formats?.find((known) => known.name === name)?.format,
    }));
  }

  /** @internal A table with these rows and perhaps more, which can be read without running a user's function. */
  get origin(): Table<unknown> | null {
    return this.#origin;
  }

  *[Symbol.iterator](): Iterator<Row> {
    for (let index = 0; this.#rows.has(index); index++) yield this.#rows.get(index);
  }

  /** The row at `index`, counting from the end if it is negative. */
  at(index: number): Row | undefined {
    const wanted = toNumber("at", index);
    const position = Math.trunc(wanted < 0 ? wanted + this.length : wanted);
    return position >= 0 && this.#rows.has(position) ? this.#rows.get(position) : undefined;
  }

  /** The first row that passes `test`, or that has the given column values. */
  find(test: ((row: Row, index: number) => unknown) | RowPattern<Row>): Row | undefined {
    return this.filter(test).at(0);
  }

  /** The rows that pass `test`, or that have the given column values. */
  filter(test: ((row: Row, index: number) => unknown) | RowPattern<Row>): Table<Row> {
    const passes = typeof test === "function" ? test : this.#matcher(test);
    const rows = this.#rows;
    const kept = streamedRows(function* () {
      for (let index = 0; rows.has(index); index++) {
        const row = rows.get(index);
        if (passes(row, index)) yield row;
      }
    });
    return this.#derived(kept, this.style);
  }

  /** A table of what `change` makes of each row. */
  map<Result>(change: (row: Row, index: number) => Result): Table<Result> {
    checkFunction("map", change);
    const rows = this.#rows;
    const formats = this.style.columns ?? this.style.formats;
    return this.#derived({ ...rows, get: (index) => change(rows.get(index), index) }, { formats }, null);
  }

  /** A table of all that `change` gives for each row, where it may give an array or a table of several. */
  flatMap<Result>(change: (row: Row, index: number) => Result | readonly Result[] | Table<Result>): Table<Result> {
    checkFunction("flatMap", change);
    const parts = this.map(change);
    const rows = streamedRows(function* () {
      for (const part of parts) yield* Array.isArray(part) || part instanceof Table ? part : [part];
    });
    return this.#derived<Result>(rows, { formats: parts.style.formats }, null);
  }

  /** Calls `visit` with each row. */
  forEach(visit: (row: Row, index: number) => unknown): void {
    checkFunction("forEach", visit);
    for (let index = 0; this.#rows.has(index); index++) visit(this.#rows.get(index), index);
  }

  /** Folds the rows into one result, as for an array. */
  reduce(combine: (result: Row, row: Row, index: number) => Row): Row;
  reduce<Result>(combine: (result: Result, row: Row, index: number) => Result, initial: Result): Result;
  reduce(combine: (result: never, row: Row, index: number) => unknown, ...initial: unknown[]): unknown {
    checkFunction("reduce", combine);
    let index = initial.length > 0 ? 0 : 1;
    if (index === 1 && !this.#rows.has(0)) throw new SeicentoError("reduce() of an empty table needs an initial value");
    let result = index === 0 ? initial[0] : this.#rows.get(0);
    for (; this.#rows.has(index); index++) result = combine(result as never, this.#rows.get(index), index);
    return result;
  }

  /** The index of the first row that passes `test`, or that has the given column values; -1 if there is none. */
  findIndex(test: ((row: Row, index: number) => unknown) | RowPattern<Row>): number {
    const passes = typeof test === "function" ? test : this.#matcher(test);
    for (let index = 0; this.#rows.has(index); index++) if (passes(this.#rows.get(index), index)) return index;
    return -1;
  }

  /** Whether any row passes `test`, or has the given column values. */
  some(test: ((row: Row, index: number) => unknown) | RowPattern<Row>): boolean {
    return this.findIndex(test) >= 0;
  }

  /** Whether every row passes `test`, or has the given column values. */
  every(test: ((row: Row, index: number) => unknown) | RowPattern<Row>): boolean {
    const passes = typeof test === "function" ? test : this.#matcher(test);
    return !this.some((row, index) => !passes(row, index));
  }

  /** The rows ordered by a column or a computed key. Equal rows keep their order, and missing keys go last. */
  sortBy(key: keyof Row | ((row: Row) => unknown), order: "asc" | "desc" = "asc"): Table<Row> {
    if (order !== "asc" && order !== "desc") throw new SeicentoError('The order of a sort is "asc" or "desc"');
    const keyOf = this.#reader(key);
    const sign = order === "asc" ? 1 : -1;
    const sorted = arrayRows(() =>
      Array.from(this, (row) => ({ row, key: keyOf(row) ?? null }))
        .sort((a, b) => Number(a.key === null) - Number(b.key === null) || sign * compare(a.key, b.key))
        .map((entry) => entry.row),
    );
    return this.#derived(sorted, this.style);
  }

  /** Only the named columns, in that order. */
  select<Name extends keyof Row & string>(...names: (Name | Name[])[]): Table<Pick<Row, Name>> {
    const chosen = names.flat() as Name[];
    const columns = chosen.map((name) => this.#column(name));
    const picked = this.map((row) => Object.fromEntries(chosen.map((name) => [name, row[name]])) as Pick<Row, Name>);
    return this.#derived(picked.#rows, { ...this.style, columns });
  }

  /** How many rows share each value of a column or computed key, commonest first. */
  countBy<Name extends keyof Row>(key: Name): Table<{ key: Row[Name]; count: number }>;
  countBy<Key>(key: (row: Row) => Key): Table<{ key: Key; count: number }>;
  countBy(key: keyof Row | ((row: Row) => unknown)): unknown {
    const keyOf = this.#reader(key);
    const groups = arrayRows(() => {
      const counts = new Map<unknown, number>();
      for (const value of this.map(keyOf)) counts.set(value, (counts.get(value) ?? 0) + 1);
      return Array.from(counts, ([value, count]) => ({ key: value, count }));
    });
    const format = typeof key === "string" ? this.#column(key).format : undefined;
    const columns = [{ name: "key", format }, { name: "count" }];
    return this.#derived(groups, { columns }, null).sortBy("count", "desc");
  }

  /** The rows that share each value of a column or computed key, in the order in which the values first appear. */
  groupBy<Name extends keyof Row>(key: Name): Table<{ key: Row[Name]; count: number; rows: Table<Row> }>;
  groupBy<Key>(key: (row: Row) => Key): Table<{ key: Key; count: number; rows: Table<Row> }>;
  groupBy(key: keyof Row | ((row: Row) => unknown)): unknown {
    const keyOf = this.#reader(key);
    const style = { ...this.style, notes: undefined };
    const groups = arrayRows(() => {
      const members = new Map<unknown, Row[]>();
      for (const row of this) cached(members, keyOf(row), () => []).push(row);
      return Array.from(members, ([value, rows]) => ({
        key: value,
        count: rows.length,
        rows: new Table(arrayRows(rows), style),
      }));
    });
    const format = typeof key === "string" ? this.#column(key).format : undefined;
    const columns = [{ name: "key", format }, { name: "count" }, { name: "rows" }];
    return this.#derived(groups, { columns, noun: "group" }, null);
  }

  /** The rows from `start` up to `end`, as for an array. */
  slice(start = 0, end = Infinity): Table<Row> {
    const [from, to] = [toNumber("slice", start), toNumber("slice", end)];
    const resolve = (index: number): number => Math.trunc(index < 0 ? Math.max(0, index + this.length) : index);
    const first = lazy(() => resolve(from));
    const length = (): number => {
      const last = resolve(to);
      return Math.max(0, (last > 0 && !this.#rows.has(last - 1) ? this.length : last) - first());
    };
    return this.#derived(
      indexedRows(length, (index) => this.#rows.get(first() + index)),
      this.style,
    );
  }

  /** Every row, in an array. */
  toArray(): Row[] {
    return [...this];
  }

  /** The table as CSV with a heading line. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
  toCSV(): string {
    return toCsv(this.columns, this);
  }

  #derived<Result>(rows: Rows<Result>, style: TableStyle, origin = this.#origin): Table<Result> {
    const derived = new Table(rows, style);
    derived.#origin = origin;
    return derived;
  }

  #column(name: string): Column {
    if (!isConvertible(name)) throw new SeicentoError(`A column is named by a string, not ${describeArgument(name)}`);
    const columns = this.columns;
    const column = columns.find((candidate) => candidate.name === name);
    const first = column ? undefined : this.at(0);
    if (column || first === undefined || (isRecord(first) && name in first)) return { name, format: column?.format };
    const names = columns.map((candidate) => candidate.name);
    const problem = visible(`The table has no column ${name}; it has ${names.join(", ")}.`);
    throw new SeicentoError(problem + didYouMean(String(name), names));
  }

  /** It does not mention `Row`, so that any table is a `Table<unknown>`. */
  #reader(key: PropertyKey | ((row: never) => unknown)): (row: unknown) => unknown {
    if (typeof key === "function") return (row) => key(row as never);
    this.#column(typeof key === "object" ? key : String(key));
    return (row) => (row as Record<PropertyKey, unknown>)[key];
  }

  #matcher(pattern: unknown): (row: unknown) => boolean {
    if (!isRecord(pattern)) throw new SeicentoError('Give a function or column values, as in { name: "main" }');
    if (types.isRegExp(pattern))
      warn(
        `A regular expression by itself selects every row. Name its column, as in { name: ${visible(String(pattern))} }.`,
      );
    const wanted = Object.entries(pattern).map(([name, value]) => ({ column: this.#column(name), value }));
    return (row) =>
      wanted.every(({ column, value }) => cellMatches((row as Record<string, unknown>)[column.name], value, column));
  }
}

/** Makes a table from objects, whose properties become its columns, or from plain values. */
export function table<Row>(rows: Iterable<Row>): Table<Row> {
  if (rows instanceof Table) return rows;
  if (typeof rows?.[Symbol.iterator] !== "function")
    throw new SeicentoError("table() needs an array or other iterable of rows");
  return new Table(arrayRows([...rows]));
}
