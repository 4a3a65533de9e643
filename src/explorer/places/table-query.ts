// Searches and sorts a table, and writes the TypeScript that does the same.
import { cellOf, cellText, type Column, isRecord } from "../../collections/columns.js";
import type { Table } from "../../collections/table.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { compare } from "../../support/numbers.js";
import type { Query } from "../messages.js";
import { between } from "../listing.js";
import { literal, noSuchPart, property, unicodeEscape } from "../place.js";

/** What a column's cells have turned out to be, as bits. */
const HOLDS = { nothing: 1, text: 2, hex: 4, decimal: 8, printable: 16, other: 32 };
const MOST_LISTED = 5000;

/** The rows that hold some text, and the columns in which it was found. */
interface Matches {
  readonly search: string;
  readonly indexes: readonly number[];
  readonly columns: ReadonlySet<number>;
}

function kindOf(cell: unknown, column: Column): number {
  if (typeof cell === "string") return HOLDS.text;
  if (cell === null || cell === undefined) return HOLDS.nothing;
  if (typeof cell === "bigint") return column.format === "decimal" ? HOLDS.decimal : HOLDS.hex;
  if (typeof cell === "number") return column.format === "hex" && Number.isInteger(cell) ? HOLDS.hex : HOLDS.decimal;
  if (typeof cell !== "object") return HOLDS.printable;
  const isPrinted = !Array.isArray(cell) && !(cell instanceof Uint8Array) && !(cell instanceof Date);
  return isPrinted && cell.toString && cell.toString !== Object.prototype.toString ? HOLDS.printable : HOLDS.other;
}

