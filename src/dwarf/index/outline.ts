// Finds an entry's parent and next sibling, which DWARF does not store, and a unit's functions and calls.
import { attempt, SeicentoError } from "../../support/errors.js";
import { checkNesting } from "../../support/limits.js";
import { partitionPoint } from "../../support/numbers.js";
import type { Unit } from "../unit.js";
import { Kind, Slot } from "./skimmer-abi.js";
import { Skimmer } from "./skimmer.js";

/** Where each entry with children starts and ends. DWARF has no links to parents, and those to siblings are optional. */
export class Outline {
  readonly #unit: Unit;
  readonly #records: Int32Array;
  readonly #depth: number;
  /** What stopped the outline short of the unit's end. The entries before that can still be used. */
  readonly #damage: string | null;

  constructor(unit: Unit) {
    const skimmer = Skimmer.get();
    const { exports } = skimmer;
    const { bytes } = unit.cursor(0);
    const loaded = { name: unit.section.source.name, readInto: (target: Uint8Array) => target.set(bytes) };
    skimmer.open(unit.header, bytes.length, loaded, unit.file.cursor("abbrev"));
    const address = exports.beginOutline();
    this.#damage = attempt(
      () => {
        while (exports.extendOutline());
        return null;
      },
      ({ message }) => message,
    );
    this.#unit = unit;
    this.#records = skimmer.numbersAt(address, exports.recordCount.value * Slot.Count);
    this.#depth = exports.greatestDepth.value;
    skimmer.close();
  }

  /** The offset of the entry that holds the one at `offset`; null for the root. */
  parentOf(offset: number): number | null {
    this.#checkWhole();
    checkNesting(this.#depth, "A DWARF entry");
    let index = this.#countBefore(offset) - 1;
    while (index >= 0 && this.#endOf(index) <= offset) index = this.#slot(index, Slot.Parent);
    return index < 0 ? null : this.#slot(index, Slot.Start);
  }

  /** The offset just past the children of the entry at `offset`. */
  endOf(offset: number): number {
    const index = this.#countBefore(offset);
    if (this.#slot(index, Slot.Start) === offset) return this.#endOf(index);
    this.#checkWhole();
    // A damaged reference can land where there is no entry; nothing follows that.
    return this.#unit.header.size;
  }

  /** The offsets of the functions that have code. Those after any damage are left out, with a warning. */
  functions(): number[] {
    this.#unit.file.debugInfo.salvage(undefined, () => this.#checkWhole());
    return this.#offsetsOf(Kind.Function, this.#records);
  }

  /** The offsets of the call sites inside the entry at `offset`. */
  callSitesIn(offset: number): number[] {
    const [first, end] = [this.#countBefore(offset), this.#countBefore(this.endOf(offset))];
    return this.#offsetsOf(Kind.CallSite, this.#records.subarray(first * Slot.Count, end * Slot.Count));
  }

  #offsetsOf(kind: Kind, records: Int32Array): number[] {
    const offsets: number[] = [];
    for (let at = records.indexOf(kind); at >= 0; at = records.indexOf(kind, at + 1))
      offsets.push(records[at - Slot.Kind + Slot.Start]);
    return offsets;
  }

  #slot(index: number, slot: Slot): number {
    return this.#records[index * Slot.Count + slot];
  }

  #endOf(index: number): number {
    const end = this.#slot(index, Slot.End);
    if (end >= 0) return end;
    this.#checkWhole();
    return this.#unit.header.size;
  }

  #countBefore(offset: number): number {
    return partitionPoint(this.#records.length / Slot.Count, (index) => this.#slot(index, Slot.Start) < offset);
  }

  #checkWhole(): void {
    if (this.#damage !== null) throw new SeicentoError(this.#damage);
  }
}
