import type { ByteSource } from "../bytes/source.js";
import { MemoryFault } from "../support/errors.js";
import { compare } from "../support/numbers.js";
import type { MemoryWindow, Range } from "./address-space.js";
import { endOf, rangeAt } from "./ranges.js";
import { clipWindow, WindowedMemory } from "./windowed-memory.js";

const ZEROS = new Uint8Array(64 * 1024);

/** Addresses that show a source from `offset` on, or zeros if `source` is null. */
export interface Segment extends Range {
  readonly source: ByteSource | null;
  readonly offset: number;
}

/** Ascending segments with overlaps removed, each cut to what its source really has. */
function disjoint(segments: readonly Segment[]): Segment[] {
  const result: Segment[] = [];
  for (const segment of segments.toSorted((a, b) => compare(a.start, b.start))) {
    const { source, offset } = segment;
    const available = source ? BigInt(Math.max(0, source.size - offset)) : segment.length;
    const end = segment.start + (available < segment.length ? available : segment.length);
    const taken = result.length ? endOf(result[result.length - 1]) : 0n;
    const start = segment.start > taken ? segment.start : taken;
    if (start < end)
      result.push({ start, length: end - start, source, offset: offset + Number(start - segment.start) });
  }
  return result;
}

/** A read-only address space put together from parts of files. Where segments overlap, the lower one wins. */
export class SegmentedMemory extends WindowedMemory {
  readonly #segments: Segment[];
  readonly #explain?: (address: bigint) => string | undefined;

  /** `explain` may give a better reason than "nothing is mapped there" for a fault. */
  constructor(segments: readonly Segment[], explain?: (address: bigint) => string | undefined) {
    super();
    this.#segments = disjoint(segments);
    this.#explain = explain;
  }

  window(address: bigint): MemoryWindow {
    const segment = rangeAt(this.#segments, address);
    if (!segment) throw new MemoryFault(address, this.#explain?.(address));
    const block = segment.source?.block(segment.offset + Number(address - segment.start));
    const window = block
      ? { start: segment.start + BigInt(block.start - segment.offset), bytes: block.bytes }
      : { start: address - (address % BigInt(ZEROS.length)), bytes: ZEROS };
    return clipWindow(window, segment.start, endOf(segment));
  }

  /** @internal */
  override lacks(address: bigint): boolean {
    return !rangeAt(this.#segments, address);
  }

  override readInto(target: Uint8Array, address: bigint): void {
    const segment = rangeAt(this.#segments, address);
    if (!segment || address + BigInt(target.length) > endOf(segment)) super.readInto(target, address);
    else if (segment.source) segment.source.readInto(target, segment.offset + Number(address - segment.start));
    else target.fill(0);
  }

  ranges(): Range[] {
    return this.#segments.map(({ start, length }) => ({ start, length }));
  }
}

/** A whole source, with its offsets as addresses. */
export function sourceMemory(source: ByteSource): SegmentedMemory {
  const segment = { start: 0n, length: BigInt(source.size), source, offset: 0 };
  return new SegmentedMemory([segment], () => `it is past the end of the file, which has ${source.size} bytes`);
}
