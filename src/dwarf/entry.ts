import type { Cursor } from "../bytes/cursor.js";
import type { Abbreviation, AbbreviationTable } from "./abbrev.js";
import { AT, FORM } from "./constants.js";
import { isAddressIndex, isConstant, readForm, type RawValue } from "./forms.js";
import { withTemplateArguments } from "./template-names.js";
import type { Unit } from "./unit.js";

/** Real chains of origins and specifications have three links; the bound only stops a damaged one. */
const LONGEST_CHAIN = 16;

/** A debugging information entry. It is decoded when it is asked for, and kept only by whoever asked. */
export class Entry {
  readonly tag: number;

  private constructor(
    readonly unit: Unit,
    /** From the start of the unit. */
    readonly offset: number,
    /** Just past its attributes, where any children start. */
    readonly end: number,
    private readonly abbreviation: Abbreviation,
    private readonly forms: readonly number[],
    private readonly values: readonly RawValue[],
  ) {
    this.tag = abbreviation.tag;
  }

  /** The entry at the cursor, or null at the end of a list of children. */
  static read(unit: Unit, cursor: Cursor, abbreviations: AbbreviationTable): Entry | null {
    const offset = cursor.position;
    const code = cursor.uleb();
    if (code === 0) return null;
    const abbreviation = abbreviations.get(code);
    let { forms } = abbreviation;
    const values: RawValue[] = [];
    for (let index = 0; index < forms.length; index++) {
      if (forms[index] === FORM.indirect) forms = forms.with(index, cursor.uleb());
      const implicit = abbreviation.constants?.[index];
      values.push(implicit ?? readForm(cursor, forms[index], unit.header));
    }
    return new Entry(unit, offset, cursor.position, abbreviation, forms, values);
  }

  /** The numbers of its own attributes. */
  get attributes(): readonly number[] {
    return this.abbreviation.attributes;
  }

  /** Its name, or that of the entry it completes. */
  get name(): string | null {
    const holder = this.holderOf(AT.name);
    const written = holder.string(AT.name);
    const mayLackArguments = holder.abbreviation.hasChildren && holder.unit.mayShortenTemplateNames;
    return written !== null && mayLackArguments ? withTemplateArguments(holder, written) : written;
  }

  /** The entry of its type, or null for `void`. */
  get type(): Entry | null {
    return this.holderOf(AT.type).reference(AT.type);
  }

  /** The entry that this one is an instance or the definition of, if any. */
  get completes(): Entry | null {
    return this.reference(AT.abstract_origin) ?? this.reference(AT.specification);
  }

  /** The end of the chain of `completes`: the entry that sits in the right scope. */
  get origin(): Entry {
    return this.holderOf(0);
  }

  get parent(): Entry | null {
    const offset = this.unit.outline.parentOf(this.offset);
    return offset === null ? null : this.unit.entry(offset);
  }

  is(other: Entry | null): boolean {
    return other?.unit === this.unit && other.offset === this.offset;
  }

  has(attribute: number): boolean {
    return this.abbreviation.attributes.includes(attribute);
  }

  /** The first entry with `attribute` along the chain of `completes`, or else the last. */
  holderOf(attribute: number, linksLeft = LONGEST_CHAIN): Entry {
    return (!this.has(attribute) && linksLeft > 0 && this.completes?.holderOf(attribute, linksLeft - 1)) || this;
  }

  /** How `attribute` is stored; 0 if it is absent. */
  form(attribute: number): number {
    return this.forms[this.abbreviation.attributes.indexOf(attribute)] ?? 0;
  }

  raw(attribute: number): RawValue | null {
    const index = this.abbreviation.attributes.indexOf(attribute);
    return index < 0 ? null : this.values[index];
  }

  /** A constant, offset or index. */
  number(attribute: number): number | null {
    const value = this.raw(attribute);
    return typeof value === "number" || typeof value === "bigint" ? Number(value) : null;
  }

  /** A constant, exactly; null if the attribute is absent or is something else, such as an expression. */
  constant(attribute: number): bigint | null {
    return isConstant(this.form(attribute)) ? BigInt(this.raw(attribute) as number | bigint) : null;
  }

  flag(attribute: number): boolean {
    return Boolean(this.raw(attribute));
  }

  string(attribute: number): string | null {
    const value = this.raw(attribute);
    return value === null ? null : this.unit.text(this.form(attribute), value);
  }

  address(attribute: number): bigint | null {
    const form = this.form(attribute);
    if (isAddressIndex(form)) return this.unit.indexedAddress(this.raw(attribute) as number);
    return form === FORM.addr ? (this.raw(attribute) as bigint) : null;
  }

  block(attribute: number): Uint8Array | null {
    const value = this.raw(attribute);
    return value instanceof Uint8Array ? value : null;
  }

  /** The entry that an attribute refers to, in whichever unit or file that is. */
  reference(attribute: number): Entry | null {
    const value = this.raw(attribute);
    if (value === null) return null;
    const { unit } = this;
    const form = this.form(attribute);
    if (form >= FORM.ref1 && form <= FORM.ref_udata) return unit.entry(value as number);
    if (form === FORM.ref_addr) return unit.file.info.entryAt(value as number);
    if (form === FORM.ref_sig8) return unit.file.debugInfo.typeWithSignature(value as bigint, unit.file);
    const isShared = form === FORM.GNU_ref_alt || form === FORM.ref_sup4 || form === FORM.ref_sup8;
    return isShared ? unit.file.debugInfo.supplementary.info.entryAt(value as number) : null;
  }

  /** The source file that `attribute`, an index into the line table's files, names. */
  file(attribute: number): string | null {
    const holder = this.holderOf(attribute);
    const index = holder.number(attribute);
    return index === null ? null : (holder.unit.lineHeader?.path(index) ?? null);
  }

  *children(): Iterable<Entry> {
    if (!this.abbreviation.hasChildren) return;
    for (let child = this.unit.entryOrEnd(this.end); child; child = this.unit.entryOrEnd(child.#after())) yield child;
  }

  #after(): number {
    if (!this.abbreviation.hasChildren) return this.end;
    const sibling = this.form(AT.sibling) === FORM.ref_addr ? 0 : (this.number(AT.sibling) ?? 0);
    return sibling > this.end ? sibling : this.unit.endOf(this.offset);
  }
}
