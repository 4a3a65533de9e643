// LZMA itself: literals and matches, coded bit by bit with a range coder whose probabilities adapt.
import { check, repeatBytes } from "./streams.js";

const STATES = 12;
/** In the states before this one, the last symbol was a literal. */
const FIRST_MATCH_STATE = 7;
const POSITION_STATES = 16;
const SHORTEST_MATCH = 2;
const FIRST_WINDOW = 2 ** 16;
/** The largest dictionary that xz writes. */
const LARGEST_WINDOW = 1536 * 2 ** 20;
const END_MARK = -1;
const EVEN_ODDS = 1024;

// Where each group of probabilities starts, in one array.
const LENGTH = { choice: 0, secondChoice: 1, low: 2, middle: 130, high: 258, size: 514 } as const;
const IS_MATCH = 0;
const IS_REPEAT = IS_MATCH + STATES * POSITION_STATES;
const IS_NOT_FIRST = IS_REPEAT + STATES;
const IS_NOT_SECOND = IS_NOT_FIRST + STATES;
const IS_NOT_THIRD = IS_NOT_SECOND + STATES;
const IS_LONG = IS_NOT_THIRD + STATES;
const SLOT = IS_LONG + STATES * POSITION_STATES;
const NEAR_DISTANCE = SLOT + 4 * 64;
const ALIGNMENT = NEAR_DISTANCE + 128;
const MATCH_LENGTH = ALIGNMENT + 16;
const REPEAT_LENGTH = MATCH_LENGTH + LENGTH.size;
const LITERAL = REPEAT_LENGTH + LENGTH.size;
const LITERAL_SIZE = 0x300;

/** No symbol takes more input than this. */
export const LONGEST_SYMBOL = 21;

/** Decodes into a window, which grows as it is used up to the size of the dictionary, and then goes round. */
export class LzmaDecoder {
  /** Whether the mark that ends a stream of unknown size has been met. */
  hasEnded = false;
  /** How many bytes of the last input have been used. */
  used = 0;
  readonly #dictionarySize: number;
  readonly #write: (chunk: Uint8Array) => void;
  #input: Uint8Array = new Uint8Array(0);
  #range = -1;
  #code = 0;
  #window: Uint8Array;
  #position = 0;
  #hasWrapped = false;
  #probabilities = new Uint16Array(0);
  #contextBits = 0;
  #literalMask = 0;
  #positionMask = 0;
  #state = 0;
  /** The last four distances, each less one, and newest first. */
  readonly #distances = new Int32Array(4);
  /** What is left of a match that had no room. */
  #pending = 0;

  /** `write` is given the content, and must not change it. */
  constructor(dictionarySize: number, write: (chunk: Uint8Array) => void) {
    // The low bits of a position choose probabilities, so they must survive the window going round.
    this.#dictionarySize = Math.min(LARGEST_WINDOW, Math.max(4096, Math.ceil(dictionarySize / 16) * 16));
    this.#window = new Uint8Array(Math.min(FIRST_WINDOW, this.#dictionarySize));
    this.#write = write;
  }

  resetDictionary(): void {
    this.#position = 0;
    this.#hasWrapped = false;
  }

  /** Takes the byte that holds lc, lp and pb. `resetState` must follow. */
  setProperties(properties: number): void {
    check(properties < 9 * 5 * 5, "its properties are impossible");
    const literalBits = Math.floor(properties / 9) % 5;
    this.#contextBits = properties % 9;
    this.#literalMask = (1 << literalBits) - 1;
    this.#positionMask = (1 << Math.floor(properties / 45)) - 1;
    this.#probabilities = new Uint16Array(LITERAL + (LITERAL_SIZE << (this.#contextBits + literalBits)));
  }

  resetState(): void {
    this.#probabilities.fill(EVEN_ODDS);
    this.#distances.fill(0);
    this.#state = 0;
  }

  /** Starts the range coder on its first five bytes. */
  start([zero, ...code]: Uint8Array): void {
    check(zero === 0, "the range coder starts wrongly");
    this.#range = -1;
    this.#code = code.reduce((sum, byte) => (sum << 8) | byte, 0);
  }

