// Runs the WebAssembly of assembly/, which goes through a unit's entries without decoding them.
import type { Cursor } from "../../bytes/cursor.js";
import type { ByteSource } from "../../bytes/source.js";
import { compileAssembly, MOST_KEPT_WASM_BYTES, type WasmMemory, type WasmModule } from "../../bytes/wasm.js";
import { SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { hex } from "../../support/numbers.js";
import { FORM } from "../constants.js";
import { fixedSize, LEB_FORMS, type Encoding } from "../forms.js";
import type { UnitHeader } from "../unit-header.js";
import { Damage, FIRST_GNU_FORM, FORM_COUNT, Step, STEPS_ADDRESS } from "./skimmer-abi.js";

/** The module's exports, which assembly/ describes. */
interface Exports {
  readonly memory: WasmMemory;
  readonly recordCount: { readonly value: number };
  readonly greatestDepth: { readonly value: number };
  forgetTable(): void;
  roomForUnits(size: number, littleEndian: boolean): number;
  openUnit(size: number, rootOffset: number, abbreviationOffset: number): void;
  openSimilarUnit(version: number, addressSize: number, inTypes: boolean): number;
  rootNumber(attribute: number): number;
  beginNames(isC: boolean, offsetSize: number, offsetCount: number, memoBase: number, memoLength: number): number;
  scanNames(count: number): number;
  beginOutline(): number;
  extendOutline(): number;
}

/** What a scan for names calls, as assembly/host.ts describes. */
export interface NameListener {
  keyOfSharedName(offset: number, role: number): number;
  keyOfInlineName(address: number, role: number): number;
  stringOffset(index: number): number;
  noteUnnamed(role: number, index: number): void;
  noteImport(offset: number): void;
}

function stepFor(form: number, encoding: Encoding): number {
  if (form === FORM.exprloc || form === FORM.block) return Step.Block;
  if (form === FORM.block1) return Step.Block1;
  if (form === FORM.block2) return Step.Block2;
  if (form === FORM.block4) return Step.Block4;
  if (form === FORM.string) return Step.String;
  if (form === FORM.indirect) return Step.Indirect;
  return fixedSize(form, encoding) ?? (LEB_FORMS.has(form) ? Step.Leb : Step.Unknown - form);
}

const stepsByEncoding = new Map<number, Int32Array>();

function stepsOf(encoding: Encoding): Int32Array {
  const key = encoding.addressSize + 16 * encoding.offsetSize + (encoding.version === 2 ? 256 : 0);
  return cached(stepsByEncoding, key, () =>
    Int32Array.from({ length: 2 * FORM_COUNT }, (_, index) =>
      stepFor(index < FORM_COUNT ? index : FIRST_GNU_FORM + index - FORM_COUNT, encoding),
    ),
  );
}

function describe(damage: Damage, detail: number): string {
  if (damage === Damage.MissingAbbreviation) return `is damaged: it uses the missing abbreviation ${detail}`;
  if (damage === Damage.UnknownForm) return `is damaged, or too new: it uses the unknown form ${hex(detail)}`;
  if (damage === Damage.TableCutShort) return "is damaged: its abbreviations go past the end of their section";
  return damage === Damage.CutShort ? "is damaged: its last entry is cut short" : "is too big for the memory there is";
}

let module: WasmModule | null = null;
let current: Skimmer | null = null;

/** The compiled module. A worker passes the one that it was sent, to use that from now on. */
export function skimmerModule(sent?: WasmModule): WasmModule {
  return (module ??= sent ?? compileAssembly("dwarf/index"));
}

/** An instance of the module. Each use of it starts afresh, so an interrupt does it no harm. */
export class Skimmer {
  readonly exports: Exports;
  listener: NameListener | null = null;
  /** How many of the memo's numbers have been given to string sections. */
  memoUsed = 0;
  #memory = new Uint8Array(0);
  #unit = { start: 0, sectionName: "" };
  #abbreviations: Uint8Array | null = null;
  /** What the module's table was compiled from. The section is held weakly, so that a closed file can go. */
  #table: { sections: WeakSet<Uint8Array>; steps: Int32Array } | null = null;

  private constructor() {
    const host = {
      fail: (damage: Damage, detail: number) => this.#fail(damage, detail >>> 0),
      copyAbbreviations: (offset: number, address: number, most: number) => {
        const part = this.#abbreviations!.subarray(offset, offset + most);
        this.memory.set(part, address);
        return part.length;
      },
      keyOfSharedName: (offset: number, role: number) => this.listener!.keyOfSharedName(offset, role),
      keyOfInlineName: (address: number, role: number) => this.listener!.keyOfInlineName(address, role),
      stringOffset: (index: number) => this.listener!.stringOffset(index >>> 0),
      noteUnnamed: (role: number, index: number) => this.listener!.noteUnnamed(role, index),
      noteImport: (offset: number) => this.listener!.noteImport(offset),
    };
    this.exports = skimmerModule().instantiate<Exports>({ host });
  }

  /** This thread's instance. It is a new one if the memo of the last has fewer than `memoWanted` numbers left. */
  static get(memoWanted = 0): Skimmer {
    if (!current || current.memoUsed + memoWanted > 2 ** 32) current = new Skimmer();
    return current;
  }

  /** The module's memory. The view is of no use once that grows, which any call of the module may make it do. */
  get memory(): Uint8Array {
    const { buffer } = this.exports.memory;
    if (this.#memory.buffer !== buffer) this.#memory = new Uint8Array(buffer);
    return this.#memory;
  }

  /** A copy of `count` numbers from the module's memory. */
  numbersAt(address: number, count: number): Int32Array {
    return new Int32Array(this.memory.buffer, address, count).slice();
  }

  /** Reads in `size` bytes that start with a unit, and makes that the current one. */
  open(header: UnitHeader, size: number, section: Pick<ByteSource, "name" | "readInto">, abbreviations: Cursor): void {
    const { exports } = this;
    this.#unit = { start: header.start, sectionName: section.name };
    if (size >= 2 ** 31) this.#fail(Damage.TooBig, 0);
    const address = exports.roomForUnits(size, abbreviations.littleEndian);
    section.readInto(this.memory.subarray(address, address + size), header.start);
    const steps = stepsOf(header);
    if (this.#table?.steps !== steps || !this.#table.sections.has(abbreviations.bytes)) {
      this.#table = null;
      exports.forgetTable();
      new Int32Array(this.memory.buffer, STEPS_ADDRESS, steps.length).set(steps);
      this.#table = { sections: new WeakSet([abbreviations.bytes]), steps };
    }
    this.#abbreviations = abbreviations.bytes;
    exports.openUnit(header.size, header.rootOffset, header.abbreviationOffset);
  }

  /** Says that the units are no longer needed. */
  close(): void {
    this.listener = this.#abbreviations = null;
    if (this.memory.length > MOST_KEPT_WASM_BYTES) current = null;
  }

  #fail(damage: Damage, detail: number): never {
    const { start, sectionName } = this.#unit;
    throw new SeicentoError(`The unit at ${hex(start)} in ${sectionName} ${describe(damage, detail)}`);
  }
}
