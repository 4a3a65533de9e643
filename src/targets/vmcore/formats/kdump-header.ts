// The headers of makedumpfile's compressed format. In blocks of one page, a file holds a `disk_dump_header`, a
// `kdump_sub_header` with the notes, two bitmaps of page frames, a descriptor for each dumped page, and the pages.
import type { Architecture } from "../../../arch/architecture.js";
import { ARCHITECTURES } from "../../../arch/index.js";
import { Cursor, stringAt } from "../../../bytes/cursor.js";
import type { ByteSource } from "../../../bytes/source.js";
import { SeicentoError } from "../../../support/errors.js";
import { latin1, visible } from "../../../support/text.js";
import { otherMachine } from "../hardware.js";

const SIGNATURE = "KDUMP   ";
const NEWEST_VERSION = 6;
/** Where things are in the header of a 64-bit machine. `machine` is a field of its `utsname`. */
const OFFSET = { version: 8, machine: 272, status: 424, end: 464 } as const;
const UTSNAME_FIELD_SIZE = 65;
const SUB_HEADER_SIZE = 104;
const STATUS = { incomplete: 0x8, withoutVmemmap: 0x10 } as const;

/** Some bytes of the file. */
export interface Area {
  readonly offset: number;
  readonly size: number;
}

/** What the two headers say. Frames are numbered from physical address 0. */
export interface KdumpHeader {
  readonly architecture: Architecture;
  readonly pageSize: number;
  readonly physBase: bigint;
  readonly dumpLevel: number;
  /** Whether makedumpfile ran out of room. */
  readonly isIncomplete: boolean;
  /** Whether makedumpfile -e left out the `struct page`s of the pages that it filtered out. */
  readonly lacksVmemmap: boolean;
  readonly isErased: boolean;
  readonly isSplit: boolean;
  /** How many frames the machine had, and those whose pages this file stores. */
  readonly frameCount: number;
  readonly firstFrame: number;
  readonly endFrame: number;
  readonly vmcoreinfo: Area;
  readonly notes: Area;
  /** The offsets of the bitmap of RAM, of the bitmap of dumped pages, and of the descriptors. */
  readonly ramBitmap: number;
  readonly dumpedBitmap: number;
  readonly descriptors: number;
}

/** Whether a file that starts so is in the compressed format. */
export function isKdump(start: Uint8Array): boolean {
  return latin1(start.subarray(0, SIGNATURE.length)) === SIGNATURE;
}

function architectureIn(header: Cursor, name: string): Architecture {
  const machine = stringAt(header.at(OFFSET.machine).take(UTSNAME_FIELD_SIZE), 0);
  const architecture = ARCHITECTURES.find(({ paging }) => paging?.unameMachine === machine);
  const isUnnamed = machine === "" || machine === "Unknown";
  if (!architecture) throw otherMachine(name, isUnnamed ? "a machine that it does not name" : machine);
  return architecture;
}

/** Reads the headers of a file of which `isKdump` is true. */
export function readKdumpHeader(source: ByteSource): KdumpHeader {
  const name = visible(source.name);
  const header = new Cursor(source.read(0, OFFSET.end), true, name, OFFSET.status);
  const architecture = architectureIn(header, source.name);
  const version = header.at(OFFSET.version).u32();
  if (version > NEWEST_VERSION)
    throw new SeicentoError(`${name} is a compressed dump of version ${version}, and the newest known is 6`);
  const [status, pageSize, subHeaderBlocks, bitmapBlocks, oldFrameCount] = Array.from({ length: 5 }, () =>
    header.u32(),
  );
  if (pageSize !== 2 ** architecture.paging!.pageShift)
    throw new SeicentoError(`${name} is damaged: ${architecture.name} has no pages of ${pageSize} bytes`);

  const sub = new Cursor(source.read(pageSize, SUB_HEADER_SIZE), true, name);
  /** Reads the next field, which is zero in the versions before `first`. */
  const field = (first: number, size = 8): number => (version >= first ? sub.uint(size) : 0);
  const area = (first: number): Area => ({ offset: field(first), size: field(first) });
  const [physBase, dumpLevel, isSplit] = [sub.u64(), field(1, 4), field(2, 4) !== 0];
  const oldFrames = [field(2), field(2), oldFrameCount];
  const [vmcoreinfo, notes, eraseInfo] = [area(3), area(4), area(5)];
  const [firstFrame, endFrame, claimedCount] = version >= 6 ? [field(6), field(6), field(6)] : oldFrames;

  const ramBitmap = (1 + subHeaderBlocks) * pageSize;
  const bitmapSize = (bitmapBlocks * pageSize) / 2;
  const frameCount = Math.min(claimedCount, bitmapSize * 8);
  if (isSplit && firstFrame > endFrame) throw new SeicentoError(`${name} is damaged: it ends before it starts`);
  return {
    architecture,
    pageSize,
    physBase,
    dumpLevel,
    isIncomplete: (status & STATUS.incomplete) !== 0,
    lacksVmemmap: (status & STATUS.withoutVmemmap) !== 0,
    isErased: eraseInfo.size > 0,
    isSplit,
    frameCount,
    firstFrame: isSplit ? firstFrame : 0,
    endFrame: isSplit ? Math.min(endFrame, frameCount) : frameCount,
    vmcoreinfo,
    notes,
    ramBitmap,
    dumpedBitmap: ramBitmap + bitmapSize,
    descriptors: ramBitmap + 2 * bitmapSize,
  };
}