  /** Whether the range coder and the last match have both come out even. */
  get isFinished(): boolean {
    return this.#code === 0 && this.#pending === 0;
  }

  /** Takes bytes that were stored as they are. */
  copy(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      const part = bytes.subarray(done, done + this.#makeRoom());
      this.#window.set(part, this.#position);
      this.#position += part.length;
      done += part.length;
    }
    this.#write(bytes);
  }

  /** Decodes up to `size` bytes, and gives how many. It starts no symbol once more than `usable` of `input` is used. */
  decode(input: Uint8Array, usable: number, size: number): number {
    this.#input = input;
    this.used = 0;
    let done = 0;
    while (done < size && !this.hasEnded && (this.used <= usable || this.#pending > 0)) {
      const room = Math.min(this.#makeRoom(), size - done, 2 ** 20);
      const start = this.#position;
      try {
        this.#decodeSymbols(start + room, usable);
      } finally {
        this.#write(this.#window.subarray(start, this.#position));
      }
      done += this.#position - start;
    }
    return done;
  }

  /** Gives how many bytes fit in a row, which is at least one. */
  #makeRoom(): number {
    const window = this.#window;
    if (this.#position === window.length && window.length < this.#dictionarySize) {
      this.#window = new Uint8Array(Math.min(16 * window.length, this.#dictionarySize));
      this.#window.set(window);
    } else if (this.#position === window.length) {
      this.#position = 0;
      this.#hasWrapped = true;
    }
    return this.#window.length - this.#position;
  }

  #decodeSymbols(end: number, usable: number): void {
    if (this.#pending > 0) this.#copyMatch(this.#pending, end);
    while (this.#position < end && this.used <= usable) {
      const positionState = this.#position & this.#positionMask;
      if (this.#bit(IS_MATCH + this.#state * POSITION_STATES + positionState) === 0) {
        this.#decodeLiteral();
        continue;
      }
      const length = this.#bit(IS_REPEAT + this.#state) ? this.#repeat(positionState) : this.#match(positionState);
      const distance = this.#distances[0];
      if (distance === END_MARK) {
        this.hasEnded = true;
        return;
      }
      const reach = this.#hasWrapped ? this.#window.length : this.#position;
      check(distance >= 0 && distance < reach, "a match is outside the dictionary");
      this.#copyMatch(length, end);
    }
  }

  /** The index in the window of the byte `distance + 1` back. */
  #behind(distance: number): number {
    const at = this.#position - distance - 1;
    return at < 0 ? at + this.#window.length : at;
  }

