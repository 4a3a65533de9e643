import type { Cursor } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import { lazy } from "../support/lazy.js";
import { alignUp } from "../support/numbers.js";
import { ExtentMap } from "./extent-map.js";
import { readInitialLength } from "./forms.js";
import type { Extent } from "./ranges.js";

/** Some code, and where in `.debug_info` its unit starts. */
export interface UnitExtent extends Extent {
  readonly unitStart: number;
}

/** A few lookups are quicker without decoding and sorting every extent. */
const LOOKUPS_BEFORE_SORTING = 64;
/** The numbers that are kept of each extent: the low half of its start, its size, and where it and its set are. */
const [LOW, SIZE, POSITION, SET, SLOTS] = [0, 1, 2, 3, 4];
const HUGE = 2 ** 32 - 1;

/** `.debug_aranges`, without the extents that `isKept` refuses. */
export class AddressRanges {
  readonly #cursor: Cursor;
  readonly #isKept: (extent: UnitExtent) => boolean;
  readonly #sketches: number[] = [];
  readonly #sorted = lazy(() => new ExtentMap(this.all()));
  #lookups = 0;

  constructor(cursor: Cursor, isKept: (extent: UnitExtent) => boolean) {
    this.#cursor = cursor;
    this.#isKept = isKept;
    const { view, littleEndian, bytes } = cursor;
    while (cursor.remaining > 0) {
      const set = cursor.position;
      const { length, offsetSize } = readInitialLength(cursor);
      const sizeAt = cursor.skip(length) + 2 + offsetSize;
      if (length === 0) continue;
      const size = bytes[sizeAt];
      if (!(size > 0 && size <= 8) || bytes[sizeAt + 1] !== 0)
        throw new SeicentoError(`${cursor.what} has an impossible address size`);
      const lowAt = littleEndian ? 0 : size - 4;
      for (let at = set + alignUp(sizeAt + 2 - set, 2 * size); at + 2 * size <= cursor.position; at += 2 * size) {
        const isPlain = size === 4 || (size === 8 && view.getInt32(at + 12 - lowAt) === 0);
        const extent = isPlain ? view.getUint32(at + size + lowAt, littleEndian) : HUGE;
        if (extent > 0) this.#sketches.push(isPlain ? view.getInt32(at + lowAt, littleEndian) : 0, extent, at, set);
      }
    }
  }

  all(): UnitExtent[] {
    const count = this.#sketches.length / SLOTS;
    return this.#decode(Array.from({ length: count }, (_, index) => index * SLOTS));
  }

  /** The extents that hold `address`, in the order that an `ExtentMap` gives them. */
  at(address: bigint): UnitExtent[] {
    if (this.#lookups++ >= LOOKUPS_BEFORE_SORTING) return this.#sorted().at(address);
    return new ExtentMap(this.#decode(sketchesNear(this.#sketches, Number(BigInt.asIntN(32, address))))).at(address);
  }

  #decode(indexes: number[]): UnitExtent[] {
    const extents = indexes.map((index) => {
      const cursor = this.#cursor.at(this.#sketches[index + SET]);
      const { offsetSize } = readInitialLength(cursor);
      cursor.skip(2);
      const unitStart = cursor.uint(offsetSize);
      const size = cursor.u8();
      cursor.position = this.#sketches[index + POSITION];
      const start = cursor.word(size);
      return { start, end: start + cursor.word(size), unitStart };
    });
    return extents.filter((extent) => extent.end > extent.start && this.#isKept(extent));
  }
}

function sketchesNear(sketches: readonly number[], low: number): number[] {
  const found: number[] = [];
  for (let at = 0; at < sketches.length; at += SLOTS)
    if ((low - sketches[at + LOW]) >>> 0 <= sketches[at + SIZE]) found.push(at);
  return found;
}
