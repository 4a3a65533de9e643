// `.gdb_index`, as gdb, gold and lld write it. The gdb manual describes it, under "Index Section Format".
import { Cursor } from "../bytes/cursor.js";
import type { ByteSource } from "../bytes/source.js";
import { SeicentoError } from "../support/errors.js";
import { nestsVisibleNames, stringsNaming, type ListedKind, type NameTable } from "./name-table.js";
import type { Unit } from "./unit.js";

/** Earlier versions do not say what kind of thing a name is. */
const VERSIONS = { oldest: 7, firstOfGdb: 8, withShortcuts: 9, newest: 9 } as const;
const UNIT_SIZE = 16;
const SLOT_SIZE = 8;
const UNIT_INDEX_MASK = 0xffffff;
const KIND_BITS: Record<ListedKind, number> = { types: 1, symbols: 2 };
/** What a symbol of each kind shows to be listed. gold gives no kind when it has read the whole unit itself. */
const COVERAGE = [3, KIND_BITS.types, KIND_BITS.symbols, KIND_BITS.symbols, 0, 0, 0, 0];

/** The table. It is little-endian on every machine. */
export class GdbIndex implements NameTable {
  readonly unitCount: number;
  readonly #isFromGdb: boolean;
  readonly #pool: Cursor;
  readonly #starts: number[] = [];
  readonly #units = new Map<number, { end: number; kinds: number }>();
  /** For each symbol, where in the pool its name and its list of units are. */
  readonly #names: Uint32Array;
  readonly #lists: Uint32Array;
  /** Where the pool's strings start, after its lists. */
  #firstName = Infinity;

  private constructor(section: Cursor, version: number) {
    const [units, typeUnits, , symbols, symbolsEnd] = Array.from({ length: 5 }, () => section.u32());
    const pool = version >= VERSIONS.withShortcuts ? section.u32() : symbolsEnd;
    const part = (start: number, end: number): Cursor =>
      new Cursor(section.at(start).take(end - start), true, section.what);
    const slots = part(symbols, symbolsEnd);
    this.#isFromGdb = version >= VERSIONS.firstOfGdb;
    this.#pool = part(pool, section.bytes.length);
    this.#names = new Uint32Array(Math.floor(slots.remaining / SLOT_SIZE));
    this.#lists = new Uint32Array(this.#names.length);
    const kinds = this.#readSymbols(slots.view, Math.floor(part(units, typeUnits).remaining / UNIT_SIZE));
    this.unitCount = kinds.length;
    const list = section.at(units);
    for (const kind of kinds) {
      const start = list.uint(8);
      this.#starts.push(start);
      this.#units.set(start, { end: start + list.uint(8), kinds: kind });
    }
  }

  /** Null for a version that is of no use. */
  static read(source: ByteSource): GdbIndex | null {
    const section = new Cursor(source.read(0, source.size), true, source.name);
    const version = section.u32();
    return version < VERSIONS.oldest || version > VERSIONS.newest ? null : new GdbIndex(section, version);
  }

  unitsWith(identifier: string): number[] | null {
    const names = stringsNaming(this.#pool.bytes.subarray(this.#firstName), identifier);
    const starts: number[] = [];
    for (const name of names ?? []) {
      const slot = this.#names.indexOf(this.#firstName + name);
      if (slot < 0) continue;
      const list = this.#pool.at(this.#lists[slot]);
      for (let count = list.u32(); count > 0; count--) {
        const index = list.u32() & UNIT_INDEX_MASK;
        // A type unit may be in the split file of any skeleton.
        if (index >= this.unitCount) return null;
        starts.push(this.#starts[index]);
      }
    }
    return names && starts;
  }

  /** A linker lists every unit, but has names only for those that were compiled with a table of their own. */
  coveredTo(start: number, kind: ListedKind): number | null {
    const unit = this.#units.get(start);
    // gdb lists a type only with the first unit that has it, so a unit with no types may still be covered.
    const wanted = this.#isFromGdb ? KIND_BITS.types | KIND_BITS.symbols : KIND_BITS[kind];
    return unit && unit.kinds & wanted && unit.end > start ? unit.end : null;
  }

  /** What compilers give a linker has no enumerators from gcc, nor all its types if it also makes type units. */
  mayOmit(kind: ListedKind, unit: Unit): boolean {
    if (this.#isFromGdb) return kind === "symbols" && nestsVisibleNames(unit);
    const hasTypeUnits = unit.header.type !== null || unit.producer.includes("-fdebug-types-section");
    return kind === "symbols" || hasTypeUnits || nestsVisibleNames(unit);
  }

  /** Fills in the symbols, and gives the kinds of name that each unit is listed with. */
  #readSymbols(slots: DataView, unitCount: number): Uint8Array {
    const kinds = new Uint8Array(unitCount);
    const { view, bytes, what } = this.#pool;
    const [names, lists] = [this.#names, this.#lists];
    // Symbols may share a list. Reading each once keeps the work in step with the size of the section.
    const isRead = new Uint8Array(bytes.length >> 2);
    let wordsLeft = isRead.length;
    let firstName = bytes.length;
    for (let slot = 0; slot < names.length; slot++) {
      const name = (names[slot] = slots.getUint32(SLOT_SIZE * slot, true));
      const list = (lists[slot] = slots.getUint32(SLOT_SIZE * slot + 4, true));
      if (name === 0 && list === 0) continue;
      if (name < firstName) firstName = name;
      if (isRead[list >>> 2]) continue;
      isRead[list >>> 2] = 1;
      const count = list + 4 <= bytes.length ? view.getUint32(list, true) : Infinity;
      if (list + 4 + 4 * count > bytes.length || (wordsLeft -= count) < 0)
        throw new SeicentoError(`${what} is damaged: a symbol has an impossible list of units`);
      for (let item = 1; item <= count; item++) {
        const word = view.getUint32(list + 4 * item, true);
        if ((word & UNIT_INDEX_MASK) < unitCount) kinds[word & UNIT_INDEX_MASK] |= COVERAGE[(word >>> 28) & 7];
      }
    }
    this.#firstName = firstName;
    return kinds;
  }
}
