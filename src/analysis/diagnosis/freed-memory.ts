// Whether an address is in a block that has been freed. This is the one place that a diagnosis asks.
import type { RawMemory } from "../raw-memory.js";

/** glibc's cache of a thread's freed blocks has this many lists, with 16-bit counts before them. */
const BINS = 64;
const COUNTS_SIZE = 2 * BINS;
const LONGEST_LIST = 64;
const ALIGNMENT = 16n;
/** The cache is among the first things that a thread allocates. */
const WORDS_SEARCHED = 2048;

/** A block as `malloc` gave it out. */
export interface FreedBlock {
  readonly address: bigint;
  readonly size: bigint;
}

function chunkSize(memory: RawMemory, block: bigint): bigint {
  return (memory.word(block, -1) ?? 0n) & -8n;
}

/** The blocks of one list. There are none unless it ends just where its count says. */
function listAt(memory: RawMemory, head: bigint, count: number, isMangled: boolean): bigint[] {
  const blocks: bigint[] = [];
  let next: bigint | null = head;
  while (next && next % ALIGNMENT === 0n && blocks.length < Math.min(count, LONGEST_LIST)) {
    blocks.push(next);
    const link = memory.word(next);
    next = link === null ? null : isMangled ? link ^ (next >> 12n) : link;
  }
  return next === 0n && blocks.length === count ? blocks : [];
}

function* cachedBlocks(memory: RawMemory, heap: bigint): Iterable<bigint> {
  const { wordSize } = memory;
  const size = BigInt(COUNTS_SIZE + BINS * wordSize) + ALIGNMENT;
  for (const [index, word] of memory.words(heap, WORDS_SEARCHED).entries()) {
    const cache = memory.after(heap, index + 1);
    if ((word & -8n) !== size || cache % ALIGNMENT !== 0n) continue;
    for (const [bin, head] of memory.words(cache + BigInt(COUNTS_SIZE), BINS).entries()) {
      const count = head ? (memory.integer(cache + BigInt(2 * bin), 2) ?? 0) : 0;
      for (const isMangled of [true, false]) yield* listAt(memory, head, count, isMangled);
    }
  }
}

/**
 * The freed block that `address` is in. Null does not mean that it is in use: only the small blocks that glibc keeps in
 * the cache at the start of the same heap are found.
 */
export function freedBlockAt(memory: RawMemory, address: bigint): FreedBlock | null {
  const mapping = memory.mappingAt(address);
  if (!mapping || (mapping.path !== null && mapping.path !== "[heap]")) return null;
  for (const block of cachedBlocks(memory, mapping.start)) {
    const size = chunkSize(memory, block) - BigInt(memory.wordSize);
    if (block <= address && address < block + size) return { address: block, size };
  }
  return null;
}
