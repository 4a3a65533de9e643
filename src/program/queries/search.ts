import { decodeUnsigned } from "../../bytes/integers.js";
import type { Column } from "../../collections/columns.js";
import { Regex } from "../../collections/regex.js";
import { streamedRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { clp64le } from "../../ctypes/roots.js";
import { Domain } from "../../domain/domain.js";
import { asDomain, domainIn, type DomainOrFile } from "../../domain/subject.js";
import { asValue, type Value } from "../../domain/value.js";
import type { AddressSpace, Range } from "../../memory/address-space.js";
import { bytesPattern, wordPattern, type Pattern } from "../../memory/patterns.js";
import { memoryIn } from "../../memory/pieces.js";
import { readPrefix } from "../../memory/reading.js";
import { scanRegex } from "../../memory/regex-scan.js";
import { passingReader, scan, type ScanBounds } from "../../memory/scan.js";
import { toAddress, toCount } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import type { Integer } from "../../support/numbers.js";
import { checkOptions } from "../../support/options.js";
import { decodeText, encodeText, plural } from "../../support/text.js";
import { Process } from "../process.js";
import { addressOf, describer } from "./what-is.js";

const USUAL_LIMIT = 100_000;
const TEXT_AFTER_MATCH = 40;
const LONGEST_TEXT = 256;

/** Which part of memory to search. A mapping or a module will do as one, since it has a `start` and an `end`. */
export interface FindOptions {
  readonly start?: Integer;
  /** The address just past the last to search. */
  readonly end?: Integer;
  /** Matches start at a multiple of this. By default it is 1, or for pointers their alignment. */
  readonly align?: number;
  /** The most matches to find; 100,000 by default. */
  readonly limit?: number;
}

/** One place where a search found what it was looking for. */
export interface Match {
  readonly address: bigint;
  /** What the address is in, as `whatIs` describes it. */
  readonly where: string;
}

/** Gives as many of `length` bytes at a match as can be read. They are good until the next call. */
type Reader = (length: number) => Uint8Array;

interface Search<Extra> {
  readonly caller: string;
  readonly pattern: Pattern | Regex;
  readonly align: number;
  readonly columns: readonly Column[];
  extra(read: Reader, length: number, address: bigint): Extra;
}

function* matchesOf(
  memory: AddressSpace,
  pattern: Pattern | Regex,
  bounds: ScanBounds,
  skip: (length: bigint) => void,
): Generator<Range> {
  if (pattern instanceof Regex) {
    for (const match of scanRegex(memory, pattern, bounds, skip))
      if (match.start % BigInt(bounds.align) === 0n) yield match;
  } else {
    const length = BigInt(pattern.length);
    for (const start of scan(memory, pattern, bounds, skip)) yield { start, length };
  }
}

/** Saying which block of a core's heap holds an address takes longer than the search did. */
function mayNeedHeapWalk(domain: Domain, address: bigint): boolean {
  return domain instanceof Process && domain.target.moment === undefined && !domain.moduleAt(address);
}

const DESCRIBE = Symbol("describe");

type LazyRow = { where: string; [DESCRIBE](): string };

// Every row shares these. With functions of its own, each would have a shape of its own, which V8 is slow to make.
const LAZY_WHERE = {
  get(this: LazyRow): string {
    return this[DESCRIBE]();
  },
  enumerable: true,
};
const SHOWN_PLAINLY = {
  value(this: LazyRow): object {
    return { ...this };
  },
};

/** Adds a `where` that is worked out when it is first read, but shows as plain data. */
function withLazyWhere<Row extends object>(row: Row, describe: () => string): Row & { where: string } {
  Object.defineProperty(row, "where", LAZY_WHERE);
  Object.defineProperty(row, DESCRIBE, { value: lazy(describe) });
  return Object.defineProperty(row, Symbol.for("nodejs.util.inspect.custom"), SHOWN_PLAINLY) as Row & LazyRow;
}

function search<Extra>(domain: Domain, how: Search<Extra>, options: FindOptions): Table<Match & Extra> {
  const isExtent = typeof options?.start === "bigint" && "path" in options;
  if (!isExtent) checkOptions(how.caller, options, ["start", "end", "align", "limit"]);
  if (typeof domain.memory.ranges !== "function")
    throw new SeicentoError(`${how.caller}() needs memory with a ranges() method, to know where to look`);
  const bounds = {
    start: toAddress(options.start ?? 0),
    end: options.end === undefined || options.end === 1n << 64n ? 1n << 64n : toAddress(options.end),
    align: toCount(options.align ?? how.align, "alignment"),
  };
  if (bounds.align === 0) throw new SeicentoError("The alignment must be at least 1");
  if (bounds.end < bounds.start) throw new SeicentoError("The end of a search must not be before its start");
  const limit = options.limit === Infinity ? Infinity : toCount(options.limit ?? USUAL_LIMIT, "limit");

  let [skipped, isCut] = [0n, false];
  const matches = streamedRows(function* () {
    let count = 0;
    skipped = 0n;
    for (const match of matchesOf(domain.memory, how.pattern, bounds, (length) => (skipped += length))) {
      if ((isCut = count++ === limit)) return;
      yield match;
    }
  });
  const describe = describer(domain);
  const readInPassing = passingReader(domain);
  const get = (index: number): Match & Extra => {
    const { start: address, length } = matches.get(index);
    const isInCoreData = mayNeedHeapWalk(domain, address);
    const read = (count: number): Uint8Array =>
      (isInCoreData && readInPassing(address, count)) || readPrefix(domain.memory, address, count);
    const row = { address, ...how.extra(read, Number(length), address) };
    const where = (): string => describe(address).description;
    return isInCoreData ? withLazyWhere(row, where) : { ...row, where: where() };
  };
  const notes = (): string[] => [
    ...(isCut ? [`Stopped at ${plural(limit, "match", "matches")}; raise { limit } or narrow { start, end }.`] : []),
    ...(skipped ? [`${plural(skipped, "byte")} could not be read, and went unsearched.`] : []),
  ];
  const columns = [{ name: "address" }, ...how.columns, { name: "where" }];
  return new Table({ ...matches, get }, { noun: "match", columns, notes });
}

function bytesFrom(bytes: Uint8Array | readonly number[] | string): Uint8Array {
  const digits = typeof bytes === "string" ? bytes.replace(/\s/g, "") : "";
  if (/^([\da-f]{2})+$/i.test(digits)) return Buffer.from(digits, "hex");
  const isList = bytes instanceof Uint8Array || (Array.isArray(bytes) && bytes.every((byte) => byte === (byte & 0xff)));
  if (isList && bytes.length > 0) return Uint8Array.from(bytes as readonly number[]);
  throw new SeicentoError(
    'findBytes() needs one or more bytes, as in [0x7f, 0x45] or "7f 45"; for text, use findString()',
  );
}

/** Every place in a domain's memory that holds `bytes`, which may be given in hex, as in `"de ad be ef"`. */
export function findBytes(
  subject: DomainOrFile,
  bytes: Uint8Array | readonly number[] | string,
  options: FindOptions = {},
): Table<Match> {
  const domain = domainIn("findBytes", subject);
  const pattern = bytesPattern(bytesFrom(bytes));
  return search(domain, { caller: "findBytes", pattern, align: 1, columns: [], extra: () => ({}) }, options);
}

/** Every place in a domain's memory that holds `text` in UTF-8, with how the text there goes on. */
export function findString(
  subject: DomainOrFile,
  text: string,
  options: FindOptions = {},
): Table<Match & { text: string }> {
  const domain = domainIn("findString", subject);
  if (typeof text !== "string" || !text) throw new SeicentoError("findString() needs some text to look for");
  const pattern = bytesPattern(encodeText(text));
  const extra = (read: Reader): { text: string } => {
    const bytes = read(pattern.length + TEXT_AFTER_MATCH);
    const end = bytes.indexOf(0, pattern.length);
    return { text: decodeText(end < 0 ? bytes : bytes.subarray(0, end)) };
  };
  return search(domain, { caller: "findString", pattern, align: 1, columns: [{ name: "text" }], extra }, options);
}

/** Every match of a regular expression in the bytes of a domain or an address space, without overlaps. */
export function findRegex(
  subject: DomainOrFile | AddressSpace,
  pattern: string | RegExp | Regex,
  options: FindOptions = {},
): Table<Match & { length: number; text: string }> {
  const domain = asDomain(subject) ?? new Domain(clp64le, memoryIn("findRegex", subject));
  const regex = pattern instanceof Regex ? pattern : new Regex(pattern);
  if (regex.matches(new Uint8Array(0)))
    throw new SeicentoError("findRegex() needs a pattern that takes at least one byte; try + in place of *");
  const extra = (read: Reader, length: number): { length: number; text: string } => ({
    length,
    text: decodeText(read(Math.min(length, LONGEST_TEXT))),
  });
  const columns = [{ name: "length" }, { name: "text" }];
  return search(domain, { caller: "findRegex", pattern: regex, align: 1, columns, extra }, options);
}

/** Every word in a domain's memory that points to an address, or anywhere into a value or what a pointer points to. */
export function findPointers(
  subject: DomainOrFile,
  target: Integer | Value,
  options: FindOptions = {},
): Table<Match & { pointer: bigint }> {
  const domain = domainIn("findPointers", subject);
  const { pointerSize, littleEndian } = domain.abi;
  const lowest = addressOf("findPointers", target);
  const type = asValue(target)?.type.resolved;
  const object = type?.kind === "pointer" ? type.target : type?.kind === "int" ? null : type;
  const highest = lowest + BigInt((object?.knownSize || 1) - 1);
  const pattern = wordPattern(lowest, highest, pointerSize, littleEndian);
  const extra = (read: Reader, _: number, address: bigint): { pointer: bigint } => {
    const bytes = read(pointerSize);
    // If a live target has unmapped it since, this says so.
    const whole = bytes.length === pointerSize ? bytes : domain.memory.read(address, pointerSize);
    return { pointer: decodeUnsigned(whole, littleEndian) };
  };
  const columns = [{ name: "pointer" }];
  return search(domain, { caller: "findPointers", pattern, align: pointerSize, columns, extra }, options);
}
