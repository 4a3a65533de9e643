import { check, CutShort, repeatBytes } from "./streams.js";

/** One block of LZO or snappy being decoded: literals and matches, checked against the ends of both sides. */
export class BlockDecoding {
  /** How much has been read, and how much written. */
  #taken = 0;
  #filled = 0;

  constructor(
    private readonly packed: Uint8Array,
    private readonly output: Uint8Array,
  ) {}

  get hasInput(): boolean {
    return this.#taken < this.packed.length;
  }

  byte(): number {
    if (!this.hasInput) throw new CutShort();
    return this.packed[this.#taken++];
  }

  /** A little-endian integer of `size` bytes. */
  uint(size: number): number {
    let value = 0;
    for (let index = 0, scale = 1; index < size; index++, scale *= 256) value += this.byte() * scale;
    return value;
  }

  /** Copies `length` bytes of the input. */
  literals(length: number): void {
    const { packed, output } = this;
    if (this.#taken + length > packed.length) throw new CutShort();
    check(this.#filled + length <= output.length, "it holds too much");
    for (let index = 0; index < length; index++) output[this.#filled++] = packed[this.#taken++];
  }

  /** Repeats `length` bytes from `distance` back. */
  match(distance: number, length: number): void {
    check(distance > 0 && distance <= this.#filled, "a match reaches back past its start");
    check(this.#filled + length <= this.output.length, "it holds too much");
    repeatBytes(this.output, this.#filled, (this.#filled += length), distance);
  }

  /** Throws unless all has been read, and the output is full. */
  finish(): void {
    check(!this.hasInput, "it goes on past its end");
    check(this.#filled === this.output.length, "it holds too little");
  }
}
