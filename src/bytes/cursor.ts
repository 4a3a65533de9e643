import { SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { decodeText } from "../support/text.js";
import { decodeUnsigned, dataViewOf } from "./integers.js";

const LONGEST_SHORT_STRING = 24;
const LONGEST_LEB_BITS = 140;

/** The text from `start` up to `end`. */
function textBetween(bytes: Uint8Array, start: number, end: number): string {
  // Short ASCII names are most of what is read, and building them by hand beats a call into the runtime.
  if (end - start <= LONGEST_SHORT_STRING) {
    const codes: number[] = [];
    for (let at = start; at < end && bytes[at] < 0x80; at++) codes.push(bytes[at]);
    if (codes.length === end - start) return String.fromCharCode(...codes);
  }
  return decodeText(bytes.subarray(start, end));
}

/** The text from `offset` to the next NUL, or to the end if there is none. */
export function stringAt(bytes: Uint8Array, offset: number): string {
  const end = bytes.indexOf(0, offset);
  return textBetween(bytes, offset, end < 0 ? bytes.length : end);
}

/** The one reader under every parser: a position in some bytes, checked against their end. */
export class Cursor {
  readonly view: DataView;

  /** `what` names the bytes in errors. Pass `view` to share one between many short-lived cursors. */
  constructor(
    readonly bytes: Uint8Array,
    readonly littleEndian: boolean,
    readonly what: string,
    public position = 0,
    view?: DataView,
  ) {
    this.view = view ?? dataViewOf(bytes);
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  /** Another cursor over the same bytes. */
  at(position: number): Cursor {
    return new Cursor(this.bytes, this.littleEndian, this.what, position, this.view);
  }

  /** Steps over `length` bytes, and returns where they start. */
  skip(length: number): number {
    const start = this.position;
    if (!(start >= 0 && length >= 0 && start + length <= this.bytes.length)) {
      throw new SeicentoError(
        `${this.what} is truncated or damaged: it has no ${length} bytes at offset ${hex(start)}`,
      );
    }
    this.position = start + length;
    return start;
  }

  /** The next `length` bytes, not copied. */
  take(length: number): Uint8Array {
    return this.bytes.subarray(this.skip(length), this.position);
  }

  u8(): number {
    const byte = this.bytes[this.position];
    if (byte === undefined) this.skip(1);
    this.position++;
    return byte;
  }

  i8(): number {
    return this.view.getInt8(this.skip(1));
  }

  u16(): number {
    return this.view.getUint16(this.skip(2), this.littleEndian);
  }

  i16(): number {
    return this.view.getInt16(this.skip(2), this.littleEndian);
  }

  u32(): number {
    return this.view.getUint32(this.skip(4), this.littleEndian);
  }

  i32(): number {
    return this.view.getInt32(this.skip(4), this.littleEndian);
  }

  u64(): bigint {
    return this.view.getBigUint64(this.skip(8), this.littleEndian);
  }

  /** An unsigned integer of `size` bytes, exactly. */
  word(size: number): bigint {
    return size === 8
      ? this.u64()
      : size === 4
        ? BigInt(this.u32())
        : decodeUnsigned(this.take(size), this.littleEndian);
  }

  /** A two's complement integer of `size` bytes. */
  signedWord(size: number): bigint {
    return BigInt.asIntN(size * 8, this.word(size));
  }

  /** An unsigned integer of `size` bytes that is an offset, length or index, and so exact enough as a `number`. */
  uint(size: number): number {
    return size === 4 ? this.u32() : size === 1 ? this.u8() : size === 2 ? this.u16() : Number(this.word(size));
  }

  /** An unsigned LEB128 number, rounded above 2^53. */
  uleb(): number {
    let byte = this.u8();
    let value = byte & 0x7f;
    for (let scale = 0x80; byte & 0x80; scale *= 0x80) {
      if (scale > 2 ** LONGEST_LEB_BITS) this.#endlessNumber();
      byte = this.u8();
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  /** A signed LEB128 number, rounded beyond 2^53. */
  sleb(): number {
    const first = this.u8();
    if (first < 0x80) return first < 0x40 ? first : first - 0x80;
    const second = this.bytes[this.position];
    if (second < 0x80) return (((first & 0x7f) | (this.u8() << 7)) << 18) >> 18;
    this.position--;
    return Number(this.bigLeb(true));
  }

  /** A LEB128 number, exactly. */
  bigLeb(signed: boolean): bigint {
    let value = 0n;
    for (let bits = 7; bits <= LONGEST_LEB_BITS; bits += 7) {
      const byte = this.u8();
      value |= BigInt(byte & 0x7f) << BigInt(bits - 7);
      if (byte < 0x80) return signed ? BigInt.asIntN(bits, value) : value;
    }
    return this.#endlessNumber();
  }

  /** A NUL-terminated string. */
  string(): string {
    const end = this.bytes.indexOf(0, this.position);
    const start = this.skip((end < 0 ? this.bytes.length : end) + 1 - this.position);
    return textBetween(this.bytes, start, end);
  }

  #endlessNumber(): never {
    throw new SeicentoError(`${this.what} is damaged: the number before offset ${hex(this.position)} does not end`);
  }
}
