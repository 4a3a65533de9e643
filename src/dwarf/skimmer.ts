import type { Cursor } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import type { Abbreviation, AbbreviationTable } from "./abbrev.js";
import { AT, FORM } from "./constants.js";
import { fixedSize, isStringIndex, LEB_FORMS, readForm, type Encoding } from "./forms.js";
import type { Unit } from "./unit.js";

/** Steps of a plan. A positive step skips that many bytes, and one at or below `READ_FORM` reads form `READ_FORM - step`. */
const NOTE_NAME = -1;
const NOTE_SIBLING = -2;
const SKIP_LEB = -3;
const SKIP_STRING = -4;
const READ_FORM = -16;

/** How to get past entries of one abbreviation, with neighbouring fixed-size attributes merged into one step. */
export class Plan {
  readonly steps: number[] = [];
  readonly hasChildren: boolean;
  /** The form of its name; 0 if it has none. */
  readonly nameForm: number;
  /** For the skimmer's user, to note once what it does with such entries. */
  role = -1;

  constructor(
    readonly abbreviation: Abbreviation,
    encoding: Encoding,
  ) {
    const { attributes, forms } = abbreviation;
    const { steps } = this;
    this.hasChildren = abbreviation.hasChildren;
    this.nameForm = forms[attributes.indexOf(AT.name)] ?? 0;
    for (let index = 0; index < forms.length; index++) {
      const form = forms[index];
      if (attributes[index] === AT.name) steps.push(NOTE_NAME);
      if (attributes[index] === AT.sibling && form === FORM.ref4) steps.push(NOTE_SIBLING);
      const size = fixedSize(form, encoding);
      if (size === null)
        steps.push(
          LEB_FORMS.has(form) ? SKIP_LEB : form === FORM.string ? SKIP_STRING : READ_FORM - Math.min(form, 0xffff),
        );
      else if (steps.length > 0 && steps[steps.length - 1] > 0) steps[steps.length - 1] += size;
      else if (size > 0) steps.push(size);
    }
  }
}

/** Runs through a unit's entries without decoding them or making anything on the heap for each. */
export class Skimmer {
  readonly bytes: Uint8Array;
  /** Where the next entry starts. */
  position: number;
  /** Where the last entry's name is stored. */
  nameAt = 0;
  /** Where the entry after the last one's children starts; 0 if it did not say. */
  sibling = 0;
  readonly #unit: Unit;
  readonly #cursor: Cursor;
  readonly #abbreviations: AbbreviationTable;
  readonly #plans: Plan[] = [];
  #stringOffsets: Cursor | null = null;

  constructor(unit: Unit) {
    this.#unit = unit;
    this.#cursor = unit.cursor(0);
    this.#abbreviations = unit.abbreviations;
    this.bytes = this.#cursor.bytes;
    this.position = unit.header.rootOffset;
  }

  /** Steps over one entry and gives its plan, or null for the end of a list of children. */
  next(): Plan | null {
    const { bytes } = this;
    let at = this.position;
    let code = bytes[at++];
    if (code >= 0x80) {
      this.#cursor.position = at - 1;
      code = this.#cursor.uleb();
      at = this.#cursor.position;
    }
    if (code === 0) {
      this.position = at;
      return null;
    }
    const plan = this.#plans[code] ?? (this.#plans[code] = new Plan(this.#abbreviations.get(code), this.#unit.header));
    const { steps } = plan;
    let siblingAt = 0;
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index];
      if (step > 0) at += step;
      else if (step === NOTE_NAME) this.nameAt = at;
      else if (step === NOTE_SIBLING) siblingAt = at;
      else if (step === SKIP_LEB) while (bytes[at++] >= 0x80);
      else if (step === SKIP_STRING) while (bytes[at++] > 0);
      else at = this.#skipForm(at, READ_FORM - step);
    }
    if (at > bytes.length) throw new SeicentoError(`${this.#cursor.what} is damaged: its last entry is cut short`);
    this.sibling = siblingAt && this.#cursor.view.getUint32(siblingAt, this.#cursor.littleEndian);
    this.position = at;
    return plan;
  }

  /** Where in `.debug_str` the last entry's name is; -1 if it is stored some other way. */
  nameOffset({ nameForm }: Plan): number {
    const cursor = this.#cursor;
    const { header } = this.#unit;
    if (nameForm === FORM.strp && header.offsetSize === 4)
      return cursor.view.getUint32(this.nameAt, cursor.littleEndian);
    if (nameForm !== FORM.strp && !isStringIndex(nameForm)) return -1;
    cursor.position = this.nameAt;
    const value = readForm(cursor, nameForm, header) as number;
    if (nameForm === FORM.strp) return value;
    const offsets = (this.#stringOffsets ??= this.#unit.stringOffsets(0));
    return offsets.at(offsets.position + value * header.offsetSize).uint(header.offsetSize);
  }

  #skipForm(at: number, form: number): number {
    const cursor = this.#cursor;
    cursor.position = at;
    if (form === FORM.exprloc) cursor.skip(cursor.uleb());
    else readForm(cursor, form === FORM.indirect ? cursor.uleb() : form, this.#unit.header);
    return cursor.position;
  }
}
