import type { Cursor } from "../../bytes/cursor.js";
import { SeicentoError } from "../../support/errors.js";
import { FORM } from "../constants.js";
import { readForm } from "../forms.js";
import {
  FLAGS,
  HAS_CHILDREN,
  NAME_AT,
  NOTE_NAME,
  NOTE_SIBLING,
  READ_FORM,
  SIBLING_AT,
  SIZE,
  SKIP_BLOCK,
  SKIP_LEB,
  SKIP_STRING,
  SOURCE,
  STEPS,
  type CompiledTable,
} from "./compiled-abbrev.js";
import type { UnitHeader } from "../unit-header.js";

/** Runs through a unit's entries without decoding them or making anything on the heap for each. */
export class Skimmer {
  readonly bytes: Uint8Array;
  readonly compiled: Int32Array;
  /** By abbreviation code, where its slots are. */
  readonly starts: Int32Array;
  /** Where the next entry starts. */
  position: number;
  /** The last entry's `FLAGS`. */
  flags = 0;
  /** Where the last entry's name is stored. */
  nameAt = 0;
  /** Where it says where its next sibling is; 0 if it does not. */
  siblingAt = 0;

  /** `cursor` is over the whole unit, and `abbreviations` over `.debug_abbrev`. */
  constructor(
    readonly cursor: Cursor,
    readonly header: UnitHeader,
    private readonly abbreviations: Cursor,
    { starts, data }: CompiledTable,
  ) {
    this.bytes = cursor.bytes;
    this.compiled = data;
    this.starts = starts;
    this.position = header.rootOffset;
  }

  get tag(): number {
    return this.flags >> 16;
  }

  get hasChildren(): boolean {
    return (this.flags & HAS_CHILDREN) !== 0;
  }

  /** Steps over one entry and gives where its compiled abbreviation is, or 0 for the end of a list of children. */
  next(): number {
    const { bytes, compiled } = this;
    let at = this.position;
    let code = bytes[at++];
    if (code >= 0x80) {
      this.cursor.position = at - 1;
      code = this.cursor.uleb();
      at = this.cursor.position;
    }
    if (code === 0) {
      this.position = at;
      return (this.flags = this.siblingAt = 0);
    }
    const abbrev = code < this.starts.length ? this.starts[code] : 0;
    if (abbrev === 0) throw this.#damage(`it uses the missing abbreviation ${code}`);
    this.flags = compiled[abbrev + FLAGS];
    const size = compiled[abbrev + SIZE];
    if (size >= 0) {
      const siblingAt = compiled[abbrev + SIBLING_AT];
      this.nameAt = at + compiled[abbrev + NAME_AT];
      this.siblingAt = siblingAt < 0 ? 0 : at + siblingAt;
      at += size;
    } else at = this.#runSteps(abbrev + STEPS, at);
    if (at > bytes.length) throw this.#damage("its last entry is cut short");
    this.position = at;
    return abbrev;
  }

  /** Steps over the last entry's children if it says where they end, and tells whether it did. */
  skipChildrenIfEasy(): boolean {
    const sibling = this.siblingAt === 0 ? 0 : this.cursor.view.getInt32(this.siblingAt, this.cursor.littleEndian);
    if (sibling <= this.position) return false;
    this.position = sibling;
    return true;
  }

  /** Steps over an entry and all that is inside it, unless that takes more than `most` steps. Tells whether it did. */
  skipEntry(most: number): boolean {
    let depth = 0;
    do {
      if (most-- === 0) return false;
      if (this.next() === 0) depth--;
      else if (this.hasChildren && !this.skipChildrenIfEasy()) depth++;
    } while (depth > 0 && this.position < this.bytes.length);
    return true;
  }

  /** The numbers in the attributes of the unit's root entry, by attribute. */
  rootNumbers(): Map<number, number> {
    const numbers = new Map<number, number>();
    const cursor = this.cursor.at(this.header.rootOffset);
    const abbrev = this.starts[cursor.uleb()];
    const shape = this.abbreviations.at(this.compiled[abbrev + SOURCE]);
    while (abbrev) {
      const [attribute, form] = [shape.uleb(), shape.uleb()];
      if (form === 0) break;
      const value =
        form === FORM.implicit_const
          ? shape.sleb()
          : readForm(cursor, form === FORM.indirect ? cursor.uleb() : form, this.header);
      if (typeof value === "number" || typeof value === "bigint") numbers.set(attribute, Number(value));
    }
    return numbers;
  }

  #runSteps(first: number, at: number): number {
    const { bytes, compiled, cursor } = this;
    this.siblingAt = 0;
    for (let index = first, step = compiled[index]; step !== 0; step = compiled[++index]) {
      if (step > 0) at += step;
      else if (step === NOTE_NAME) this.nameAt = at;
      else if (step === NOTE_SIBLING) this.siblingAt = at;
      else if (step === SKIP_LEB) while (bytes[at++] >= 0x80);
      else if (step === SKIP_STRING) while (bytes[at++] > 0);
      else if (step === SKIP_BLOCK && bytes[at] < 0x80) at += 1 + bytes[at];
      else {
        cursor.position = at;
        const form = step === SKIP_BLOCK ? FORM.block : READ_FORM - step;
        readForm(cursor, form === FORM.indirect ? cursor.uleb() : form, this.header);
        at = cursor.position;
      }
    }
    return at;
  }

  #damage(problem: string): SeicentoError {
    return new SeicentoError(`${this.cursor.what} is damaged: ${problem}`);
  }
}
