// The pages of makedumpfile's compressed format, each unpacked when it is first read.
import { decodeLzo } from "../../../bytes/compression/lzo.js";
import { decodeSnappy } from "../../../bytes/compression/snappy.js";
import { check } from "../../../bytes/compression/streams.js";
import { decodeSmallZstd } from "../../../bytes/compression/zstd.js";
import { dataViewOf } from "../../../bytes/integers.js";
import { PageCache } from "../../../bytes/page-cache.js";
import type { ByteSource } from "../../../bytes/source.js";
import type { MemoryWindow, Range } from "../../../memory/address-space.js";
import { mergeRanges } from "../../../memory/ranges.js";
import { WindowedMemory } from "../../../memory/windowed-memory.js";
import { builtin } from "../../../support/builtins.js";
import { MemoryFault, messageOf } from "../../../support/errors.js";
import { cached, lazy } from "../../../support/lazy.js";
import { partitionPoint } from "../../../support/numbers.js";
import { FrameBitmap } from "./frame-bitmap.js";
import type { KdumpHeader } from "./kdump-header.js";

const DESCRIPTOR_SIZE = 24;
/** How many pages of zeros each step passes over, in the search for where a dump breaks off. */
const LOOK_BACK = 16384;

/** Where a page is stored, and how. */
interface Descriptor {
  readonly offset: number;
  readonly size: number;
  readonly flags: number;
}

function fill(page: Uint8Array, content: Uint8Array): void {
  check(content.length === page.length, "it does not hold one page");
  page.set(content);
}

function inflate(packed: Uint8Array, page: Uint8Array): void {
  fill(page, builtin("zlib").inflateSync(packed, { maxOutputLength: page.length, chunkSize: page.length + 1 }));
}

/** The name and decoder that a descriptor's flags stand for. */
const CODINGS: Readonly<Record<number, readonly [string, (packed: Uint8Array, page: Uint8Array) => void]>> = {
  0: ["stored", (packed, page) => fill(page, packed)],
  0x1: ["zlib", inflate],
  0x2: ["LZO", decodeLzo],
  0x4: ["snappy", decodeSnappy],
  0x20: ["zstd", (packed, page) => fill(page, decodeSmallZstd(packed))],
};

/** One file: a whole dump, or a part that makedumpfile --split wrote. */
export class KdumpFile {
  readonly ram: FrameBitmap;
  readonly dumped: FrameBitmap;
  /** How many dumped pages belong to the parts before this one. */
  readonly #skipped = lazy(() => this.dumped.rank(this.header.firstFrame));
  /** How many pages it should have, and about how many of those it has. They are stored in order. */
  readonly counts = lazy(() => {
    const { firstFrame, endFrame } = this.header;
    const wanted = firstFrame < endFrame ? this.dumped.rank(endFrame) - this.#skipped() : 0;
    // Every page of zeros shares the first page that is stored, so only the nearest other page tells how far it goes.
    const zeros = this.header.descriptors + wanted * DESCRIPTOR_SIZE;
    const reaches = (index: number, lowest: number): boolean => {
      while (index > lowest && this.#descriptor(index)?.offset === zeros) index--;
      return this.#descriptor(index) !== null;
    };
    if (wanted === 0 || reaches(wanted - 1, 0)) return { wanted, held: wanted };
    return { wanted, held: partitionPoint(wanted - 1, (index) => reaches(index, Math.max(0, index - LOOK_BACK))) };
  });

  constructor(
    readonly source: ByteSource,
    readonly header: KdumpHeader,
  ) {
    this.ram = new FrameBitmap(source, header.ramBitmap);
    this.dumped = new FrameBitmap(source, header.dumpedBitmap);
  }

  /** The page of a dumped frame, or why it cannot be had. */
  page(frame: number): Uint8Array | string {
    const { pageSize, isIncomplete } = this.header;
    const descriptor = this.#descriptor(this.dumped.rank(frame) - this.#skipped());
    if (!descriptor) return isIncomplete ? "the dump is incomplete, and lacks it" : "the dump is truncated before it";
    const { offset, size, flags } = descriptor;
    if (size > pageSize || !(flags in CODINGS)) return "the dump is damaged: the descriptor of its page is impossible";
    const [name, decode] = CODINGS[flags];
    const [packed, page] = [this.source.read(offset, size), new Uint8Array(pageSize)];
    try {
      decode(packed, page);
      return page;
    } catch (error) {
      return `the dump is damaged: the ${name} data of its page cannot be unpacked (${messageOf(error)})`;
    }
  }

  /** The frames whose pages it has. */
  *runs(): Generator<[number, number]> {
    let left = this.counts().held;
    for (const [first, end] of this.dumped.runs(this.header.firstFrame, this.header.endFrame)) {
      if (left <= 0) return;
      yield [first, Math.min(end, first + left)];
      left -= end - first;
    }
  }

  /** Null if it, or its page, was never written. */
  #descriptor(index: number): Descriptor | null {
    const { source, header } = this;
    const at = header.descriptors + index * DESCRIPTOR_SIZE;
    if (at + DESCRIPTOR_SIZE > source.size) return null;
    const view = dataViewOf(source.read(at, DESCRIPTOR_SIZE));
    const [offset, size] = [Number(view.getBigUint64(0, true)), view.getUint32(8, true)];
    return offset > at && offset + size <= source.size ? { offset, size, flags: view.getUint32(12, true) } : null;
  }
}

/** The physical memory in the files of one dump. */
export class KdumpMemory extends WindowedMemory {
  readonly #files: readonly KdumpFile[];
  readonly #pageSize: bigint;
  readonly #pages = new PageCache();
  readonly ranges = lazy((): readonly Range[] =>
    mergeRanges(
      this.#files.flatMap((file) =>
        Array.from(file.runs(), ([first, end]) => ({
          start: BigInt(first) * this.#pageSize,
          length: BigInt(end - first) * this.#pageSize,
        })),
      ),
    ),
  );

  constructor(files: readonly KdumpFile[]) {
    super();
    this.#files = files;
    this.#pageSize = BigInt(files[0].header.pageSize);
  }

  window(address: bigint): MemoryWindow {
    const frame = address / this.#pageSize;
    const bytes = cached(this.#pages, Number(frame), () => {
      const page = this.#unpack(Number(frame));
      if (typeof page === "string") throw new MemoryFault(address, page);
      return page;
    });
    return { start: frame * this.#pageSize, bytes };
  }

  close(): void {
    this.#pages.clear();
    for (const { source } of this.#files) source.close();
  }

  #unpack(frame: number): Uint8Array | string {
    const holder = this.#files.find(({ header }) => frame >= header.firstFrame && frame < header.endFrame);
    const { header, ram, dumped } = holder ?? this.#files[0];
    if (frame >= header.frameCount) return "the dump has no memory there";
    if (dumped.has(frame)) return holder?.page(frame) ?? "it is in a part of the split dump that was not found";
    if (!ram.has(frame)) return "the dump has no memory there";
    return `its page was filtered out of the dump, at dump level ${header.dumpLevel}`;
  }
}
