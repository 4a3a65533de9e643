// Everything that shows or searches a container goes through here, which holds a printer to what it has said.
import { memoryClock } from "../../bytes/page-cache.js";
import { attempt, SeicentoError, UnrecordedFault } from "../../support/errors.js";
import { plural } from "../../support/text.js";
import type { Value } from "../value.js";
import { CorruptValue, current, type MapReading, type SequenceReading } from "./printer.js";
import { probed } from "./words.js";

/** An element, after its key if it is in a map. */
export type Item = readonly [key: Value | null, element: Value];

/** How far a walk has got, so that asking for each element in turn takes one walk. */
interface Cursor {
  readonly items: Iterator<Item>;
  readonly epoch: number;
  readonly index: number;
  readonly item?: Item;
}

/** The items of a sequence, set or map. It gives those that can be read, and then throws what is wrong. */
export class Collection {
  #cursor: Cursor | null = null;

  constructor(readonly reading: SequenceReading | MapReading) {}

  /** How many items it says that it has; null if they would have to be counted. */
  get statedLength(): number | null {
    return this.reading.length === undefined ? null : current(this.reading.length);
  }

  /** Whether any element can be reached at once. */
  get isIndexed(): boolean {
    return this.reading.kind !== "map" && this.reading.at !== undefined;
  }

  /** How many items it has, by counting them if need be. */
  get length(): number {
    let count = this.statedLength;
    if (count !== null) return count;
    const items = this.items();
    for (count = 0; !items.next().done;) count++;
    return count;
  }

  /** What is wrong with its far end, where that can be told without a walk; otherwise null. */
  get farProblem(): SeicentoError | null {
    return attempt(
      () => {
        const length = this.statedLength;
        if (this.isIndexed && length) this.at(length - 1);
        return null;
      },
      (error) => (error instanceof UnrecordedFault ? null : error),
    );
  }

  /** The items from `start` on. */
  *items(start = 0): Generator<Item> {
    const { reading } = this;
    if (reading.kind !== "map" && reading.at) {
      for (let index = start, length = this.length; index < length; index++) yield [null, probed(reading.at(index))];
      return;
    }
    // Links may be sound though the count is not, so that is reported last.
    const stated = attempt(
      () => this.statedLength,
      (error) => error,
    );
    let count = 0;
    for (const found of reading.kind === "map" ? reading.entries() : reading.elements!()) {
      if (count === stated) throw new CorruptValue(`it has more than the ${plural(count, "element")} that it counts`);
      if (count++ >= start) yield reading.kind === "map" ? (found as Item) : [null, found as Value];
    }
    if (stated instanceof SeicentoError) throw stated;
    if (stated !== null && count < stated)
      throw new CorruptValue(`it counts ${plural(stated, "element")}, but has ${plural(count, "element")}`);
  }

  /** The item at `index`, or null if it has no such item. */
  at(index: number): Item | null {
    const { reading } = this;
    if (index < 0) return null;
    if (reading.kind !== "map" && reading.at) return index < this.length ? [null, probed(reading.at(index))] : null;
    const kept = this.#cursor;
    const canGoOn = kept !== null && kept.index <= index && kept.epoch === memoryClock.epoch;
    let cursor: Cursor = canGoOn ? kept : { items: this.items(), epoch: memoryClock.epoch, index: -1 };
    // A walk that throws or is interrupted cannot go on.
    this.#cursor = null;
    while (cursor.index < index) {
      const next = cursor.items.next();
      if (next.done) return null;
      cursor = { items: cursor.items, epoch: memoryClock.epoch, index: cursor.index + 1, item: next.value };
    }
    this.#cursor = cursor;
    return cursor.item!;
  }
}
