// Recognises a block that holds nothing but a C string.
import { isUtf8 } from "node:buffer";
import type { MallocHeap } from "../../program/libc/malloc/malloc-heap.js";
import { attempt } from "../../support/errors.js";

/** Anything shorter is too often a number, or the first member of a struct. */
const SHORTEST = 8;
const LONGEST = 2 ** 24;

function isControl(byte: number): boolean {
  return byte < 0x20 ? byte < 9 || byte > 13 : byte === 0x7f;
}

/** Whether `block` holds text whose NUL comes where a request of at least `leastRequest` bytes would have put it. */
export function isOneString({ blocks, survey: { words } }: MallocHeap, block: number, leastRequest: number): boolean {
  const [start, size] = [blocks.addresses[block], blocks.sizes[block]];
  const test = (): boolean => {
    let [length, isAscii] = [0, true];
    for (let byte; length < size && (byte = words.small(start + length, 1)) !== 0; length++) {
      if (isControl(byte)) return false;
      isAscii &&= byte < 0x80;
    }
    if (length === size || length < SHORTEST || length + 1 < leastRequest) return false;
    return isAscii || isUtf8(words.memory.read(start, length));
  };
  return size <= LONGEST && attempt(test, () => false);
}
