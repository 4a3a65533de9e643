// Lays ranges of memory out as rows of a hex view, with one row for each gap between them.

const ROWS_IN_A_PAGE = 64;

/** The addresses from `start` up to `end`. */
export interface Bounds {
  readonly start: bigint;
  readonly end: bigint;
}

/** A row of bytes, with the page that they are fetched in. */
export interface ByteRow extends Bounds {
  /** Where the first column is, which at the start of a range may be before `start`. */
  readonly origin: bigint;
  readonly page: Bounds;
}

/** The bounds of some bytes. */
export function boundsOf({ address, size }: { address: string; size: number }): Bounds {
  return { start: BigInt(address), end: BigInt(address) + BigInt(size) };
}

/** Whether `address` is within `bounds`. */
export function holds(bounds: Bounds | null | undefined, address: bigint): boolean {
  return !!bounds && bounds.start <= address && address < bounds.end;
}

function within({ start, end }: Bounds, outer: Bounds): Bounds {
  return { start: start > outer.start ? start : outer.start, end: end < outer.end ? end : outer.end };
}

/** Which row each address is in, and the reverse. */
export class HexLayout {
  readonly count: number;
  readonly #ranges: (Bounds & { origin: bigint; firstRow: number; rows: number })[] = [];
  readonly #width: bigint;

  /** With `isAligned`, rows start at multiples of `width`, and otherwise where their range does. */
  constructor(ranges: readonly Bounds[], width: number, isAligned: boolean) {
    this.#width = BigInt(width);
    let firstRow = 0;
    for (const { start, end } of ranges) {
      const origin = isAligned ? start - (start % this.#width) : start;
      const rows = Number((end - origin + this.#width - 1n) / this.#width);
      this.#ranges.push({ start, end, origin, firstRow, rows });
      firstRow += rows + 1;
    }
    this.count = Math.max(0, firstRow - 1);
  }

  /** The row at `index`: bytes, or else the size of a gap. */
  row(index: number): ByteRow | bigint {
    const at = this.#ranges.findLastIndex(({ firstRow }) => firstRow <= index);
    const range = this.#ranges[at];
    const row = index - range.firstRow;
    if (row >= range.rows) return this.#ranges[at + 1].start - range.end;
    const stretch = (first: number, rows: number): Bounds => {
      const start = range.origin + BigInt(first) * this.#width;
      return { start, end: start + BigInt(rows) * this.#width };
    };
    const whole = stretch(row, 1);
    const page = within(stretch(row - (row % ROWS_IN_A_PAGE), ROWS_IN_A_PAGE), range);
    return { ...within(whole, range), origin: whole.start, page };
  }

  /** The index of the row that holds `address`, or null if none does. */
  indexOf(address: bigint): number | null {
    const range = this.#ranges.find((candidate) => holds(candidate, address));
    return range ? range.firstRow + Number((address - range.origin) / this.#width) : null;
  }

  /** The address that is `distance` on from `from`, stepping over a gap and stopping at either end. */
  moved(from: bigint, distance: bigint): bigint {
    const wanted = from + distance;
    if (this.indexOf(wanted) !== null) return wanted;
    const [first, last] = [this.#ranges[0], this.#ranges.at(-1)!];
    if (distance > 0n) return this.#ranges.find(({ start }) => start > wanted)?.start ?? last.end - 1n;
    return (this.#ranges.findLast(({ end }) => end <= wanted)?.end ?? first.start + 1n) - 1n;
  }
}
