import type { Cursor } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { hex, partitionPoint } from "../support/numbers.js";
import { runFrameProgram, type FrameRules } from "./cfi-rules.js";
import { ExtentMap } from "./extent-map.js";
import { readInitialLength } from "./forms.js";
import type { Extent } from "./ranges.js";

/** `DW_EH_PE_*`: the low bits of an encoding give a pointer's form, and the high bits what it is counted from. */
const PE = { absolute: 0x00, sdata4: 0x0b, pcRelative: 0x10, dataRelative: 0x30, omitted: 0xff } as const;

const LOOKUPS_BEFORE_SORTING = 2000;

/** A section's bytes and, since its pointers may be relative to themselves, its address. */
export interface FrameSection {
  readonly cursor: Cursor;
  readonly address: bigint;
}

/** What the frame table is read from. */
interface FrameSource extends FrameSection {
  /** `.eh_frame` marks its common entries, and refers to them, differently from `.debug_frame`. */
  readonly isEhFrame: boolean;
  readonly addressSize: number;
  /** `.eh_frame_hdr`, whose sorted table saves reading every entry. */
  readonly header?: FrameSection;
  holdsCode?(start: bigint, end: bigint): boolean;
}

/** A common information entry. */
interface Common {
  readonly codeAlignment: number;
  readonly dataAlignment: number;
  readonly returnColumn: number;
  readonly pointerEncoding: number;
  readonly hasAugmentationData: boolean;
  readonly isSignal: boolean;
  readonly instructions: readonly [start: number, end: number];
}

/** A frame description entry. */
interface Description extends Extent {
  readonly common: Common;
  readonly instructions: readonly [start: number, end: number];
}

/** The rules for one address, with what the common entry says of them. */
export interface FrameRow extends FrameRules {
  readonly returnColumn: number;
  /** Whether the code is a signal trampoline, so that its caller was interrupted rather than calling. */
  readonly isSignal: boolean;
}

/** Reads a pointer in one of `.eh_frame`'s encodings. */
export function readEncodedPointer(
  cursor: Cursor,
  encoding: number,
  sectionAddress: bigint,
  addressSize: number,
): bigint {
  const relativeTo = encoding & 0x70;
  const base =
    relativeTo === PE.pcRelative
      ? sectionAddress + BigInt(cursor.position)
      : relativeTo === PE.dataRelative
        ? sectionAddress
        : 0n;
  const isSigned = (encoding & 8) !== 0;
  const size = [addressSize, 0, 2, 4, 8][encoding & 7];
  if (size === undefined) throw new SeicentoError(`${cursor.what} uses the unknown pointer encoding ${hex(encoding)}`);
  const value = size === 0 ? cursor.bigLeb(isSigned) : isSigned ? cursor.signedWord(size) : cursor.word(size);
  return BigInt.asUintN(addressSize * 8, base + value);
}

/** `.eh_frame` or `.debug_frame`: for each address, how to find the caller's registers. Addresses have no load bias. */
export class CallFrameTable {
  readonly #source: FrameSource;
  readonly #commons = new Map<number, Common>();
  readonly #all = lazy(() => new ExtentMap([...this.#descriptions()]));
  readonly #outline = lazy(() => this.#readOutline());
  #lookups = 0;

  constructor(source: FrameSource) {
    this.#source = source;
  }

  rowAt(address: bigint): FrameRow | null {
    const listed = this.#searchHeader(address);
    const found = listed === undefined ? this.#search(address) : listed;
    if (!found || address < found.start || address >= found.end) return null;
    const { common } = found;
    const readAddress = (cursor: Cursor): bigint => this.#pointer(cursor, common.pointerEncoding);
    const program = {
      ...common,
      cursor: this.#source.cursor,
      initial: common.instructions,
      body: found.instructions,
      start: found.start,
      readAddress,
    };
    return { ...runFrameProgram(program, address), returnColumn: common.returnColumn, isSignal: common.isSignal };
  }

