// Finds a process's environment in its memory. It often holds secrets, and shares pages with what every summary reads.
import type { MemoryWindow } from "../../memory/address-space.js";
import { clipWindow } from "../../memory/windowed-memory.js";
import { environmentOf } from "../../program/libc/library-state.js";
import { rawProcessOf } from "../../program/libc/loader-scopes.js";
import type { Process } from "../../program/process.js";
import { AUX, type RawProcess } from "../../program/raw-process.js";
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { compare, min, partitionPoint } from "../../support/numbers.js";
import { encodeText } from "../../support/text.js";

const AT_PLATFORM = 15;
/** Linux allows three quarters of this for the arguments and the environment together. */
const LARGEST_START_AREA = 8n * 2n ** 20n;
const EQUALS = 0x3d;
/** This many bytes in a row from a variable are taken for a copy of it. */
const FRAGMENT = 6;
const FILTER_BITS = 18;

/**
 * The `NAME=value` strings at the top of the stack. They are found from the auxiliary vector, and not from the pointers
 * to them, which an overflow or setenv() may have changed. An argument with `=` in it is taken for one too.
 */
function startVariables(process: RawProcess): MemoryWindow[] {
  const { auxv } = process.facts;
  const start = auxv.get(AUX.RANDOM) ?? auxv.get(AT_PLATFORM);
  if (!start) return [];
  const end = process.mappingAt(start)?.end ?? auxv.get(AUX.EXECFN) ?? start;
  const area = process.bytes(start, end > start ? Number(min(end - start, LARGEST_START_AREA)) : 0);
  const strings: MemoryWindow[] = [];
  for (let at = 0; at < area.length; at += strings.at(-1)!.bytes.length)
    strings.push({ start: start + BigInt(at), bytes: area.subarray(at, area.indexOf(0, at) + 1 || area.length) });
  return strings.filter(({ bytes }) => bytes.includes(EQUALS));
}

/** The variables as they are now, some of which setenv() may have put on the heap. */
function currentVariables(process: Process): Uint8Array[] {
  return attempt(
    () => Array.from(environmentOf(process), ({ name, value }) => encodeText(`${name}=${value ?? ""}`)),
    () => [],
  );
}

/** The fragment that ends at `end`, as one number. */
function fragmentBefore(bytes: Uint8Array, end: number): number {
  return bytes.subarray(end - FRAGMENT, end).reduce((key, byte) => key * 256 + byte, 0);
}

/** A hash of the last four bytes. */
const slotOf = (lastBytes: number): number => Math.imul(lastBytes, 0x9e3779b1) >>> (32 - FILTER_BITS);

/**
 * Splits memory into pieces, so that each variable is one of its own. So is each copy of part of one, such as the loader
 * leaves on the stack when it saves vector registers.
 */
export class EnvironmentPieces {
  /** Where each of the first variables starts and ends, in ascending order. */
  readonly #edges: readonly bigint[];
  readonly #fragments = new Set<number>();
  /** Rules out nearly every place without a look in `#fragments`. */
  readonly #filter = new Uint8Array(2 ** FILTER_BITS);
  readonly #edgesByPage = new Map<bigint, bigint[]>();

  constructor(process: Process) {
    const first = startVariables(rawProcessOf(process));
    this.#edges = first.flatMap(({ start, bytes }) => [start, start + BigInt(bytes.length)]);
    for (const variable of [...first.map(({ bytes }) => bytes.subarray(0, -1)), ...currentVariables(process)]) {
      for (let end = FRAGMENT; end <= variable.length; end++) {
        const fragment = fragmentBefore(variable, end);
        this.#fragments.add(fragment);
        this.#filter[slotOf(fragment | 0)] = 1;
      }
    }
  }

  /** The next address at which one of the first variables starts or ends. */
  edgeAfter(address: bigint): bigint | undefined {
    return this.#edges[edgesUpTo(this.#edges, address)];
  }

  /** The piece of `page` that holds `address`. */
  pieceAt(page: MemoryWindow, address: bigint): MemoryWindow {
    const edges = cached(this.#edgesByPage, page.start, () => this.#edgesIn(page));
    if (edges.length === 0) return page;
    const next = edgesUpTo(edges, address);
    return clipWindow(page, edges[next - 1] ?? page.start, edges[next] ?? page.start + BigInt(page.bytes.length));
  }

  #edgesIn({ start, bytes }: MemoryWindow): bigint[] {
    const offsets: number[] = [];
    for (let end = 1, lastBytes = 0; end <= bytes.length; end++) {
      lastBytes = (lastBytes << 8) | bytes[end - 1];
      if (end < FRAGMENT || !this.#filter[slotOf(lastBytes)] || lastBytes === 0) continue;
      if (!this.#fragments.has(fragmentBefore(bytes, end))) continue;
      // A fragment that overlaps the one before continues its copy.
      if (end - FRAGMENT < (offsets.at(-1) ?? 0)) offsets[offsets.length - 1] = end;
      else offsets.push(end - FRAGMENT, end);
    }
    const edges = this.#edges;
    const known = edges.slice(edgesUpTo(edges, start), edgesUpTo(edges, start + BigInt(bytes.length)));
    return [...known, ...offsets.map((offset) => start + BigInt(offset))].sort(compare);
  }
}

function edgesUpTo(edges: readonly bigint[], address: bigint): number {
  return partitionPoint(edges.length, (index) => edges[index] <= address);
}
