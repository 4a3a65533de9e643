import { concatBytes } from "../bytes/integers.js";
import type { Regex } from "../collections/regex.js";
import { max, min } from "../support/numbers.js";
import { noteProgress } from "../support/progress.js";
import type { AddressSpace, Range } from "./address-space.js";
import { listedRanges, readablePieces } from "./pieces.js";
import { endOf, mergeRanges } from "./ranges.js";
import type { ScanBounds } from "./scan.js";

/** A match up to this long is found wherever it lies. A longer one may be cut in two, or missed. */
const SURE_LENGTH = 64 * 1024;

/** Matches in consecutive bytes that arrive in pieces, of which only the undecided end is kept. */
class RunSearch {
  #bytes: Uint8Array = new Uint8Array(0);
  #start: bigint;
  #from = 0;

  constructor(
    readonly regex: Regex,
    start: bigint,
  ) {
    this.#start = start;
  }

  get end(): bigint {
    return this.#start + BigInt(this.#bytes.length);
  }

  /** The matches that are settled once `more` has come; null says that the run is over. */
  *take(more: Uint8Array | null): Generator<Range> {
    const bytes = more ? concatBytes([this.#bytes, more]) : this.#bytes;
    const settled = more ? bytes.length - SURE_LENGTH : bytes.length;
    let next = Math.max(this.#from, settled);
    if (settled > this.#from)
      for (const { start, end } of this.regex.findAll(bytes, this.#from)) {
        if (start >= settled) break;
        if (end > start) yield { start: this.#start + BigInt(start), length: BigInt(end - start) };
        next = Math.max(next, end);
      }
    // One byte more is kept, so that ^ and \b see what came before.
    const dropped = Math.max(0, next - 1);
    this.#bytes = bytes.subarray(dropped);
    this.#start += BigInt(dropped);
    this.#from = next - dropped;
  }
}

/** Each match that is not empty, ascending and without overlaps. `skip` hears of bytes that cannot be read. */
export function* scanRegex(
  memory: AddressSpace,
  regex: Regex,
  bounds: Omit<ScanBounds, "align">,
  skip: (length: bigint) => void,
): Generator<Range> {
  let searched = 0;
  for (const range of mergeRanges(listedRanges(memory))) {
    const [start, end] = [max(range.start, bounds.start), min(endOf(range), bounds.end)];
    if (start >= end) continue;
    let run = new RunSearch(regex, start);
    for (const piece of readablePieces(memory, { start, length: end - start })) {
      if (piece.start !== run.end) {
        yield* run.take(null);
        skip(piece.start - run.end);
        run = new RunSearch(regex, piece.start);
      }
      noteProgress("Searching bytes", (searched += piece.bytes.length), null);
      yield* run.take(piece.bytes);
    }
    yield* run.take(null);
    skip(end - run.end);
  }
}
