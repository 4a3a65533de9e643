// An AS1 file is "AS1" padded to 8 bytes, a 32-bit count, a 64-bit start and length for each range, and then the bytes
// of each range. Integers are little-endian.
import fs from "node:fs";
import path from "node:path";
import { FileSource } from "../bytes/file-source.js";
import { dataViewOf } from "../bytes/integers.js";
import { ArraySource, checkExtent, type ByteSource } from "../bytes/source.js";
import { RangeSet } from "../collections/range-set.js";
import type { AddressSpace, Range } from "../memory/address-space.js";
import { CopyOnWrite } from "../memory/copy-on-write.js";
import { listedRanges, memoryIn, readableParts, totalLength, type HasMemory } from "../memory/pieces.js";
import { endOf } from "../memory/ranges.js";
import { SegmentedMemory, type Segment } from "../memory/segmented-memory.js";
import { piecesOf, WindowedMemory } from "../memory/windowed-memory.js";
import { toAddress, toBytes, toRange } from "../support/arguments.js";
import { closeOnError, MemoryFault, SeicentoError } from "../support/errors.js";
import { withFileErrors, writePrivately } from "../support/files.js";
import { checkBufferSize } from "../support/limits.js";
import { min, type Integer } from "../support/numbers.js";
import { checkOptions } from "../support/options.js";
import { expandHome } from "../support/paths.js";
import { withProgress } from "../support/progress.js";
import { visible } from "../support/text.js";

const MAGIC = [0x41, 0x53, 0x31, 0, 0, 0, 0, 0];
const HEADER_SIZE = 12;
const ENTRY_SIZE = 16;
const MOST_RANGES = 2 ** 22;
const CHUNK = 2n ** 20n;

/** What to save. */
export interface SaveOptions {
  /** By default, all that is mapped. */
  readonly ranges?: Iterable<{ readonly start: Integer; readonly length: Integer }>;
}

/** Whether a file that starts with `head` (8 bytes or more) is a saved address space. */
export function isAs1(head: Uint8Array): boolean {
  return MAGIC.every((byte, index) => head[index] === byte);
}

function fileSize(ranges: readonly Range[]): bigint {
  return BigInt(HEADER_SIZE + ENTRY_SIZE * ranges.length) + totalLength(ranges);
}

/** The file in chunks, each good only until the next is asked for. */
function* encode(
  memory: AddressSpace,
  ranges: readonly Range[],
  advance?: (bytes: number) => void,
): Generator<Uint8Array> {
  const header = new Uint8Array(HEADER_SIZE + ENTRY_SIZE * ranges.length);
  const view = dataViewOf(header);
  header.set(MAGIC);
  view.setUint32(MAGIC.length, ranges.length, true);
  ranges.forEach(({ start, length }, index) => {
    view.setBigUint64(HEADER_SIZE + ENTRY_SIZE * index, start, true);
    view.setBigUint64(HEADER_SIZE + ENTRY_SIZE * index + 8, length, true);
  });
  yield header;
  const buffer = new Uint8Array(Number(min(CHUNK, totalLength(ranges))));
  for (const range of ranges)
    for (let at = range.start; at < endOf(range); at += CHUNK) {
      const chunk = buffer.subarray(0, Number(min(CHUNK, endOf(range) - at)));
      if (memory instanceof WindowedMemory) memory.readInto(chunk, at);
      else chunk.set(memory.read(at, chunk.length));
      yield chunk;
      advance?.(chunk.length);
    }
}

/** The table comes before the bytes, so a fault means finding out what can be read and starting again. */
function withReadable<T>(memory: AddressSpace, ranges: readonly Range[], save: (ranges: readonly Range[]) => T): T {
  try {
    return save(ranges);
  } catch (error) {
    if (!(error instanceof MemoryFault)) throw error;
    const readable = ranges.flatMap((range) => readableParts(memory, range));
    if (readable.length === 0) throw error;
    return save(readable);
  }
}

