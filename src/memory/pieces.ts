// Helpers for code that takes either an address space or a domain, and works through its memory a piece at a time.
import { toRange } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { min } from "../support/numbers.js";
import type { AddressSpace, MemoryWindow, Range } from "./address-space.js";
import { endOf } from "./ranges.js";
import { readPrefix } from "./reading.js";

const CHUNK = 256n * 1024n;
const PAGE = 4096n;

interface WithMemory {
  readonly memory: AddressSpace;
}

/** An address space, or something that has one, such as a domain or an ELF file. */
export type HasMemory = AddressSpace | WithMemory | { readonly domain: WithMemory; readonly structure: WithMemory };

/** The address space that `caller` was given, itself or in a domain. */
export function memoryIn(caller: string, subject: HasMemory): AddressSpace {
  const memory = (subject as { memory?: AddressSpace })?.memory ?? (subject as AddressSpace);
  if (typeof memory?.read === "function" && typeof memory.ranges === "function") return memory;
  throw new SeicentoError(`${caller}() needs a domain, an ELF file, or an address space with read() and ranges()`);
}

/** What `memory` maps, in its own order, checked. */
export function listedRanges(memory: AddressSpace): Range[] {
  return memory.ranges().map(toRange);
}

/** The sum of the lengths. */
export function totalLength(ranges: readonly Range[]): bigint {
  return ranges.reduce((sum, { length }) => sum + length, 0n);
}

/** What can be read of `range`, a little at a time. A fault loses the rest of its page. */
export function* readablePieces(memory: AddressSpace, range: Range): Generator<MemoryWindow> {
  const end = endOf(range);
  for (let at = range.start, size = CHUNK; at < end;) {
    const bytes = readPrefix(memory, at, Number(min(size, end - at)));
    if (bytes.length) yield { start: at, bytes };
    at += bytes.length ? BigInt(bytes.length) : PAGE - (at % PAGE);
    size = bytes.length ? CHUNK : PAGE;
  }
}

/** The parts of `range` that can be read. `visit` sees their bytes. */
export function readableParts(memory: AddressSpace, range: Range, visit?: (piece: MemoryWindow) => void): Range[] {
  const parts: { start: bigint; length: bigint }[] = [];
  for (const piece of readablePieces(memory, range)) {
    visit?.(piece);
    const [last, length] = [parts.at(-1), BigInt(piece.bytes.length)];
    if (last && endOf(last) === piece.start) last.length += length;
    else parts.push({ start: piece.start, length });
  }
  return parts;
}
