import type { ByteSource } from "../bytes/source.js";
import { SeicentoError } from "../support/errors.js";
import { cached } from "../support/lazy.js";
import { hex, partitionPoint } from "../support/numbers.js";
import type { Entry } from "./entry.js";
import type { DwarfFile } from "./file.js";
import { readUnitHeader } from "./unit-header.js";
import { Unit } from "./unit.js";

/** A `.debug_info` or `.debug_types` section: units, whose headers are read only as far as needed. */
export class InfoSection {
  readonly #byStart = new Map<number, Unit>();
  readonly #inOrder: Unit[] = [];
  #damaged = false;

  constructor(
    readonly file: DwarfFile,
    readonly source: ByteSource,
    readonly inTypes: boolean,
  ) {}

  /** The unit whose header is at `start`. */
  unitAt(start: number): Unit {
    return cached(
      this.#byStart,
      start,
      () =>
        new Unit(
          this,
          readUnitHeader(this.source.unchecked ?? this.source, start, this.file.littleEndian, this.inTypes),
        ),
    );
  }

  *units(): Iterable<Unit> {
    for (let index = 0; index < this.#inOrder.length || this.#readNext(); index++) yield this.#inOrder[index];
  }

  /** The entry at an offset from the start of the section. */
  entryAt(offset: number): Entry {
    while (this.#end() <= offset) {
      if (!this.#readNext())
        throw new SeicentoError(`${this.source.name} has no entry at ${hex(offset)}; it is damaged`);
    }
    const units = this.#inOrder;
    const unit = units[partitionPoint(units.length, (index) => units[index].header.start <= offset) - 1];
    return unit.entry(offset - unit.header.start);
  }

  #end(): number {
    const last = this.#inOrder.at(-1)?.header;
    return last ? last.start + last.size : 0;
  }

  #readNext(): boolean {
    if (this.#damaged || this.#end() >= this.source.size) return false;
    const unit = this.file.debugInfo.salvage(null, () => this.unitAt(this.#end()));
    if (unit) this.#inOrder.push(unit);
    else this.#damaged = true;
    return unit !== null;
  }
}
