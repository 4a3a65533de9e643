import type { ByteSource } from "../bytes/source.js";
import type { Column } from "../collections/columns.js";
import { indexedRows } from "../collections/rows.js";
import { Table } from "../collections/table.js";
import { clp64be, clp64le } from "../ctypes/roots.js";
import { names } from "../domain/names/names.js";
import type { Domain } from "../domain/domain.js";
import { FileDomain } from "../domain/file-domain.js";
import type { Value } from "../domain/value.js";
import { notConstructible } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { checkOptions } from "../support/options.js";
import { plural, visible } from "../support/text.js";
import { openRecordFile, RecordFile } from "./record-file.js";

const RECORDS_SAMPLED = 32;

/** One system's way of storing a kind of record. */
export interface LogLayout<Row> {
  /** What the `layout` option calls it. */
  readonly name: string;
  readonly title: string;
  readonly type: string;
  readonly size: number;
  readonly declarations: string;
  /** 0 if the record cannot be in this layout and byte order; otherwise 1 or more, for how usual it looks. */
  likeness(record: Value, littleEndian: boolean): number;
  decode(record: Value): Omit<Row, "value">;
}

/** A kind of file whose records all have one size. */
interface LogFormat<Row> {
  readonly caller: string;
  readonly noun: string;
  readonly columns: readonly Column[];
  readonly layouts: readonly LogLayout<Row>[];
}

/** How to read a file that has no magic number. What is left out is worked out from its records. */
export interface LogOptions<Layout extends string> {
  readonly layout?: Layout;
  readonly littleEndian?: boolean;
}

interface Reading<Row> {
  readonly layout: LogLayout<Row>;
  readonly littleEndian: boolean;
  readonly domain: Domain;
  readonly count: number;
}

/** A file of accounting or login records. */
export class RecordLog<Row> extends RecordFile {
  /** The layout of its records, as the `layout` option names it. */
  readonly layout: string;
  /** The file's byte order. */
  readonly littleEndian: boolean;
  /** Every whole record, in the file's order. */
  readonly records: Table<Row>;
  readonly #warnings: string[] = [];

  /** @internal */
  constructor(source: ByteSource, format: LogFormat<Row>, reading: Reading<Row>) {
    if (!reading?.layout) throw notConstructible("RecordLog", "openAccounting() or openLogins()");
    const { noun, columns } = format;
    const { layout, littleEndian, domain, count } = reading;
    super(source.name, `${layout.title}, ${littleEndian ? "little" : "big"}-endian`, domain);
    this.layout = layout.name;
    this.littleEndian = littleEndian;
    const type = domain.type(layout.type);
    const row = (index: number): Row => {
      const value = domain.at(index * layout.size, type);
      return Object.defineProperty(layout.decode(value), "value", { value }) as Row;
    };
    this.records = new Table(indexedRows(count, row), { columns, noun });
    const spare = source.size % layout.size;
    if (spare > 0)
      this.#warnings.push(
        `The file is cut off: the record at ${hex(source.size - spare)} has ${spare} of its ${layout.size} bytes`,
      );
  }

  override get warnings(): readonly string[] {
    return this.#warnings;
  }

  /** @internal */
  override get listing(): Table<unknown> {
    return this.records;
  }
}

function readAs<Row>(source: ByteSource, layout: LogLayout<Row>, littleEndian: boolean): Reading<Row> {
  const count = Math.floor(source.size / layout.size);
  const text = `${layout.declarations}\n${count ? `@0 ${layout.type} records[${count}];` : ""}`;
  const domain = new FileDomain(source, names(littleEndian ? clp64le : clp64be, text));
  return { layout, littleEndian, domain, count };
}

/** The mean likeness of the first records that are not blank; 0 if most cannot be right. */
function scoreOf<Row>({ layout, littleEndian, domain, count }: Reading<Row>, size: number): number {
  const scores = Array.from({ length: Math.min(count, RECORDS_SAMPLED) }, (_, index) =>
    domain.at(index * layout.size, layout.type),
  )
    .filter((record) => record.bytes().some(Boolean))
    .map((record) => layout.likeness(record, littleEndian));
  const fits = size % layout.size === 0 ? 0.25 : 0;
  if (scores.length === 0) return fits;
  if (scores.filter(Boolean).length * 2 <= scores.length) return 0;
  return scores.reduce((sum, score) => sum + score) / scores.length + fits;
}

/** Opens a file in whichever of a format's layouts and byte orders suits it best. */
export function openLog<Row>(format: LogFormat<Row>, path: string, options: LogOptions<string>): RecordLog<Row> {
  checkOptions(format.caller, options, ["layout", "littleEndian"]);
  const offer = format.layouts.map(({ name }) => `"${name}"`).join(" or ");
  const layouts = format.layouts.filter(({ name }) => name === (options.layout ?? name));
  const orders = [true, false].filter((order) => order === (options.littleEndian ?? order));
  if (layouts.length === 0) throw new SeicentoError(`The layout for ${format.caller}() is ${offer}`);
  if (orders.length === 0) throw new SeicentoError(`littleEndian for ${format.caller}() is true or false`);
  return openRecordFile(format.caller, path, (source) => {
    const [best] = layouts
      .flatMap((layout) => orders.map((order) => readAs(source, layout, order)))
      .map((reading) => ({ reading, score: scoreOf(reading, source.size) }))
      .sort((a, b) => b.score - a.score);
    const isTooShortToTell = layouts.every(({ size }) => source.size < size);
    if (best.score === 0 && !options.layout && !isTooShortToTell)
      throw new SeicentoError(
        `${visible(path)} (${plural(source.size, "byte")}) does not seem to hold ${format.noun}s; ` +
          `to read it anyway, give { layout, littleEndian }, where layout is ${offer}`,
      );
    return new RecordLog(source, format, best.reading);
  });
}

/** Whether a member is printable text padded with NULs. */
export function isPaddedText(record: Value, member: string): boolean {
  const bytes = record.field(member).bytes();
  const end = bytes.includes(0) ? bytes.indexOf(0) : bytes.length;
  return bytes.every((byte, index) => (index < end ? byte >= 0x20 && byte !== 0x7f : byte === 0));
}

/** Whether seconds since 1970 fall from 1985 to 2038. */
export function isUsualTime(seconds: number): boolean {
  return seconds >= 473_385_600 && seconds < 2 ** 31;
}

/** How many of `signs` hold. */
export function countTrue(...signs: boolean[]): number {
  return signs.filter(Boolean).length;
}