  /** The last entry that starts at or before `address`; undefined if there is no table in the usual form. */
  #searchHeader(address: bigint): Description | null | undefined {
    const { header, addressSize } = this.#source;
    const cursor = header?.cursor.at(0);
    if (!header || !cursor || cursor.remaining < 12 || cursor.u8() !== 1) return undefined;
    const [frameEncoding, countEncoding, tableEncoding] = cursor.take(3);
    if (countEncoding === PE.omitted || tableEncoding !== (PE.dataRelative | PE.sdata4)) return undefined;
    readEncodedPointer(cursor, frameEncoding, header.address, addressSize);
    const count = Number(readEncodedPointer(cursor, countEncoding, header.address, addressSize));
    if (count * 8 > cursor.remaining) return undefined;
    const cell = (row: number, column: number): bigint =>
      header.address + BigInt(cursor.at(cursor.position + 8 * row + 4 * column).i32());
    const before = partitionPoint(count, (row) => cell(row, 0) <= address);
    return before === 0 ? null : this.#description(Number(cell(before - 1, 1) - this.#source.address));
  }

  /** Decoding and sorting every entry of a large table takes as long as thousands of passes over its outline. */
  #search(address: bigint): Description | undefined {
    const outline = this.#lookups++ < LOOKUPS_BEFORE_SORTING ? this.#outline() : null;
    if (!outline) return this.#all().at(address)[0];
    const low = Number(BigInt.asUintN(32, address));
    const found: Description[] = [];
    for (let at = 0; at < outline.length; at += 3) {
      if ((low - outline[at]) >>> 0 >= outline[at + 1]) continue;
      const description = this.#description(outline[at + 2]);
      if (description && this.#isKept(description)) found.push(description);
    }
    return new ExtentMap(found).at(address)[0];
  }

  /**
   * The low half of each entry's start, its length and its offset. Null unless this is a little-endian `.debug_frame`
   * with 32-bit offsets and plain addresses.
   */
  #readOutline(): Uint32Array | null {
    const { cursor, isEhFrame, addressSize } = this.#source;
    const { view } = cursor;
    if (isEhFrame || !cursor.littleEndian || addressSize < 4) return null;
    const outline = new Uint32Array(3 * Math.ceil(view.byteLength / (8 + 2 * addressSize)));
    let count = 0;
    for (let offset = 0, length; offset + 4 <= view.byteLength; offset += 4 + length) {
      length = view.getUint32(offset, true);
      if (length === 0) continue;
      if (length < 8 || offset + 4 + length > view.byteLength) return null;
      const isCommon = view.getInt32(offset + 4, true) === -1;
      // A common entry's augmentation may change how addresses are stored.
      if (isCommon ? view.getUint8(offset + 9) !== 0 : length < 4 + 2 * addressSize) return null;
      if (isCommon) continue;
      if (addressSize === 8 && view.getUint32(offset + 20, true) !== 0) return null;
      outline[count++] = view.getUint32(offset + 8, true);
      outline[count++] = view.getUint32(offset + 8 + addressSize, true);
      outline[count++] = offset;
    }
    return outline.subarray(0, count);
  }

  #isKept({ start, end }: Description): boolean {
    return this.#source.holdsCode?.(start, end) ?? true;
  }

  *#descriptions(): Iterable<Description> {
    const cursor = this.#source.cursor.at(0);
    while (cursor.remaining >= 4) {
      const start = cursor.position;
      const { length } = readInitialLength(cursor);
      if (length > cursor.remaining || (length === 0 && this.#source.isEhFrame)) return;
      cursor.skip(length);
      const description = length > 0 && this.#description(start);
      if (description && this.#isKept(description)) yield description;
    }
  }

  /** Opens the entry at `offset`. `commonAt` is null if it is itself a common entry. */
  #open(offset: number): { cursor: Cursor; end: number; commonAt: number | null } {
    const { isEhFrame } = this.#source;
    const cursor = this.#source.cursor.at(offset);
    const { length, offsetSize } = readInitialLength(cursor);
    const idAt = cursor.position;
    const id = cursor.signedWord(isEhFrame ? 4 : offsetSize);
    const commonAt = id === (isEhFrame ? 0n : -1n) ? null : isEhFrame ? idAt - Number(id) : Number(id);
    return { cursor, end: idAt + length, commonAt };
  }

  #description(offset: number): Description | null {
    const { cursor, end, commonAt } = this.#open(offset);
    if (commonAt === null) return null;
    const common = cached(this.#commons, commonAt, () => this.#readCommon(commonAt));
    const start = this.#pointer(cursor, common.pointerEncoding);
    const length = this.#pointer(cursor, common.pointerEncoding & 0x0f);
    if (common.hasAugmentationData) cursor.skip(cursor.uleb());
    return { start, end: start + length, common, instructions: [cursor.position, end] };
  }

  #readCommon(offset: number): Common {
    const { cursor, end, commonAt } = this.#open(offset);
    const version = cursor.u8();
    if (commonAt !== null || version > 4)
      throw new SeicentoError(`${cursor.what} is damaged: it has no common entry at ${hex(offset)}`);
    const augmentation = cursor.string();
    cursor.skip(version === 4 ? 2 : augmentation === "eh" ? this.#source.addressSize : 0);
    const [codeAlignment, dataAlignment, returnColumn] = [
      cursor.uleb(),
      cursor.sleb(),
      version === 1 ? cursor.u8() : cursor.uleb(),
    ];
    const hasAugmentationData = augmentation.startsWith("z");
    const data = cursor.at(cursor.skip(hasAugmentationData ? cursor.uleb() : 0));
    let pointerEncoding: number = PE.absolute;
    for (const letter of hasAugmentationData ? augmentation : "") {
      if (letter === "R") pointerEncoding = data.u8();
      else if (letter === "L") data.skip(1);
      else if (letter === "P") this.#pointer(data, data.u8());
    }
    const isSignal = augmentation.includes("S");
    return {
      codeAlignment,
      dataAlignment,
      returnColumn,
      pointerEncoding,
      hasAugmentationData,
      isSignal,
      instructions: [cursor.position, end],
    };
  }

  #pointer(cursor: Cursor, encoding: number): bigint {
    return readEncodedPointer(cursor, encoding, this.#source.address, this.#source.addressSize);
  }
}
