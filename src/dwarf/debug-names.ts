// `.debug_names` (DWARF 5, section 6.1.1). Most linkers only join their inputs', so there may be an index for each unit.
import { Cursor, stringAt } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { readForm, readInitialLength, type Encoding } from "./forms.js";
import type { InfoSection } from "./info.js";
import { nestsVisibleNames, stringsNaming, type ListedKind, type NameTable } from "./name-table.js";
import { readUnitEnd } from "./unit-header.js";
import type { Unit } from "./unit.js";

/** `DW_IDX_*`. */
const IDX = { compile_unit: 1, type_unit: 2 } as const;
const SIGNATURE_SIZE = 8;
/** Real abbreviations have a few. The bound keeps a damaged one from making every entry slow. */
const MOST_ATTRIBUTES = 32;

/** The DJB hash of an identifier, whose case does not count. */
function hashOf(identifier: string): number {
  let hash = 5381;
  for (const letter of identifier.toLowerCase()) hash = (Math.imul(hash, 33) + letter.charCodeAt(0)) >>> 0;
  return hash;
}

/** One name index. Its parts are known by where they start. */
class Index {
  readonly units: number[] = [];
  /** From the augmentation string. What an unknown maker leaves out is not known, so its index is not used. */
  readonly maker: "LLVM" | "GDB" | null = null;
  readonly #cursor: Cursor;
  readonly #encoding: Encoding;
  readonly #bucketCount: number;
  readonly #nameCount: number;
  readonly #buckets: number;
  readonly #hashes: number;
  readonly #stringOffsets: number;
  readonly #entryOffsets: number;
  readonly #abbreviationsStart: number;
  readonly #entries: number;
  readonly #abbreviations = lazy(() => this.#readAbbreviations());
  readonly #allStringOffsets = lazy(() => {
    const cursor = this.#cursor.at(this.#stringOffsets);
    const offsets = new Float64Array(this.#nameCount);
    for (let index = 0; index < offsets.length; index++) offsets[index] = cursor.uint(this.#encoding.offsetSize);
    return offsets;
  });

