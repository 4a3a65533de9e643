const PRIME_1 = 0x9e3779b1 | 0;
const PRIME_2 = 0x85ebca77 | 0;
const PRIME_3 = 0xc2b2ae3d | 0;
const PRIME_4 = 0x27d4eb2f;
const PRIME_5 = 0x165667b1;
const STRIPE_SIZE = 16;

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));
const round = (lane: number, word: number): number =>
  Math.imul(rotate((lane + Math.imul(word, PRIME_2)) | 0, 13), PRIME_1);

/** XXH32 with a seed of 0, which is LZ4's checksum. */
export class XxHash32 {
  readonly #lanes = Int32Array.of(PRIME_1 + PRIME_2, PRIME_2, 0, -PRIME_1);
  /** The bytes that do not yet make a stripe. */
  readonly #tail = new Uint8Array(STRIPE_SIZE);
  #size = 0;

  update(bytes: Uint8Array): this {
    const held = this.#size % STRIPE_SIZE;
    const topUp = held === 0 ? 0 : Math.min(STRIPE_SIZE - held, bytes.length);
    this.#tail.set(bytes.subarray(0, topUp), held);
    if (held + topUp === STRIPE_SIZE) this.#takeStripes(this.#tail);
    const rest = bytes.subarray(topUp);
    this.#tail.set(rest.subarray(this.#takeStripes(rest)));
    this.#size += bytes.length;
    return this;
  }

  digest(): number {
    const [a, b, c, d] = this.#lanes;
    const merged = this.#size < STRIPE_SIZE ? PRIME_5 : rotate(a, 1) + rotate(b, 7) + rotate(c, 12) + rotate(d, 18);
    const tail = new DataView(this.#tail.buffer, 0, this.#size % STRIPE_SIZE);
    let hash = (merged + this.#size) | 0;
    let at = 0;
    for (; at + 4 <= tail.byteLength; at += 4)
      hash = Math.imul(rotate(hash + Math.imul(tail.getInt32(at, true), PRIME_3), 17), PRIME_4);
    for (; at < tail.byteLength; at++)
      hash = Math.imul(rotate(hash + Math.imul(tail.getUint8(at), PRIME_5), 11), PRIME_1);
    hash = Math.imul(hash ^ (hash >>> 15), PRIME_2);
    hash = Math.imul(hash ^ (hash >>> 13), PRIME_3);
    return (hash ^ (hash >>> 16)) >>> 0;
  }

  /** Takes as many whole stripes as there are, and gives their length. */
  #takeStripes(bytes: Uint8Array): number {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const end = bytes.length - (bytes.length % STRIPE_SIZE);
    let a = this.#lanes[0];
    let b = this.#lanes[1];
    let c = this.#lanes[2];
    let d = this.#lanes[3];
    for (let at = 0; at < end; at += STRIPE_SIZE) {
      a = round(a, view.getInt32(at, true));
      b = round(b, view.getInt32(at + 4, true));
      c = round(c, view.getInt32(at + 8, true));
      d = round(d, view.getInt32(at + 12, true));
    }
    this.#lanes.set([a, b, c, d]);
    return end;
  }
}
