import { SeicentoError } from "./errors.js";

const MiB = 2 ** 20;

/** The documented limits. Past one, the answer is a quick error that names it. */
export const LIMITS = {
  pageCacheBytes: 256 * MiB,
  /** The most bytes held in one array: one read, or one decompressed section. */
  bufferBytes: 4096 * MiB,
  nesting: 256,
  expressionSteps: 1_000_000,
  frames: 1_000_000,
  messageBytes: 64 * MiB,
  bundleBytes: MiB,
} as const;

/** Throws if `depth` is past the nesting limit; `what` names the thing that is nested. */
export function checkNesting(depth: number, what: string): void {
  if (depth > LIMITS.nesting) throw new SeicentoError(`${what} is nested deeper than the limit of ${LIMITS.nesting}`);
}

/** Throws if `length` bytes are too many for one array; `what` names them. */
export function checkBufferSize(length: number, what: string): void {
  if (length > LIMITS.bufferBytes) throw new SeicentoError(`${what} is ${length} bytes, over the limit of 4 GiB`);
}
