/** A small seeded generator (a 32-bit counter run through a multiply-and-shift mixer), so that failures repeat. */
export function seeded(seed) {
  let state = seed >>> 0;
  const word = () => {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return (mixed ^ (mixed >>> 16)) >>> 0;
  };
  const below = (limit) => Math.floor((word() / 2 ** 32) * limit);
  return {
    below,
    pick: (items) => items[below(items.length)],
    chance: (probability) => word() / 2 ** 32 < probability,
    bigint: (bits) => BigInt.asUintN(bits, (BigInt(word()) << 32n) | BigInt(word())),
    bytes: (length) => Uint8Array.from({ length }, () => below(256)),
  };
}
