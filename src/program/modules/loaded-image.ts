// Reads a module's ELF headers from the process's memory, where the loader mapped them.
import { stringAt } from "../../bytes/cursor.js";
import { hexDigits } from "../../bytes/integers.js";
import { ArraySource } from "../../bytes/source.js";
import { ET, PF, PT } from "../../elf/constants.js";
import { ElfReader } from "../../elf/reader.js";
import type { ProgramSegment } from "../../elf/segments.js";
import { attempt } from "../../support/errors.js";
import { alignUp, max, min } from "../../support/numbers.js";
import type { RawProcess } from "../raw-process.js";

/** The smallest page of any machine. */
export const PAGE = 4096n;
const LONGEST_NOTES = 4096n;
const MOST_NOTE_SEGMENTS = 16;
const NT_GNU_BUILD_ID = 3;
const NT_GO_BUILD_ID = 4;

/** Program headers, and how far from their own addresses they were loaded. */
export interface Image {
  readonly segments: readonly ProgramSegment[];
  readonly bias: bigint;
}

function loadsOf({ segments }: Pick<Image, "segments">): ProgramSegment[] {
  return segments.filter(({ type }) => type === PT.LOAD);
}

/** The bias of a file whose first byte is at `address`; null if it loads nothing. */
export function biasFromHeader(segments: readonly ProgramSegment[], address: bigint): bigint | null {
  const [first] = loadsOf({ segments });
  return first ? address - (first.address - first.offset) : null;
}

/** The image whose ELF header is in memory at `address`, or null. */
export function imageAt(process: RawProcess, address: bigint): Image | null {
  if (hexDigits(process.bytes(address, 4)) !== "7f454c46") return null;
  return attempt(
    () => {
      const { header, segments } = new ElfReader(new ArraySource(process.bytes(address, Number(PAGE)), "An image"));
      const isProgram = header.machine === process.facts.machine && (header.type === ET.EXEC || header.type === ET.DYN);
      const bias = biasFromHeader(segments, address);
      return isProgram && bias !== null && segments.length === header.segmentTable.count ? { segments, bias } : null;
    },
    () => null,
  );
}

/** The whole pages that an image takes up. */
export function extentOf(process: RawProcess, image: Image): { start: bigint; end: bigint } {
  const loads = loadsOf(image);
  const first = loads.map(({ address }) => address).reduce(min) & -PAGE;
  const last = (loads.map(({ address, memorySize }) => address + memorySize).reduce(max) + PAGE - 1n) & -PAGE;
  const start = process.wrap(first + image.bias);
  return { start, end: start + last - first };
}

/** Where an image's dynamic section is, or null. */
export function dynamicAddress(process: RawProcess, { segments, bias }: Image): bigint | null {
  const segment = segments.find(({ type }) => type === PT.DYNAMIC);
  return segment ? process.wrap(segment.address + bias) : null;
}

/** The data of the first note with this owner and type that memory holds where the image's notes should be. */
function noteIn(process: RawProcess, { segments, bias }: Image, owner: string, wanted: number): Uint8Array | null {
  for (const segment of segments.filter(({ type }) => type === PT.NOTE).slice(0, MOST_NOTE_SEGMENTS)) {
    const cursor = process.cursor(segment.address + bias, Number(LONGEST_NOTES));
    const alignment = segment.alignment === 8n ? 8 : 4;
    // Go's linker puts the GNU build ID straight after its own, but leaves it out of the segment.
    let isAfterGo = false;
    while (cursor.remaining >= 12 && (cursor.position < segment.size || isAfterGo)) {
      const [ownerSize, dataSize, type] = [cursor.u32(), cursor.u32(), cursor.u32()];
      const data = alignUp(cursor.position + ownerSize, alignment);
      if (data + dataSize > cursor.bytes.length) break;
      const name = stringAt(cursor.take(ownerSize), 0);
      if (type === wanted && dataSize > 0 && name === owner) return cursor.at(data).take(dataSize);
      isAfterGo = name === "Go";
      cursor.position = alignUp(data + dataSize, alignment);
    }
  }
  return null;
}

/** The build ID that memory holds where the image's notes should be, or null. */
export function buildIdIn(process: RawProcess, image: Image): string | null {
  const data = noteIn(process, image, "GNU", NT_GNU_BUILD_ID);
  return data && hexDigits(data);
}

/** Whether memory holds the same Go build ID as `file`. Before Go 1.24, that is the only one that a Go program has. */
export function hasSameGoBuildId(process: RawProcess, file: ElfReader, bias: bigint): boolean {
  const stored = file.notes.find(({ owner, type }) => owner === "Go" && type === NT_GO_BUILD_ID);
  const loaded = stored && noteIn(process, { segments: file.segments, bias }, "Go", NT_GO_BUILD_ID);
  return Boolean(loaded && hexDigits(loaded) === hexDigits(stored.data));
}

/** Whether the mappings of `path` put each segment where the image says. They do not for a file mapped as data. */
export function fitsMappings(process: RawProcess, image: Image, path: string): boolean {
  return loadsOf(image).every(({ address, offset, size, memorySize, flags }) => {
    const start = process.wrap(address + image.bias);
    const mapping = process.mappingAt(start);
    // A debug file keeps its program's segments but none of their code. Rust maps those to print a backtrace.
    if (size === 0n) return !(flags & PF.X && memorySize > 0n);
    if (mapping?.path !== path) return true;
    return mapping.offset + start - mapping.start === offset && !(flags & PF.X && mapping.permissions === "r--");
  });
}
