// Finds the entries that can be looked up by name. The skimmer walks them, and asks here for the keys of new names.
import { stringAt, type Cursor } from "../../bytes/cursor.js";
import type { ByteSource } from "../../bytes/source.js";
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { AT, LANGUAGES } from "../constants.js";
import type { UnitHeader } from "../unit-header.js";
import { groupBitsOf, hashName } from "./name-keys.js";
import { BATCH_SIZE, KEYS_ADDRESS, OFFSETS_ADDRESS } from "./skimmer-abi.js";
import { Skimmer, type NameListener } from "./skimmer.js";

/** The memo covers no more of one string section than this, so that it has room for others. */
const MOST_REMEMBERED_BYTES = 2 ** 30;

/** A run's later units all end before the next multiple of this, so that threads agree on where runs start. */
const RUN_GRID = 2 ** 20;
/** A run is at most this share of the similar units before it, so that little is read in vain or too soon. */
const RUN_GROWTH = 1 / 4;

/**
 * The named entries of a run of units. Most units are scanned in runs, since any work in JavaScript for each would take
 * longer than the scan. It is plain data, so that another thread can make it. Offsets are from the start of the run.
 */
export interface RunNames {
  /** Where each unit starts in its section. */
  readonly starts: number[];
  /** Where the last ends. */
  readonly end: number;
  readonly isC: boolean;
  readonly keys: Int32Array;
  readonly offsets: Int32Array;
  /** The offsets of `imported_unit` entries, which only the last unit can have. */
  readonly imports: number[];
  /** Pairs of a role and an index into `keys`, for entries whose name is in another unit or file. Their keys are not set. */
  readonly unnamed: number[];
  /** In C, pairs of a role and an offset in `.debug_str`, for names that were new. They feed suggestions and completion. */
  readonly sharedWords: number[];
  /** The same for names that are not in `.debug_str`. */
  readonly otherWords: [role: number, name: string][];
}

/** What scanning the units of one section needs. A section that the file lacks is empty. */
export interface ScanSections {
  readonly info: ByteSource;
  readonly inTypes: boolean;
  /** Whether the file has `.debug_addr`, in which case a unit before version 5 may be a skeleton. */
  readonly hasAddresses: boolean;
  readonly abbreviations: Cursor;
  readonly strings: Uint8Array;
  readonly stringOffsets: Cursor;
}

function joined(batches: Int32Array[]): Int32Array {
  if (batches.length === 1) return batches[0];
  const all = new Int32Array((batches.length - 1) * BATCH_SIZE + batches.at(-1)!.length);
  batches.forEach((batch, index) => all.set(batch, index * BATCH_SIZE));
  return all;
}

/** One run's scan. */
class Scan implements NameListener {
  readonly imports: number[] = [];
  readonly unnamed: number[] = [];
  readonly sharedWords: number[] = [];
  readonly otherWords: [number, string][] = [];
  readonly #keys: Int32Array[] = [];
  readonly #offsets: Int32Array[] = [];
  /** How many names the batch has that is being filled. */
  #count = 0;
  #offsetsBase = 0;

  /** `seenInline` is null outside C, where no words are wanted. */
  constructor(
    readonly skimmer: Skimmer,
    readonly sections: ScanSections,
    readonly first: UnitHeader,
    readonly seenInline: Set<number> | null,
  ) {}

