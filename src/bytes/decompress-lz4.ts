import { Cursor } from "./cursor.js";

const MAGIC = 0x184d2204;
const SKIPPABLE_MAGIC = 0x184d2a5;
const HISTORY = 64 * 1024;
const SHORTEST_MATCH = 4;
const STORED = 0x80000000;
const FLAG = { dictionary: 1, contentChecksum: 4, contentSize: 8, blockChecksums: 0x10 } as const;

/** Expands a block into `output` from `start` on, and returns where it ends. Matches may reach back before `start`. */
function expandBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  let [from, to] = [0, start];
  const length = (nibble: number): number => {
    let total = nibble;
    for (let more = nibble === 15; more; more = block[from++] === 255) total += block[from];
    return total;
  };
  for (;;) {
    const token = block[from++];
    const literals = length(token >> 4);
    if (!(from + literals <= block.length && to + literals <= output.length)) throw new Error("a block overflows");
    for (const end = to + literals; to < end;) output[to++] = block[from++];
    if (from === block.length) return to;
    const distance = block[from++] | (block[from++] << 8);
    const end = to + length(token & 15) + SHORTEST_MATCH;
    if (!(distance > 0 && distance <= to && end <= output.length)) throw new Error("a match is outside its block");
    if (distance === 1) output.fill(output[to - 1], to, (to = end));
    for (; to < end; to++) output[to] = output[to - distance];
  }
}

/** Decodes LZ4 frames of `size` bytes in all. `emit` must not keep what it is given. */
export function decodeLz4(
  read: (position: number, length: number) => Uint8Array,
  size: number,
  emit: (chunk: Uint8Array) => void,
): void {
  let position = 0;
  const take = (length: number): Uint8Array => {
    const bytes = read(position, length);
    if (bytes.length < length) throw new Error("it ends early");
    position += length;
    return bytes;
  };
  const u32 = (): number => new Cursor(take(4), true, "A frame").u32();
  while (position < size) {
    const magic = u32();
    if (magic >>> 4 === SKIPPABLE_MAGIC) {
      const skipped = u32();
      position += skipped;
      continue;
    }
    if (magic !== MAGIC) throw new Error("a frame has the wrong magic number");
    const [flags, sizes] = take(2);
    if (flags & FLAG.dictionary) throw new Error("it needs a dictionary");
    take(flags & FLAG.contentSize ? 9 : 1);
    const largestBlock = 2 ** (8 + 2 * ((sizes >> 4) & 7));
    const output = new Uint8Array(HISTORY + largestBlock);
    for (let kept = 0, header = u32(); header !== 0; header = u32()) {
      if (header % STORED > largestBlock) throw new Error("a block is too large");
      const block = take(header % STORED);
      if (header >= STORED) output.set(block, kept);
      const end = header >= STORED ? kept + block.length : expandBlock(block, output, kept);
      emit(output.subarray(kept, end));
      kept = Math.min(end, HISTORY);
      output.copyWithin(0, end - kept, end);
      if (flags & FLAG.blockChecksums) take(4);
    }
    if (flags & FLAG.contentChecksum) take(4);
  }
}
