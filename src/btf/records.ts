// The type section of one BTF: where each `btf_type` is, and which have a given name. Nothing here knows of C types.
import { stringAt } from "../bytes/cursor.js";
import { dataViewOf } from "../bytes/integers.js";
import { SeicentoError } from "../support/errors.js";
import { lazy } from "../support/lazy.js";
import { FIXED_WORDS, ITEM_WORDS, KIND } from "./constants.js";
import type { BtfParts } from "./header.js";
import { hashString, NameTable } from "./name-table.js";

const RECORD_SIZE = 12;
const VLEN_MASK = 0xffffff;
const KIND_MASK = 0x7f;

/** One `btf_type`. */
export interface BtfRecord {
  readonly id: number;
  readonly kind: number;
  /** Empty if it has none. */
  readonly name: string;
  readonly vlen: number;
  readonly kindFlag: boolean;
  /** A size or the id of another type, according to its kind. */
  readonly sizeOrType: number;
  /** One of the words that follow it. */
  word(index: number): number;
}

/** The records of one BTF. Those of split BTF are numbered on from its base's, as are its strings. */
export class BtfRecords {
  readonly parts: BtfParts;
  /** The id of its first record. The id 0 is `void`. */
  readonly firstId: number;
  /** The id after its last record. */
  readonly endId: number;
  readonly #base: BtfRecords | null;
  readonly #firstString: number;
  readonly #view: DataView;
  readonly #offsets: Uint32Array;
  readonly #byName = lazy(() => new NameTable(this.#offsets.length, (index) => this.#hash(this.#offsets[index])));
  readonly #enumerators = lazy(() => this.#indexEnumerators());

  constructor(parts: BtfParts, base: BtfRecords | null = null) {
    this.parts = parts;
    this.#base = base;
    this.#view = dataViewOf(parts.types);
    this.#firstString = base?.parts.strings.length ?? 0;
    this.#offsets = this.#findRecords();
    this.firstId = base?.endId ?? 1;
    this.endId = this.firstId + this.#offsets.length;
  }

  /** The record with this id, which may be its base's. */
  record(id: number): BtfRecord {
    if (id < this.firstId && this.#base) return this.#base.record(id);
    if (id < this.firstId || id >= this.endId) throw this.#damage(`it refers to type ${id}, which it does not have`);
    const at = this.#offsets[id - this.firstId];
    const info = this.#word(at + 4);
    return {
      id,
      kind: (info >>> 24) & KIND_MASK,
      name: this.string(this.#word(at)),
      vlen: info & VLEN_MASK,
      kindFlag: info >>> 31 === 1,
      sizeOrType: this.#word(at + 8),
      word: (index) => this.#word(at + RECORD_SIZE + 4 * index),
    };
  }

  /** The string at an offset, which may be in its base. */
  string(offset: number): string {
    if (offset < this.#firstString) return this.#base!.string(offset);
    if (offset - this.#firstString >= this.parts.strings.length) throw this.#damage("a name is outside its strings");
    return stringAt(this.parts.strings, offset - this.#firstString);
  }

  /** Its own records of these kinds, in order. */
  *ofKinds(...kinds: number[]): Iterable<BtfRecord> {
    for (let index = 0; index < this.#offsets.length; index++)
      if (kinds.includes(this.#kindAt(this.#offsets[index]))) yield this.record(this.firstId + index);
  }

  /** Its own records called `name`, in order. */
  *named(name: string): Iterable<BtfRecord> {
    for (const index of this.#byName().candidates(name)) {
      if (this.string(this.#word(this.#offsets[index])) === name) yield this.record(this.firstId + index);
    }
  }

  /** The ids of its own enums that have a constant called `name`. */
  *enumsWith(name: string): Iterable<number> {
    const { places, owners, table } = this.#enumerators();
    for (const index of table.candidates(name))
      if (this.string(this.#word(places[index])) === name) yield owners[index];
  }

  /**
   * Whether each name is at the start of a string. Split BTF does not say which base it was made against, but with
   * any other its offsets land inside strings.
   */
  fitsBase(): boolean {
    const startsString = (at: number): boolean => {
      const offset = this.#word(at);
      const strings = this.#stringsFor(offset);
      const within = strings === this.parts.strings ? offset - this.#firstString : offset;
      // A linker of BTF shares whole strings only.
      return within === 0 || (within < strings.length && strings[within - 1] === 0);
    };
    return this.#offsets.every((at) => {
      const kind = this.#kindAt(at);
      const namedItems = kind === KIND.DATASEC || ITEM_WORDS[kind] === 0 ? 0 : this.#word(at + 4) & VLEN_MASK;
      for (let item = 0; item < namedItems; item++)
        if (!startsString(at + RECORD_SIZE + 4 * item * ITEM_WORDS[kind])) return false;
      return startsString(at);
    });
  }

  #word(at: number): number {
    return this.#view.getUint32(at, this.parts.littleEndian);
  }

  #kindAt(at: number): number {
    return (this.#word(at + 4) >>> 24) & KIND_MASK;
  }

  #stringsFor(offset: number): Uint8Array {
    return offset < this.#firstString ? this.#base!.parts.strings : this.parts.strings;
  }

  /** The hash of the name whose offset is stored at `at`; null if there is none. */
  #hash(at: number): number | null {
    const offset = this.#word(at);
    if (offset === 0) return null;
    return hashString(this.#stringsFor(offset), offset < this.#firstString ? offset : offset - this.#firstString);
  }

  #findRecords(): Uint32Array {
    const { length } = this.parts.types;
    const offsets = new Uint32Array(Math.floor(length / RECORD_SIZE));
    let [at, count] = [0, 0];
    while (at + RECORD_SIZE <= length) {
      const kind = this.#kindAt(at);
      // Only a record's kind says how long it is, so nothing after an unknown one can be found.
      if (kind < KIND.INT || kind > KIND.ENUM64)
        throw new SeicentoError(`${this.parts.what} has a type of kind ${kind}, which is not known`);
      offsets[count++] = at;
      at += RECORD_SIZE + 4 * (FIXED_WORDS[kind] + ITEM_WORDS[kind] * (this.#word(at + 4) & VLEN_MASK));
    }
    if (at !== length) throw this.#damage("its last type is cut short");
    return offsets.slice(0, count);
  }

  #indexEnumerators(): { places: number[]; owners: number[]; table: NameTable } {
    const [places, owners]: number[][] = [[], []];
    this.#offsets.forEach((at, index) => {
      const kind = this.#kindAt(at);
      const count = kind === KIND.ENUM || kind === KIND.ENUM64 ? this.#word(at + 4) & VLEN_MASK : 0;
      for (let item = 0; item < count; item++) {
        places.push(at + RECORD_SIZE + 4 * item * ITEM_WORDS[kind]);
        owners.push(this.firstId + index);
      }
    });
    return { places, owners, table: new NameTable(places.length, (index) => this.#hash(places[index])) };
  }

  #damage(problem: string): SeicentoError {
    return new SeicentoError(`${this.parts.what} is damaged: ${problem}`);
  }
}
