import { Buffer } from "node:buffer";
import { toRange } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import type { Integer } from "../support/numbers.js";
import type { AddressSpace, MemoryWindow, Range } from "./address-space.js";
import { CopyOnWrite } from "./copy-on-write.js";
import { listedRanges, memoryIn, readableParts, totalLength, type HasMemory } from "./pieces.js";
import { SegmentedMemory } from "./segmented-memory.js";

const ZERO_PAGE = new Uint8Array(4096);
const MOST_TO_READ = 1n << 40n;

/** Zeros, but for the pages that have been written. */
class SparseMemory extends CopyOnWrite {
  readonly #ranges: readonly Range[];

  constructor(ranges: readonly Range[]) {
    super(new SegmentedMemory(ranges.map((range) => ({ ...range, source: null, offset: 0 }))));
    this.#ranges = ranges;
  }

  override ranges(): Range[] {
    return this.#ranges.map((range) => ({ ...range }));
  }
}

/** `length` writable zeros at `base`. Only pages that are written take up memory. */
export function zeroMemory(length: Integer, base: Integer = 0n): AddressSpace {
  const range = toRange({ start: base, length });
  return new SparseMemory(range.length ? [range] : []);
}

function sparseCopy(ranges: readonly Range[], pages: MemoryWindow[]): AddressSpace {
  const copy = new SparseMemory(ranges);
  for (let page; (page = pages.pop());) copy.write(page.start, page.bytes);
  return copy;
}

/** A writable snapshot of all that can be read. It and the original never affect each other. */
export function copyMemory(subject: HasMemory): AddressSpace {
  const memory = memoryIn("copyMemory", subject);
  const ranges = listedRanges(memory);
  if (memory instanceof SparseMemory) return sparseCopy(ranges, memory.writtenPages());
  const tooMuch = (limit: string): SeicentoError =>
    new SeicentoError(
      `Cannot copy more than ${limit}; use saveMemory(), with { ranges } for a part, then loadMemory()`,
    );
  if (totalLength(ranges) > MOST_TO_READ) throw tooMuch("1 TiB of addresses");

  const pages: MemoryWindow[] = [];
  function keep({ start, bytes }: MemoryWindow): void {
    for (let at = 0; at < bytes.length; at += ZERO_PAGE.length) {
      const page = bytes.subarray(at, at + ZERO_PAGE.length);
      if (Buffer.compare(page, ZERO_PAGE.subarray(0, page.length)) !== 0)
        pages.push({ start: start + BigInt(at), bytes: new Uint8Array(page) });
    }
    if (pages.length * ZERO_PAGE.length > LIMITS.bufferBytes) throw tooMuch("4 GiB of data");
  }
  const readable = ranges.flatMap((range) => readableParts(memory, range, keep));
  return sparseCopy(readable, pages);
}
