import type { ByteSource } from "../../../bytes/source.js";

/** How many bits there are between running totals. */
const GROUP = 4096;

function onesIn(byte: number): number {
  const pairs = byte - ((byte >> 1) & 0x55);
  const nibbles = (pairs & 0x33) + ((pairs >> 2) & 0x33);
  return (nibbles + (nibbles >> 4)) & 0xf;
}

/** A bit for each page frame, lowest first, read from a file as it is needed. */
export class FrameBitmap {
  /** How many bits are set before each group, as far as that has been wanted. */
  readonly #totals = [0];

  constructor(
    private readonly source: ByteSource,
    private readonly offset: number,
  ) {}

  has(frame: number): boolean {
    return ((this.#bytes(Math.floor(frame / 8), 1)[0] >> (frame % 8)) & 1) === 1;
  }

  /** How many bits are set before that of `frame`. */
  rank(frame: number): number {
    const totals = this.#totals;
    const group = Math.floor(frame / GROUP);
    while (totals.length <= group) totals.push(totals.at(-1)! + this.#count(totals.length - 1, GROUP));
    return totals[group] + this.#count(group, frame % GROUP);
  }

  /** The first frame and the end of each run of set bits from `first` up to `end`. */
  *runs(first: number, end: number): Generator<[number, number]> {
    let start = -1;
    for (let frame = first; frame < end;) {
      const groupEnd = Math.min(end, frame - (frame % GROUP) + GROUP);
      const base = Math.floor(frame / 8);
      const bytes = this.#bytes(base, Math.ceil(groupEnd / 8) - base);
      while (frame < groupEnd) {
        const bit = frame - base * 8;
        const byte = bytes[bit >> 3];
        const isSet = ((byte >> (bit & 7)) & 1) === 1;
        if (isSet && start < 0) start = frame;
        else if (!isSet && start >= 0) {
          yield [start, frame];
          start = -1;
        }
        frame += byte === 0 || byte === 0xff ? 8 - (bit & 7) : 1;
      }
    }
    if (start >= 0) yield [start, end];
  }

  #bytes(index: number, length: number): Uint8Array {
    return this.source.read(this.offset + index, length);
  }

  /** How many of the first `bits` of a group are set. */
  #count(group: number, bits: number): number {
    const bytes = this.#bytes((group * GROUP) / 8, Math.ceil(bits / 8));
    const whole = bits >> 3;
    let count = bits & 7 ? onesIn(bytes[whole] & ((1 << (bits & 7)) - 1)) : 0;
    for (let index = 0; index < whole; index++) count += onesIn(bytes[index]);
    return count;
  }
}