  /** `cursor` is over all that follows the index's length. */
  constructor(cursor: Cursor, offsetSize: number) {
    const version = cursor.u16();
    if (version !== 5) throw new SeicentoError(`${cursor.what} is version ${version}; only 5 can be read`);
    cursor.skip(2);
    this.#cursor = cursor;
    this.#encoding = { version, offsetSize, addressSize: offsetSize };
    const [unitCount, localTypeCount, foreignTypeCount] = [cursor.u32(), cursor.u32(), cursor.u32()];
    this.#bucketCount = cursor.u32();
    this.#nameCount = cursor.u32();
    const abbreviationsSize = cursor.u32();
    const augmentation = stringAt(cursor.take(4 * Math.ceil(cursor.u32() / 4)), 0);
    if (augmentation.startsWith("GDB")) this.maker = "GDB";
    else if (augmentation.startsWith("LLVM") && this.#bucketCount > 0) this.maker = "LLVM";
    for (let count = 0; count < unitCount; count++) this.units.push(cursor.uint(offsetSize));
    cursor.skip(localTypeCount * offsetSize + foreignTypeCount * SIGNATURE_SIZE);
    this.#buckets = cursor.skip(4 * this.#bucketCount);
    this.#hashes = cursor.skip(this.#bucketCount > 0 ? 4 * this.#nameCount : 0);
    this.#stringOffsets = cursor.skip(offsetSize * this.#nameCount);
    this.#entryOffsets = cursor.skip(offsetSize * this.#nameCount);
    this.#abbreviationsStart = cursor.skip(abbreviationsSize);
    this.#entries = cursor.position;
  }

  /** The indexes of the names with this hash. Taking a few names too many does no harm. */
  namesHashedTo(hash: number): number[] {
    const { view, littleEndian } = this.#cursor;
    const bucket = hash % this.#bucketCount;
    const found: number[] = [];
    const first = view.getUint32(this.#buckets + 4 * bucket, littleEndian) - 1;
    for (let index = first; index >= 0 && index < this.#nameCount; index++) {
      const other = view.getUint32(this.#hashes + 4 * index, littleEndian);
      if (other % this.#bucketCount !== bucket) break;
      if (other === hash) found.push(index);
    }
    return found;
  }

  /** The indexes of the names at these offsets in `.debug_str`. */
  namesAt(offsets: readonly number[]): number[] {
    return offsets.map((offset) => this.#allStringOffsets().indexOf(offset)).filter((index) => index >= 0);
  }

  /** Adds the unit of each of a name's entries to `starts`. Gives false if one is in a type unit. */
  addUnitsOf(name: number, starts: Set<number>): boolean {
    const { offsetSize } = this.#encoding;
    const offset = this.#cursor.at(this.#entryOffsets + name * offsetSize).uint(offsetSize);
    const cursor = this.#cursor.at(this.#entries + offset);
    for (let code = cursor.uleb(); code !== 0; code = cursor.uleb()) {
      let unit = 0;
      for (const [attribute, form] of this.#abbreviations().get(code) ?? this.#fail("a missing abbreviation")) {
        const value = readForm(cursor, form, this.#encoding);
        if (attribute === IDX.type_unit) return false;
        if (attribute === IDX.compile_unit) unit = Number(value);
      }
      starts.add(this.units[unit] ?? this.#fail("a unit that is not in its list"));
    }
    return true;
  }

  #readAbbreviations(): Map<number, [attribute: number, form: number][]> {
    const abbreviations = new Map<number, [number, number][]>();
    const cursor = this.#cursor.at(this.#abbreviationsStart);
    for (let code = cursor.uleb(); code !== 0; code = cursor.uleb()) {
      cursor.uleb(); // the tag
      const attributes: [number, number][] = [];
      for (let attribute = cursor.uleb(), form = cursor.uleb(); attribute || form;) {
        if (attributes.push([attribute, form]) > MOST_ATTRIBUTES) this.#fail("an abbreviation that does not end");
        [attribute, form] = [cursor.uleb(), cursor.uleb()];
      }
      abbreviations.set(code, attributes);
    }
    return abbreviations;
  }

  #fail(what: string): never {
    throw new SeicentoError(`${this.#cursor.what} is damaged: it uses ${what}`);
  }
}

/** All the name indexes of a file. */
export class DebugNames implements NameTable {
  readonly #info: InfoSection;
  readonly #indexes: Index[] = [];
  readonly #byUnit = new Map<number, Index>();
  readonly #ends = new Map<number, number>();

  constructor(info: InfoSection) {
    this.#info = info;
    for (const section = info.file.cursor("names"); section.remaining > 0;) {
      const { length, offsetSize } = readInitialLength(section);
      // A linker may pad between its inputs.
      if (length === 0) continue;
      const index = new Index(new Cursor(section.take(length), section.littleEndian, section.what), offsetSize);
      if (!index.maker) continue;
      this.#indexes.push(index);
      for (const start of index.units) this.#byUnit.set(start, index);
    }
  }

  get unitCount(): number {
    return this.#byUnit.size;
  }

  unitsWith(identifier: string): number[] | null {
    const hash = hashOf(identifier);
    // Against the specification, gdb before version 15 lists qualified names.
    const qualified = lazy(() => stringsNaming(this.#info.file.cursor("str").bytes, identifier));
    const starts = new Set<number>();
    for (const index of this.#indexes) {
      if (index.maker === "GDB" && !qualified()) return null;
      const names = index.maker === "GDB" ? index.namesAt(qualified()!) : index.namesHashedTo(hash);
      if (!names.every((name) => index.addUnitsOf(name, starts))) return null;
    }
    return [...starts];
  }

  coveredTo(start: number): number | null {
    if (!this.#byUnit.has(start)) return null;
    return cached(this.#ends, start, () => readUnitEnd(this.#info.source, start, this.#info.file.littleEndian));
  }

  /** LLVM lists no enumerators, nor variables that were optimised away. gdb lists a skeleton whose split file it lacked. */
  mayOmit(kind: ListedKind, unit: Unit): boolean {
    const maker = this.#byUnit.get((unit.skeleton ?? unit).header.start)?.maker;
    if (maker !== "GDB") return kind === "symbols";
    return unit.skeleton !== null || (kind === "symbols" && nestsVisibleNames(unit));
  }
}