  #copyMatch(length: number, limit: number): void {
    const window = this.#window;
    const distance = this.#distances[0];
    const end = Math.min(this.#position + length, limit);
    this.#pending = length - (end - this.#position);
    while (this.#position <= distance && this.#position < end) {
      window[this.#position] = window[this.#behind(distance)];
      this.#position++;
    }
    repeatBytes(window, this.#position, end, distance + 1);
    this.#position = end;
  }

  #decodeLiteral(): void {
    const window = this.#window;
    const state = this.#state;
    const previous = this.#position > 0 || this.#hasWrapped ? window[this.#behind(0)] : 0;
    const context = ((this.#position & this.#literalMask) << this.#contextBits) + (previous >> (8 - this.#contextBits));
    const base = LITERAL + LITERAL_SIZE * context;
    // After a match, the byte that would have continued it is a guide, until a bit differs from it.
    let guide = state < FIRST_MATCH_STATE ? 0 : window[this.#behind(this.#distances[0])];
    let guided = state < FIRST_MATCH_STATE ? 0 : 0x100;
    let symbol = 1;
    while (symbol < 0x100) {
      guide <<= 1;
      const bit = this.#bit(base + guided + (guide & guided) + symbol);
      guided &= ~(guide ^ (bit << 8));
      symbol = (symbol << 1) | bit;
    }
    window[this.#position++] = symbol;
    this.#state = state < 4 ? 0 : state - (state < 10 ? 3 : 6);
  }

  /** Reads a match with a new distance, and gives its length. */
  #match(positionState: number): number {
    const distances = this.#distances;
    const length = this.#length(MATCH_LENGTH, positionState);
    distances[3] = distances[2];
    distances[2] = distances[1];
    distances[1] = distances[0];
    distances[0] = this.#distance(length);
    this.#state = this.#state < FIRST_MATCH_STATE ? 7 : 10;
    return length;
  }

  /** Reads a match with one of the last four distances, and gives its length. */
  #repeat(positionState: number): number {
    const distances = this.#distances;
    const state = this.#state;
    if (this.#bit(IS_NOT_FIRST + state)) {
      const chosen = this.#bit(IS_NOT_SECOND + state) ? 2 + this.#bit(IS_NOT_THIRD + state) : 1;
      const distance = distances[chosen];
      for (let at = chosen; at > 0; at--) distances[at] = distances[at - 1];
      distances[0] = distance;
    } else if (this.#bit(IS_LONG + state * POSITION_STATES + positionState) === 0) {
      this.#state = state < FIRST_MATCH_STATE ? 9 : 11;
      return 1;
    }
    this.#state = state < FIRST_MATCH_STATE ? 8 : 11;
    return this.#length(REPEAT_LENGTH, positionState);
  }

  #length(base: number, positionState: number): number {
    if (this.#bit(base + LENGTH.choice) === 0)
      return SHORTEST_MATCH + this.#tree(base + LENGTH.low + 8 * positionState, 3);
    if (this.#bit(base + LENGTH.secondChoice) === 0)
      return SHORTEST_MATCH + 8 + this.#tree(base + LENGTH.middle + 8 * positionState, 3);
    return SHORTEST_MATCH + 16 + this.#tree(base + LENGTH.high, 8);
  }

  /** A slot gives a distance's two top bits, and how many more follow. */
  #distance(length: number): number {
    const slot = this.#tree(SLOT + 64 * Math.min(length - SHORTEST_MATCH, 3), 6);
    if (slot < 4) return slot;
    const bits = (slot >> 1) - 1;
    const top = (2 | (slot & 1)) << bits;
    if (slot < 14) return top | this.#reversedTree(NEAR_DISTANCE + top - slot, bits);
    return top | (this.#plainBits(bits - 4) << 4) | this.#reversedTree(ALIGNMENT, 4);
  }

  /** A number of `bits` bits, highest first, each with a probability that depends on those before it. */
  #tree(base: number, bits: number): number {
    let node = 1;
    for (let left = bits; left > 0; left--) node = (node << 1) | this.#bit(base + node);
    return node - (1 << bits);
  }

  #reversedTree(base: number, bits: number): number {
    let value = 0;
    for (let at = 0, node = 1; at < bits; at++) {
      const bit = this.#bit(base + node);
      node = (node << 1) | bit;
      value |= bit << at;
    }
    return value;
  }

  #plainBits(bits: number): number {
    let value = 0;
    for (let left = bits; left > 0; left--) {
      this.#range >>>= 1;
      // All ones if the bit is 0.
      const borrow = (this.#code - this.#range) >> 31;
      this.#code = (this.#code - (this.#range & ~borrow)) | 0;
      value = (value << 1) + borrow + 1;
      this.#refill();
    }
    return value;
  }

  // The range and the code are unsigned, but are held as signed integers, which V8 does not box.
  #bit(index: number): number {
    const probability = this.#probabilities[index];
    const bound = Math.imul(this.#range >>> 11, probability);
    const isZero = this.#code >>> 0 < bound >>> 0;
    if (isZero) {
      this.#range = bound;
      this.#probabilities[index] = probability + ((2 * EVEN_ODDS - probability) >> 5);
    } else {
      this.#range = (this.#range - bound) | 0;
      this.#code = (this.#code - bound) | 0;
      this.#probabilities[index] = probability - (probability >> 5);
    }
    this.#refill();
    return isZero ? 0 : 1;
  }

  #refill(): void {
    if (this.#range >>> 24 !== 0) return;
    this.#range <<= 8;
    this.#code = (this.#code << 8) | this.#input[this.used++];
  }
}
