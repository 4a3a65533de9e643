import { Buffer, isAscii } from "node:buffer";
import { stringAt } from "../bytes/cursor.js";
import { lazy } from "../support/lazy.js";
import { hex } from "../support/numbers.js";

const LONGEST_DECODED_WHOLE = 256 * 2 ** 20;
const LOOKUPS_BEFORE_DECODING = 500;

/** A string table: NUL-terminated names, found by offset. */
export class StringTable {
  readonly bytes: Buffer;
  readonly #onBadOffset: () => void;
  #lookups = 0;
  // Cutting names out of one big string is several times as quick as decoding each.
  readonly #whole = lazy(() =>
    this.bytes.length <= LONGEST_DECODED_WHOLE && isAscii(this.bytes) ? this.bytes.toString("latin1") : null,
  );

  constructor(bytes: Uint8Array, onBadOffset: () => void) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#onBadOffset = onBadOffset;
  }

  /** The name at `offset`, or a placeholder if that is outside the table. */
  at(offset: number): string {
    if (offset === 0) return "";
    if (offset >= this.bytes.length) {
      this.#onBadOffset();
      return `<no name at ${hex(offset)}>`;
    }
    const whole = ++this.#lookups > LOOKUPS_BEFORE_DECODING ? this.#whole() : null;
    if (whole === null) return stringAt(this.bytes, offset);
    const end = whole.indexOf("\0", offset);
    return whole.slice(offset, end < 0 ? whole.length : end);
  }
}
