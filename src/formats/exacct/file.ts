import { streamedRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { notConstructible } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { Catalog, matcher, type Tag } from "./catalog.js";
import { IDS } from "./constants.js";
import { encode, objectsIn, objectType, type ExacctObject, type Group } from "./objects.js";
import { columnsOf, rowOf, summarise, type ExacctRow } from "./rows.js";
import type { Store } from "./store.js";

/** What `next` and `previous` learn of a record without reading it all. */
export interface RecordHead {
  /** `EO_ITEM`, `EO_GROUP` or `EO_NONE`. */
  readonly type: number;
  readonly catalog: Catalog;
}

/** An open exacct file. Iterating gives every whole record, and does not move the position. */
export class ExacctFile implements Iterable<ExacctObject> {
  readonly path: string;
  /** The group that starts the file, which is not a record; null with `EO_NO_VALID_HDR`. */
  readonly header: Group | null;
  /** @internal */
  readonly access: { readonly reads: boolean; readonly writes: boolean };
  readonly #store: Store;
  /** The number of the first object that is a record. */
  readonly #first: number;
  #position: number;
  /** Whether the record at the position has been looked at, so that `next` moves past it. */
  #isPeeked = false;

  /** @internal */
  constructor(
    path: string,
    store: Store,
    header: Group | null,
    how: { reads: boolean; writes: boolean; atEnd: boolean },
  ) {
    if (typeof how?.reads !== "boolean") throw notConstructible("ExacctFile", "exacct.open()");
    [this.path, this.#store, this.header, this.access] = [path, store, header, how];
    this.#first = header ? 1 : 0;
    this.#position = how.atEnd ? store.count() : this.#first;
  }

  /** Who wrote the file, or null if it does not say. */
  creator(): string | null {
    return this.#headerText(IDS.EXD_CREATOR);
  }

  /** The host it was written on, or null if it does not say. */
  hostname(): string | null {
    return this.#headerText(IDS.EXD_HOSTNAME);
  }

  /** Says so if the file is cut off, or stops making sense before its end. */
  get warnings(): string[] {
    const damage = this.#store.damage();
    return damage ? [`In ${this.#store.name}, ${damage}.`] : [];
  }

  /** Looks at the next record, which `get` would then read; called again, it moves on. Null at the end. */
  next(): RecordHead | null {
    this.#checkReadable();
    if (this.#isPeeked) this.#position++;
    return this.#peek();
  }

  /** Steps back one record and looks at it. Null at the start. */
  previous(): RecordHead | null {
    this.#checkReadable();
    this.#isPeeked = false;
    if (this.#position === this.#first) return null;
    this.#position--;
    return this.#peek();
  }

  /** Reads the record at the position and moves past it, even if it proves damaged. Null at the end. */
  get(): ExacctObject | null {
    this.#checkReadable();
    this.#isPeeked = false;
    return this.#store.has(this.#position) ? this.#store.object(this.#position++) : null;
  }

  /** Appends all of the objects or, if it throws, none. The position moves to the end. */
  write(...objects: (ExacctObject | Iterable<ExacctObject>)[]): true {
    if (!this.access.writes)
      throw new SeicentoError(`${this.#store.name} is open only for reading; open it with exacct.O_RDWR to append`);
    this.#store.append(encode(objectsIn("write", objects), false));
    [this.#position, this.#isPeeked] = [this.#store.count(), false];
    return true;
  }

  /** Every whole record. */
  get records(): Table<ExacctObject> {
    this.#checkReadable();
    const [store, first] = [this.#store, this.#first];
    const rows = {
      count: () => store.count() - first,
      has: (index: number) => store.has(first + index),
      get: (index: number) => store.object(first + index),
    };
    const columns = [
      { name: "offset" },
      { name: "kind" },
      { name: "size" },
      { name: "value", read: (row: unknown) => summarise(row as ExacctObject) },
    ];
    return new Table(rows, { columns, noun: "record", notes: () => this.warnings });
  }

  /** The records of one kind, as in "group_proc", "EXD_GROUP_PROC" or a tag, with a column for each item. */
  table(kind: Tag): Table<ExacctRow> {
    this.#checkReadable();
    const [store, first, matches] = [this.#store, this.#first, matcher(kind)];
    const found = streamedRows(function* () {
      for (let index = first; store.has(index); index++) if (matches(new Catalog(store.tags[index]))) yield index;
    });
    const rows = { ...found, get: (index: number) => rowOf(store.object(found.get(index))) };
    const columns = lazy(() => columnsOf(new Table(rows)));
    return new Table(rows, {
      get columns() {
        return columns();
      },
      noun: "record",
      notes: () => this.warnings,
    });
  }

  /** @internal The tag of every record. */
  *tags(): Generator<number> {
    for (let index = this.#first; this.#store.has(index); index++) yield this.#store.tags[index];
  }

  [Symbol.iterator](): Iterator<ExacctObject> {
    return this.records[Symbol.iterator]();
  }

  /** Lets go of the file. Objects already read stay usable. */
  close(): void {
    this.#store.close();
  }

  #peek(): RecordHead | null {
    this.#isPeeked = this.#store.has(this.#position);
    if (!this.#isPeeked) return null;
    const catalog = new Catalog(this.#store.tags[this.#position]);
    return { type: objectType(catalog), catalog };
  }

  #headerText(id: number): string | null {
    const value = this.header?.find(id)?.value;
    return typeof value === "string" ? value : null;
  }

  #checkReadable(): void {
    if (!this.access.reads)
      throw new SeicentoError(`${this.#store.name} is open only for writing; open it with exacct.O_RDWR to read too`);
  }
}