  /** Scans the skimmer's current unit. */
  addUnit(size: number, memoBase: number, memoLength: number): void {
    const { exports } = this.skimmer;
    const { version, offsetSize } = this.first;
    const { bytes } = this.sections.stringOffsets;
    const statedBase = bytes.length > 0 ? exports.rootNumber(AT.str_offsets_base) : -1;
    const base = (this.#offsetsBase = statedBase >= 0 ? statedBase : version === 5 ? 2 * offsetSize : 0);
    // A unit seldom uses more bytes of offsets than it has itself, and any others are fetched one by one.
    const count = Math.floor(Math.max(0, Math.min(size, bytes.length - base)) / offsetSize);
    const address = exports.beginNames(this.seenInline !== null, offsetSize, count, memoBase, memoLength);
    if (count > 0) this.skimmer.memory.set(bytes.subarray(base, base + count * offsetSize), address);
    while ((this.#count = exports.scanNames(this.#count)) === BATCH_SIZE) this.#takeBatch();
  }

  finish(starts: number[], end: number): RunNames {
    this.#takeBatch();
    const { imports, unnamed, sharedWords, otherWords } = this;
    const [keys, offsets] = [joined(this.#keys), joined(this.#offsets)];
    return { starts, end, isC: this.seenInline !== null, keys, offsets, imports, unnamed, sharedWords, otherWords };
  }

  keyOfSharedName(offset: number, role: number): number {
    if (this.seenInline) this.sharedWords.push(role, offset);
    return hashName(this.sections.strings, offset) | groupBitsOf(role);
  }

  keyOfInlineName(address: number, role: number): number {
    const { memory } = this.skimmer;
    const hash = hashName(memory, address);
    const seen = this.seenInline;
    if (seen && seen.size < seen.add((hash >> 2) ^ role).size) this.otherWords.push([role, stringAt(memory, address)]);
    return hash | groupBitsOf(role);
  }

  stringOffset(index: number): number {
    const { offsetSize } = this.first;
    return this.sections.stringOffsets.at(this.#offsetsBase + index * offsetSize).uint(offsetSize);
  }

  noteUnnamed(role: number, index: number): void {
    this.unnamed.push(role, this.#keys.length * BATCH_SIZE + index);
  }

  noteImport(offset: number): void {
    this.imports.push(offset);
  }

  #takeBatch(): void {
    this.#keys.push(this.skimmer.numbersAt(KEYS_ADDRESS, this.#count));
    this.#offsets.push(this.skimmer.numbersAt(OFFSETS_ADDRESS, this.#count));
    this.#count = 0;
  }
}

/** Scans runs of units, and reports a word only with the first run that has it. So no result may be thrown away. */
export class NameScanner {
  #seenInline = new Set<number>();
  /** Where each string section's numbers start in a skimmer's memo. C's come first, and then other languages'. */
  #memoBases = new WeakMap<Skimmer, WeakMap<Uint8Array, number>>();
  /** How many bytes have been scanned since a run last had to end early. */
  #streak = 0;
  #isBusy = false;

  /**
   * Scans the unit with this header, and perhaps some of those that follow it and end by `limit`. `isCByDefault` is asked
   * if it names no language. Only damage in that first unit is thrown.
   */
  scan(header: UnitHeader, limit: number, sections: ScanSections, isCByDefault: () => boolean): RunNames {
    const end = header.start + header.size;
    const isAlone = header.offsetSize !== 4 || (header.version < 5 && sections.hasAddresses);
    const gridLine = Math.ceil(end / RUN_GRID) * RUN_GRID;
    const reach = Math.min(limit, gridLine, header.start + Math.floor(this.#streak * RUN_GROWTH));
    const scanTo = (to: number): RunNames => this.#scanRun(header, to - header.start, sections, isCByDefault);
    if (isAlone || reach <= end) return scanTo(end);
    return attempt(
      () => scanTo(reach),
      () => scanTo(end),
    );
  }

  #scanRun(first: UnitHeader, size: number, sections: ScanSections, isCByDefault: () => boolean): RunNames {
    if (this.#isBusy) this.#forget();
    this.#isBusy = true;
    const memoLength = Math.min(sections.strings.length, MOST_REMEMBERED_BYTES);
    const skimmer = Skimmer.get(2 * memoLength);
    const { exports } = skimmer;
    skimmer.open(first, size, sections.info, sections.abbreviations);
    let language = exports.rootNumber(AT.language);
    const isC = language < 0 ? isCByDefault() : LANGUAGES.get(language) === "c";
    const memoBase = this.#memoBaseOf(skimmer, sections.strings, 2 * memoLength) + (isC ? 0 : memoLength);
    const scan = (skimmer.listener = new Scan(skimmer, sections, first, isC ? this.#seenInline : null));
    const starts: number[] = [];
    let end = first.start;
    for (let unitSize = first.size; unitSize > 0;) {
      scan.addUnit(unitSize, memoBase, memoLength);
      starts.push(end);
      end += unitSize;
      if (scan.imports.length > 0) break;
      unitSize = exports.openSimilarUnit(first.version, first.addressSize, sections.inTypes);
      language = unitSize > 0 ? exports.rootNumber(AT.language) : -1;
      if (language < 0 || (LANGUAGES.get(language) === "c") !== isC) break;
    }
    const names = scan.finish(starts, end);
    skimmer.close();
    const scanned = end - first.start;
    // After a run that used little of what was read, the next ones are shorter.
    this.#streak = scanned * 2 < size ? 2 * (scanned / RUN_GROWTH) : this.#streak + scanned;
    this.#isBusy = false;
    return names;
  }

  /** A scan that met damage or was interrupted may have been the only one to see some words. */
  #forget(): void {
    this.#seenInline = new Set();
    this.#memoBases = new WeakMap();
    this.#streak = 0;
  }

  #memoBaseOf(skimmer: Skimmer, strings: Uint8Array, length: number): number {
    const bases = cached(this.#memoBases, skimmer, () => new WeakMap<Uint8Array, number>());
    return cached(bases, strings, () => (skimmer.memoUsed += length) - length);
  }
}
