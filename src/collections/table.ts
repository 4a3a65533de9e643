import { checkFunction, describeArgument, notConstructible, toNumber } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { lazy } from "../support/lazy.js";
import { compare } from "../support/numbers.js";
import { didYouMean } from "../support/suggest.js";
import { isConvertible, visible } from "../support/text.js";
import { columnNames, isRecord, type Column } from "./columns.js";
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

/** Rows that are decoded as they are needed. Every method leaves the table as it is. */
export class Table<Row> implements Iterable<Row> {
  readonly #rows: Rows<Row>;
  /** @internal */
  readonly style: TableStyle;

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
  find(test: ((row: Row, index: number) => unknown) | Partial<Row>): Row | undefined {
    return this.filter(test).at(0);
  }

  /** The rows that pass `test`, or that have the given column values. */
  filter(test: ((row: Row, index: number) => unknown) | Partial<Row>): Table<Row> {
    const passes = typeof test === "function" ? test : this.#matcher(test);
    const rows = this.#rows;
    const kept = streamedRows(function* () {
      for (let index = 0; rows.has(index); index++) {
        const row = rows.get(index);
        if (passes(row, index)) yield row;
      }
    });
    return new Table(kept, this.style);
  }

  /** A table of what `change` makes of each row. */
  map<Result>(change: (row: Row, index: number) => Result): Table<Result> {
    checkFunction("map", change);
    const rows = this.#rows;
    const formats = this.style.columns ?? this.style.formats;
    return new Table({ ...rows, get: (index) => change(rows.get(index), index) }, { formats });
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
    return new Table(sorted, this.style);
  }

  /** Only the named columns, in that order. */
  select<Name extends keyof Row & string>(...names: (Name | Name[])[]): Table<Pick<Row, Name>> {
    const chosen = names.flat() as Name[];
    const columns = chosen.map((name) => this.#column(name));
    const picked = this.map((row) => Object.fromEntries(chosen.map((name) => [name, row[name]])) as Pick<Row, Name>);
    return new Table(picked.#rows, { ...this.style, columns });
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
    return new Table(groups, { columns: [{ name: "key", format }, { name: "count" }] }).sortBy("count", "desc");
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
    return new Table(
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
    const wanted = Object.entries(pattern).map(([name, value]) => ({ read: this.#reader(name), value }));
    return (row) => wanted.every(({ read, value }) => read(row) === value);
  }
}

/** Makes a table from objects, whose properties become its columns, or from plain values. */
export function table<Row>(rows: Iterable<Row>): Table<Row> {
  if (rows instanceof Table) return rows;
  if (typeof rows?.[Symbol.iterator] !== "function")
    throw new SeicentoError("table() needs an array or other iterable of rows");
  return new Table(arrayRows([...rows]));
}
