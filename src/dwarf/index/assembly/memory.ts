// The module's memory: the fixed parts, then some units, the table of one of them, and whatever is made from that one.
import { BATCH_SIZE, Damage, OFFSETS_ADDRESS } from "../skimmer-abi";
import { fail } from "./host";

/** The keys of recent names, in eight bytes each. */
export const MEMO_ADDRESS: usize = OFFSETS_ADDRESS + 4 * BATCH_SIZE;
export const MEMO_SLOTS: u32 = 1 << 18;
/** Where the parts that vary in size start. */
export const FREE_ADDRESS: usize = MEMO_ADDRESS + 8 * MEMO_SLOTS;
/** Zeros follow each input. They end any number or string, so a read that starts inside needs no check. */
export const PADDING: usize = 64;

/** Makes sure that `size` bytes at `start` exist, and gives the aligned address after them. */
export function reserve(start: usize, size: u64): usize {
  const end = (u64(start) + size + 63) & ~u64(63);
  const missing = i32((end + 0xffff) >> 16) - memory.size();
  // Addresses stay below 2^31, so that adding two of them cannot overflow.
  if (end >= u64(1) << 31 || (missing > 0 && memory.grow(missing) < 0)) fail(Damage.TooBig, 0);
  return usize(end);
}

/** The same for an input, which is padded. */
export function reserveInput(start: usize, size: u32): usize {
  const end = reserve(start, u64(size) + PADDING);
  memory.fill(start + size, 0, PADDING);
  return end;
}

/** Just past the number that `readLeb` last read. */
export let lebEnd: usize = 0;

/** An unsigned LEB128 number, or the highest `u32` if it is more than that. */
export function readLeb(at: usize): u32 {
  let value: u64 = 0;
  for (let shift: u64 = 0; ; shift = min<u64>(shift + 7, 35)) {
    const byte = load<u8>(at++);
    value |= u64(byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  lebEnd = at;
  return u32(min<u64>(value, u32.MAX_VALUE));
}
