import type { Cursor } from "../bytes/cursor.js";
import { hex } from "../support/numbers.js";
import { plural } from "../support/text.js";
import { PT, SHF, SHT } from "./constants.js";
import { headerEntries, presentSize, type Extent } from "./extent.js";
import type { ElfReader } from "./reader.js";
import { overflowCounts, type Section } from "./sections.js";

const COUNT_IS_IN_SECTION_0 = 0xffff;

/** A program header, `Elf32_Phdr` or `Elf64_Phdr`. Its `size` is the size in the file. */
export interface ProgramSegment extends Extent {
  readonly index: number;
  readonly type: number;
  readonly flags: number;
  readonly address: bigint;
  readonly physicalAddress: bigint;
  readonly memorySize: bigint;
  readonly alignment: bigint;
}

function readSegment(cursor: Cursor, wordSize: number, index: number): ProgramSegment {
  const word = (): bigint => cursor.word(wordSize);
  const type = cursor.u32();
  const earlyFlags = wordSize === 8 ? cursor.u32() : null;
  const [offset, address, physicalAddress, size, memorySize] = [word(), word(), word(), word(), word()];
  const flags = earlyFlags ?? cursor.u32();
  return { index, type, flags, offset, address, physicalAddress, size, memorySize, alignment: word() };
}

/** Every program header that the file holds. */
export function readSegments(elf: ElfReader): ProgramSegment[] {
  const { segmentTable, wordSize } = elf.header;
  const count = (segmentTable.count === COUNT_IS_IN_SECTION_0 && overflowCounts(elf)?.segments) || segmentTable.count;
  const entries = headerEntries(elf, { ...segmentTable, count }, wordSize === 8 ? 56 : 32, "program header");
  const segments = entries.map((cursor, index) => readSegment(cursor, wordSize, index));
  const cut = segments.filter((segment) => presentSize(elf, segment) < segment.size);
  if (cut.length > 0 && !elf.isDebugOnly) {
    const others = cut.length > 1 ? `, like ${plural(cut.length - 1, "other")},` : "";
    elf.warn(`Segment ${cut[0].index}${others} reaches past the end of the file at ${hex(elf.source.size)}`);
  }
  return segments;
}

/** The file's bytes from `address` to the end of the load segment that holds it, or null. */
export function extentAt(elf: ElfReader, address: bigint): Extent | null {
  const segment = elf.loadSegments.find((load) => address >= load.address && address < load.address + load.size);
  if (!segment) return null;
  const skipped = address - segment.address;
  return { offset: segment.offset + skipped, size: segment.size - skipped };
}

/** Whether a section is part of a segment. */
export function holdsSection(segment: ProgramSegment, section: Section): boolean {
  const within = (start: bigint, from: bigint, size: bigint): boolean =>
    start >= from && start < from + size && start + section.size <= from + size;
  const isThreadLocal = (section.flags & SHF.TLS) !== 0;
  if (section.type === SHT.NULL || segment.type === PT.PHDR || (segment.type === PT.TLS && !isThreadLocal))
    return false;
  // .tbss takes up no addresses: it only seems to overlap what follows it.
  if (isThreadLocal && section.type === SHT.NOBITS && segment.type !== PT.TLS) return false;
  if (isThreadLocal && segment.type !== PT.TLS && segment.type !== PT.LOAD && segment.type !== PT.GNU_RELRO)
    return false;
  if (section.flags & SHF.ALLOC) return within(section.address, segment.address, segment.memorySize);
  return segment.type !== PT.LOAD && within(section.offset, segment.offset, segment.size);
}
