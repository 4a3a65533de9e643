// Finds an entry's parent and next sibling, which DWARF does not store, and a unit's functions and calls.
import { attempt, SeicentoError } from "../../support/errors.js";
import { checkNesting } from "../../support/limits.js";
import { partitionPoint } from "../../support/numbers.js";
import type { Unit } from "../unit.js";
import { ADDRESS_MASK, Kind, Slot } from "./skimmer-abi.js";
import { Skimmer } from "./skimmer.js";

/** An entry, and roughly where its code is, which is enough to rule most out without decoding them. */
export interface Sketch {
  readonly offset: number;
  /** The low bits of its first address. */
  readonly low: number;
  /** Negative if its code is not known. */
  readonly size: number;
}

/** The sketches whose code is known, and may hold `address`. */
export function sketchesAt(sketches: readonly Sketch[], address: bigint): Sketch[] {
  const low = Number(address & BigInt(ADDRESS_MASK));
  return sketches.filter((sketch) => ((low - sketch.low) & ADDRESS_MASK) < sketch.size);
}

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

  /** The functions that have code. Those after any damage are left out, with a warning. */
  functions(): Sketch[] {
    this.#unit.file.debugInfo.salvage(undefined, () => this.#checkWhole());
    return this.#sketchesOf(Kind.Function, this.#records);
  }

  /** The call sites inside the entry at `offset`. A tail call's code is never known. */
  callSitesIn(offset: number): Sketch[] {
    const [first, end] = [this.#countBefore(offset), this.#countBefore(this.endOf(offset))];
    return this.#sketchesOf(Kind.CallSite, this.#records.subarray(first * Slot.Count, end * Slot.Count));
  }

  #sketchesOf(kind: Kind, records: Int32Array): Sketch[] {
    const sketches: Sketch[] = [];
    for (let at = records.indexOf(kind); at >= 0; at = records.indexOf(kind, at + 1)) {
      const record = at - Slot.Kind;
      const offset = records[record + Slot.Start];
      sketches.push({ offset, low: records[record + Slot.Address], size: records[record + Slot.Size] });
    }
    return sketches;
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
