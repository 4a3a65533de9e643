import { partitionPoint } from "../support/numbers.js";
import type { ElfReader } from "./reader.js";
import { extentAt } from "./segments.js";

const CANNOT_UNWIND = 1;
const IS_COMPACT = 0x80000000;

/** The address that a 31-bit offset at `place` refers to. */
function relative(word: number, place: bigint): bigint {
  return BigInt.asUintN(32, place + BigInt((word << 1) >> 1));
}

/** The last `count` bytes of a word, most significant first. */
function bytesOf(word: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => (word >>> (8 * (count - 1 - index))) & 0xff);
}

/** An entry of `.ARM.extab`. After a personality routine's address, GNU's tools put the same compact instructions. */
function tableInstructions(elf: ElfReader, address: bigint): number[] | null {
  const extent = extentAt(elf, address);
  if (!extent) return null;
  const cursor = elf.cursor({ ...extent, size: extent.size < 1032n ? extent.size : 1032n }, "Section .ARM.extab");
  const first = cursor.u32();
  const isCompact = (first & IS_COMPACT) !== 0;
  if (isCompact && (first & 0x0f000000) === 0) return bytesOf(first, 3);
  const [moreWords, ...instructions] = isCompact ? bytesOf(first, 3) : bytesOf(cursor.u32(), 4);
  for (let count = 0; count < moreWords; count++) instructions.push(...bytesOf(cursor.u32(), 4));
  return instructions;
}

/** The unwinding instructions that Arm's exception index has for an unbiased address, and where its entry starts. */
export function armUnwindEntry(elf: ElfReader, address: bigint): { start: bigint; instructions: number[] } | null {
  const indexType = elf.architecture.elf?.exceptionIndexSegment;
  const segment = indexType && elf.segments.find(({ type }) => type === indexType);
  if (!segment) return null;
  const index = elf.cursor(segment, "Section .ARM.exidx");
  const placeOf = (offset: number): bigint => segment.address + BigInt(offset);
  const startOf = (row: number): bigint => relative(index.at(8 * row).u32(), placeOf(8 * row)) & ~1n;
  const row = partitionPoint(Math.floor(index.remaining / 8), (at) => startOf(at) <= address) - 1;
  const word = row < 0 ? CANNOT_UNWIND : index.at(8 * row + 4).u32();
  if (word === CANNOT_UNWIND) return null;
  const instructions =
    word & IS_COMPACT ? bytesOf(word, 3) : tableInstructions(elf, relative(word, placeOf(8 * row + 4)));
  return instructions && { start: startOf(row), instructions };
}