/** A pattern for `text` itself in either case. Anything that is not printable ASCII is spelled as an escape. */
function patternFor(text: string): RegExp {
  return new RegExp(text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&").replace(/[^ -~]/g, unicodeEscape), "i");
}

/** Finds the rows that a query asks for. It keeps the last result, since a table is scrolled far more than searched. */
export class TableQuery {
  readonly #table: Table<unknown>;
  readonly #shown: readonly Column[];
  readonly #searched: readonly Column[];
  readonly #mergesNames: boolean;
  readonly #kinds: number[];
  #matches: Matches | null = null;
  #order: { key: string; indexes: readonly number[] } | null = null;

  /** With `mergesNames`, the column called `name` shows each row's `demangled` where it has one. */
  constructor(table: Table<unknown>, columns: readonly Column[], mergesNames: boolean) {
    this.#table = table;
    this.#shown = columns;
    this.#mergesNames = mergesNames;
    this.#searched = mergesNames ? [...columns, { name: "demangled" }] : columns;
    this.#kinds = this.#searched.map(() => 0);
  }

  /** The indexes of the rows, in order; null if that is every row as it comes. */
  indexes({ search, sort }: Query): readonly number[] | null {
    const found = search ? this.#search(search).indexes : null;
    if (!sort) return found;
    const key = JSON.stringify([search, sort]);
    if (this.#order?.key !== key) {
      const indexes = found ?? between(0, this.#table.length, (index) => index);
      this.#order = { key, indexes: this.#sorted(indexes, this.#column(sort.column), sort.descending) };
    }
    return this.#order.indexes;
  }

  /** The code that gives those rows, where `table` gives them all. */
  code(table: string, { search, sort }: Query): string {
    let code = search ? `${table}.filter(${this.#filterCode(this.#search(search))})` : table;
    if (sort) {
      const column = this.#column(sort.column);
      const isPlain = !this.#isMerged(column) && this.#cellCode(column) !== "row";
      const merged = this.#isMerged(column) ? "row.demangled ?? row.name" : "row";
      code += `.sortBy(${isPlain ? literal(column.name) : `(row) => ${merged}`}${sort.descending ? ', "desc"' : ""})`;
    }
    return code;
  }

  #column(index: number): Column {
    if (index >= this.#shown.length) throw noSuchPart();
    return this.#shown[index];
  }

  #isMerged({ name }: Column): boolean {
    return this.#mergesNames && name === "name";
  }

  #search(search: string): Matches {
    const earlier = this.#matches;
    if (earlier?.search === search) return earlier;
    const pattern = patternFor(search);
    const columns = this.#searched;
    const kinds = this.#kinds;
    // Writing numbers out costs more than all the rest, and most searches could not match one.
    const skipped =
      HOLDS.nothing |
      (/^-?0?x?[\da-f]*$/i.test(search) ? 0 : HOLDS.hex) |
      (/^[-+\d.e]*$/i.test(search) ? 0 : HOLDS.decimal);
    // Most columns repeat a few words, so the last one that failed is not tried again.
    const failed: unknown[] = columns.map(() => undefined);
    const matched = new Set<number>();
    const indexes: number[] = [];

    function matches(row: unknown): boolean {
      let isFound = false;
      for (let at = 0; at < columns.length; at++) {
        const cell = cellOf(row, columns[at]);
        const kind = kindOf(cell, columns[at]);
        kinds[at] |= kind;
        if (isFound || kind & skipped || cell === failed[at]) continue;
        isFound = pattern.test(cellText(cell, columns[at]));
        if (isFound) matched.add(at);
        else failed[at] = cell;
      }
      return isFound;
    }

    // Each letter that is typed can only narrow the search.
    const narrowed = earlier && search.includes(earlier.search) ? earlier.indexes : null;
    const count = narrowed?.length ?? this.#table.length;
    for (let position = 0; position < count; position++) {
      const index = narrowed ? narrowed[position] : position;
      try {
        if (matches(this.#table.at(index))) indexes.push(index);
      } catch (error) {
        if (!(error instanceof SeicentoError)) throw error;
        // A filter that read this row would fail, so the code must list the rows instead.
        kinds.fill(HOLDS.other);
      }
    }
    return (this.#matches = { search, indexes, columns: matched });
  }

  /** The order of `Table.sortBy`: equal rows keep their places, and missing keys go last. */
  #sorted(indexes: readonly number[], column: Column, descending: boolean): number[] {
    const keyOf = (index: number): unknown => {
      const row = this.#table.at(index);
      const cell = (this.#isMerged(column) && (row as { demangled?: string }).demangled) || cellOf(row, column);
      const primitive = typeof cell === "object" && cell !== null ? cell.valueOf() : cell;
      // `<` would work these out again for every comparison.
      return typeof primitive === "object" && primitive !== null ? cellText(primitive, column) : (primitive ?? null);
    };
    const keys = indexes.map((index) =>
      attempt(
        () => keyOf(index),
        () => null,
      ),
    );
    const sign = descending ? -1 : 1;
    return between(0, keys.length, (position) => position)
      .sort((a, b) => Number(keys[a] === null) - Number(keys[b] === null) || sign * compare(keys[a], keys[b]))
      .map((position) => indexes[position]);
  }

  #cellCode({ name }: Column): string {
    const first = this.#table.at(0);
    return name === "value" && !(isRecord(first) && name in first) ? "row" : property("row", name);
  }

  /** The code for a cell's text, or null if its column is too mixed for that. */
  #textCode(at: number, pattern: RegExp): string | null {
    const column = this.#searched[at];
    const cell = this.#cellCode(column);
    const hasGaps = this.#kinds[at] & HOLDS.nothing;
    const kinds = this.#kinds[at] & ~HOLDS.nothing;
    if (column.read || kinds & HOLDS.other || (kinds & HOLDS.hex && kinds !== HOLDS.hex)) return null;
    if (kinds === HOLDS.hex) return hasGaps ? `${cell} == null ? "" : hex(${cell})` : `hex(${cell})`;
    const present = hasGaps && (pattern.test("null") || pattern.test("undefined")) ? `${cell} ?? ""` : cell;
    return kinds === HOLDS.text ? present : `String(${present})`;
  }

  #filterCode({ search, indexes, columns }: Matches): string {
    const pattern = patternFor(search);
    const ofText = between(0, this.#kinds.length, (at) => at).filter((at) => this.#kinds[at] & HOLDS.text);
    const texts = (columns.size > 0 ? [...columns].sort(compare) : ofText).map((at) => this.#textCode(at, pattern));
    if (texts.length > 0 && !texts.includes(null))
      return `(row) => ${texts.map((text) => `${pattern}.test(${text})`).join(" || ")}`;
    if (indexes.length > MOST_LISTED) throw new SeicentoError("This search cannot be written as code; narrow it");
    return `(_, index) => [${indexes.join(", ")}].includes(index)`;
  }
}
