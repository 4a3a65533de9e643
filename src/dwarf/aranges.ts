import type { Cursor } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import { alignUp } from "../support/numbers.js";
import { readInitialLength } from "./forms.js";
import type { Extent } from "./ranges.js";

/** Some code, and where in `.debug_info` its unit starts. */
export interface UnitExtent extends Extent {
  readonly unitStart: number;
}

/** Every extent in `.debug_aranges`. */
export function readAddressRanges(cursor: Cursor): UnitExtent[] {
  const extents: UnitExtent[] = [];
  while (cursor.remaining > 0) {
    const setStart = cursor.position;
    const { length, offsetSize } = readInitialLength(cursor);
    const set = cursor.at(cursor.skip(length));
    if (length === 0) continue;
    set.skip(2);
    const unitStart = set.uint(offsetSize);
    const [size, segmentSize] = [set.u8(), set.u8()];
    if (size === 0 || size > 8 || segmentSize !== 0)
      throw new SeicentoError(`${cursor.what} has an impossible address size`);
    set.position = setStart + alignUp(set.position - setStart, 2 * size);
    while (set.position + 2 * size <= cursor.position) {
      const start = set.word(size);
      const end = start + set.word(size);
      if (end > start) extents.push({ start, end, unitStart });
    }
  }
  return extents;
}