/** Saves memory as an AS1 file, atomically and in constant memory. Returns the ranges left out as unreadable. */
export function saveMemory(subject: HasMemory, file: string, options: SaveOptions = {}): Range[] {
  const memory = memoryIn("saveMemory", subject);
  checkOptions("saveMemory", options, ["ranges"]);
  if (typeof file !== "string") throw new SeicentoError("saveMemory() needs the path of a file to write");
  const wanted = options.ranges ? Array.from(options.ranges, toRange) : listedRanges(memory);
  const disk = withFileErrors("write", file, () => fs.statfsSync(path.dirname(expandHome(file)), { bigint: true }));
  const [size, free] = [fileSize(wanted), disk.bavail * disk.bsize];
  // Some network file systems report no size at all.
  if (size > (disk.blocks ? free : BigInt(Number.MAX_SAFE_INTEGER)))
    throw new SeicentoError(
      `Cannot write ${visible(file)}: it needs ${size} bytes and ${free} are free; choose a part with { ranges }`,
    );
  return withReadable(memory, wanted, (ranges) => {
    withProgress(`Saving ${visible(file)}`, Number(totalLength(ranges)), (advance) =>
      writePrivately(file, encode(memory, ranges, advance)),
    );
    if (ranges === wanted) return [];
    const missing = new RangeSet(wanted);
    for (const range of ranges) missing.delete(range);
    return [...missing];
  });
}

/** The bytes of the file that `saveMemory` would write. */
export function as1Bytes(subject: HasMemory): Uint8Array {
  const memory = memoryIn("assave_str", subject);
  return withReadable(memory, listedRanges(memory), (ranges) => {
    const size = Number(fileSize(ranges));
    checkBufferSize(size, "The saved address space");
    const bytes = new Uint8Array(size);
    let done = 0;
    for (const chunk of encode(memory, ranges)) {
      bytes.set(chunk, done);
      done += chunk.length;
    }
    return bytes;
  });
}

function readSegments(source: ByteSource): Segment[] {
  const name = visible(source.name);
  if (!isAs1(source.read(0, Math.min(source.size, MAGIC.length))))
    throw new SeicentoError(`${name} is not a saved address space: it does not start with "AS1"`);
  const count = dataViewOf(source.read(MAGIC.length, 4)).getUint32(0, true);
  checkExtent(source, HEADER_SIZE, count * ENTRY_SIZE);
  if (count > MOST_RANGES) throw new SeicentoError(`${name} has ${count} ranges, over the limit of ${MOST_RANGES}`);
  const table = dataViewOf(source.read(HEADER_SIZE, count * ENTRY_SIZE));
  const segments: Segment[] = [];
  for (let at = 0, offset = HEADER_SIZE + table.byteLength; at < table.byteLength; at += ENTRY_SIZE) {
    const [start, length] = [table.getBigUint64(at, true), table.getBigUint64(at + 8, true)];
    checkExtent(source, offset, Number(length));
    if (start + length > 1n << 64n) throw new SeicentoError(`${name} is damaged: a range ends past 2^64`);
    segments.push({ start, length, source, offset });
    offset += Number(length);
  }
  return segments;
}

/** Lists its ranges in the file's order, so that saving it again gives the same bytes. */
class SavedMemory extends SegmentedMemory {
  readonly #listed: readonly Range[];

  constructor(segments: readonly Segment[]) {
    super(segments);
    this.#listed = segments;
  }

  override ranges(): Range[] {
    return this.#listed.map(({ start, length }) => ({ start, length }));
  }
}

class SharedMemory extends SavedMemory {
  override write(address: Integer, bytes: Uint8Array): void {
    bytes = toBytes("write", bytes);
    let done = 0;
    for (const piece of piecesOf((at) => this.window(at), toAddress(address), bytes.length))
      piece.set(bytes.subarray(done, (done += piece.length)));
  }
}

/** Opens an AS1 file, reading only what is used; writes never reach the file. Given its bytes instead, it shares them. */
export function loadMemory(file: string | Uint8Array): AddressSpace & { close(): void } {
  if (typeof file !== "string" && !(file instanceof Uint8Array))
    throw new SeicentoError("loadMemory() needs the path of an AS1 file, or its bytes");
  const source = typeof file === "string" ? new FileSource(file) : new ArraySource(file, "The array");
  return closeOnError(source, () => {
    const segments = readSegments(source);
    const memory = typeof file === "string" ? new CopyOnWrite(new SavedMemory(segments)) : new SharedMemory(segments);
    return Object.assign(memory, { close: () => source.close() });
  });
}
