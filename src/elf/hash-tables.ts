import { DT } from "./constants.js";
import type { Extent } from "./extent.js";
import type { ElfReader } from "./reader.js";

const TABLE_TAGS = [DT.STRTAB, DT.HASH, DT.GNU_HASH, DT.VERSYM, DT.VERDEF, DT.VERNEED, DT.RELA, DT.REL, DT.JMPREL];

function countFromHash(elf: ElfReader, table: Extent): number {
  const entrySize = elf.architecture.elf?.hashesInWords ? elf.header.wordSize : 4;
  return elf
    .cursor({ offset: table.offset, size: BigInt(2 * entrySize) }, "DT_HASH")
    .at(entrySize)
    .uint(entrySize);
}

/** One more than the last symbol of the last chain; null if no symbol is hashed. */
function countFromGnuHash(elf: ElfReader, table: Extent): number | null {
  const words = (at: number, count: number): Extent => ({ offset: table.offset + BigInt(at), size: BigInt(4 * count) });
  const head = elf.cursor(words(0, 3), "DT_GNU_HASH");
  const [bucketCount, firstHashed, filterWords] = [head.u32(), head.u32(), head.u32()];
  const bucketsAt = 16 + filterWords * elf.header.wordSize;
  const buckets = elf.cursor(words(bucketsAt, bucketCount), "DT_GNU_HASH");
  let last = 0;
  for (let i = 0; i < bucketCount; i++) last = Math.max(last, buckets.u32());
  if (last === 0 || last < firstHashed) return null;
  const chainsAt = bucketsAt + 4 * (bucketCount - firstHashed);
  while (!(elf.cursor(words(chainsAt + 4 * last, 1), "DT_GNU_HASH").u32() & 1)) last++;
  return last + 1;
}

/** How many symbols fit before whichever table follows them. */
function countFromGap(elf: ElfReader, entrySize: number): number {
  const start = elf.dynamic.value(DT.SYMTAB) ?? 0n;
  const gaps = TABLE_TAGS.map((tag) => Number((elf.dynamic.value(tag) ?? 0n) - start)).filter((gap) => gap > 0);
  return gaps.length ? Math.floor(Math.min(...gaps) / entrySize) : 0;
}

/** The number of dynamic symbols, which only the hash tables record when there is no section table. */
export function countDynamicSymbols(elf: ElfReader, entrySize: number): number {
  const hash = elf.dynamic.table(DT.HASH);
  const gnuHash = elf.dynamic.table(DT.GNU_HASH);
  const count = elf.salvage(null, () => (hash ? countFromHash(elf, hash) : gnuHash && countFromGnuHash(elf, gnuHash)));
  return count ?? countFromGap(elf, entrySize);
}
