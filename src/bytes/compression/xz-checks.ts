// The checks that may follow each block of an xz stream.
import { builtin } from "../../support/builtins.js";
import { lazy } from "../../support/lazy.js";
import { updateCrc32 } from "../crc32.js";
import { Unsupported } from "./streams.js";

const POLYNOMIAL = { low: 0xd7870f42, high: 0xc96c5795 };

/** A check that is being worked out. */
export interface BlockCheck {
  update(bytes: Uint8Array): unknown;
  /** The bytes that the stream should hold for it. */
  digest(): Uint8Array;
}

function bytesOf(...words: number[]): Uint8Array {
  return Uint8Array.from(words.flatMap((word) => [word, word >> 8, word >> 16, word >> 24]));
}

/** The halves of CRC-64's remainder for each byte followed by none to three zeros, so that a word takes one step. */
const remainders = lazy(() => {
  const lows = new Int32Array(4 * 256);
  const highs = new Int32Array(4 * 256);
  for (let byte = 0; byte < 256; byte++) {
    for (let bit = 1, low = byte, high = 0; bit <= 32; bit++) {
      const carry = -(low & 1);
      low = ((low >>> 1) | (high << 31)) ^ (POLYNOMIAL.low & carry);
      high = (high >>> 1) ^ (POLYNOMIAL.high & carry);
      if (bit % 8 !== 0) continue;
      lows[(bit / 8 - 1) * 256 + byte] = low;
      highs[(bit / 8 - 1) * 256 + byte] = high;
    }
  }
  return { lows, highs };
});

class Crc64 implements BlockCheck {
  /** The low half and the high. */
  readonly #state = Int32Array.of(-1, -1);

  update(bytes: Uint8Array): void {
    const { lows, highs } = remainders();
    const state = this.#state;
    const tail = bytes.length % 4;
    this.#takeWords(new DataView(bytes.buffer, bytes.byteOffset, bytes.length - tail), lows, highs);
    for (const byte of bytes.subarray(bytes.length - tail)) {
      const index = (state[0] ^ byte) & 0xff;
      state[0] = ((state[0] >>> 8) | (state[1] << 24)) ^ lows[index];
      state[1] = (state[1] >>> 8) ^ highs[index];
    }
  }

  digest(): Uint8Array {
    return bytesOf(~this.#state[0], ~this.#state[1]);
  }

  #takeWords(words: DataView, lows: Int32Array, highs: Int32Array): void {
    let low = this.#state[0] | 0;
    let high = this.#state[1] | 0;
    for (let at = 0, end = words.byteLength; at < end; at += 4) {
      const word = low ^ words.getInt32(at, true);
      const a = 768 + (word & 0xff);
      const b = 512 + ((word >> 8) & 0xff);
      const c = 256 + ((word >> 16) & 0xff);
      const d = word >>> 24;
      low = high ^ lows[a] ^ lows[b] ^ lows[c] ^ lows[d];
      high = highs[a] ^ highs[b] ^ highs[c] ^ highs[d];
    }
    this.#state.set([low, high]);
  }
}

function crc32(): BlockCheck {
  let crc = 0;
  return { update: (bytes) => (crc = updateCrc32(crc, bytes)), digest: () => bytesOf(crc) };
}

const CHECKS: Record<number, () => BlockCheck> = {
  0: () => ({ update: () => undefined, digest: () => bytesOf() }),
  1: crc32,
  4: () => new Crc64(),
  10: () => builtin("crypto").createHash("sha256"),
};

/** Starts a check of the kind that a stream's flags name. */
export function startCheck(id: number): BlockCheck {
  if (!CHECKS[id]) throw new Unsupported(`it has the unknown check ${id}`);
  return CHECKS[id]();
}
