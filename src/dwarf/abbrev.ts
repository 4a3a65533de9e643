import type { Cursor } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import { FORM } from "./constants.js";

/** The shape that entries share. `forms[i]` stores `attributes[i]`, except that an implicit constant is in `constants[i]`. */
export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly attributes: readonly number[];
  readonly forms: readonly number[];
  readonly constants: readonly bigint[] | null;
}

/** One table of `.debug_abbrev`, read only as far as the codes that are asked for. */
export class AbbreviationTable {
  readonly #section: Cursor;
  readonly #byCode: Abbreviation[] = [];
  #unread: number;

  constructor(section: Cursor, offset: number) {
    this.#section = section;
    this.#unread = offset;
  }

  get(code: number): Abbreviation {
    while (this.#byCode[code] === undefined) this.#readNext(code);
    return this.#byCode[code];
  }

  #readNext(wanted: number): void {
    const cursor = this.#section.at(this.#unread);
    const code = cursor.uleb();
    if (code === 0) throw new SeicentoError(`${cursor.what} has no abbreviation ${wanted}; the debug info is damaged`);
    const tag = cursor.uleb();
    const hasChildren = cursor.u8() !== 0;
    const attributes: number[] = [];
    const forms: number[] = [];
    let constants: bigint[] | null = null;
    for (;;) {
      const attribute = cursor.uleb();
      const form = cursor.uleb();
      if (attribute === 0 && form === 0) break;
      if (form === FORM.implicit_const) (constants ??= [])[forms.length] = cursor.bigLeb(true);
      attributes.push(attribute);
      forms.push(form);
    }
    this.#byCode[code] ??= { tag, hasChildren, attributes, forms, constants };
    this.#unread = cursor.position;
  }
}
