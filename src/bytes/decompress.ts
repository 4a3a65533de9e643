import { builtin } from "../support/builtins.js";
import { messageOf, SeicentoError } from "../support/errors.js";
import { checkBufferSize, LIMITS } from "../support/limits.js";
import { plural } from "../support/text.js";
import { framesOf } from "./compression/formats.js";
import { check, PackedInput, type Output } from "./compression/streams.js";
import { decodeXz } from "./compression/xz.js";
import { decodeZstd } from "./compression/zstd.js";
import { concatBytes } from "./integers.js";

/** The compressed formats that can be read. */
type Compression = "zlib" | "zstd" | "xz";

type Decode = (packed: Uint8Array, emit: (chunk: Uint8Array) => void, limit: number) => void;

/** A declared size is believed only up to this many times that of the packed data. */
export const USUAL_RATIO = 16;

/** Decodes a run of frames, which must all be of one format. */
function allFrames(
  format: Compression,
  decodeFrame: (input: PackedInput, output: Output, limit: number) => void,
): Decode {
  return (packed, emit, limit) => {
    const input = PackedInput.over(packed);
    for (const found of framesOf(input)) {
      check(found === format, `it is ${found} data`);
      decodeFrame(input, { write: (chunk) => chunk.length > 0 && emit(chunk.slice()), vouch: () => undefined }, limit);
    }
  };
}

const DECODERS: Record<Compression, Decode> = {
  zlib(packed, emit, limit) {
    const zlib = builtin("zlib");
    // One chunk that is big enough saves joining many, but a size is believed only as far as is usual.
    const chunkSize = Math.max(64, Math.min(limit + 1, USUAL_RATIO * packed.length, 2 ** 30));
    emit(zlib.inflateSync(packed, { maxOutputLength: Math.max(limit, 1), chunkSize }));
  },
  zstd: allFrames("zstd", decodeZstd),
  xz: allFrames("xz", decodeXz),
};

/** Decompresses `packed`, which must come to `size` bytes if that is given. `what` names it in errors. */
export function decompress(format: Compression, packed: Uint8Array, what: string, size?: number): Uint8Array {
  if (size !== undefined) checkBufferSize(size, `${what}, once decompressed,`);
  const damaged = (problem: string, cause?: unknown): SeicentoError =>
    new SeicentoError(`${what} is damaged: its ${format} data ${problem}`, { cause });
  // Memory is taken as output really appears, so a false size cannot cause a large allocation.
  const chunks: Uint8Array[] = [];
  let total = 0;
  const emit = (chunk: Uint8Array): void => {
    total += chunk.length;
    if (size !== undefined && total > size) throw damaged(`holds more than the ${plural(size, "byte")} declared`);
    checkBufferSize(total, `${what}, once decompressed,`);
    chunks.push(chunk);
  };
  try {
    DECODERS[format](packed, emit, size ?? LIMITS.bufferBytes);
  } catch (error) {
    throw error instanceof SeicentoError ? error : damaged(`cannot be decompressed (${messageOf(error)})`, error);
  }
  if (size !== undefined && total < size) throw damaged(`holds ${plural(total, "byte")}, not the ${size} declared`);
  return chunks.length === 1 ? new Uint8Array(chunks[0].buffer, chunks[0].byteOffset, total) : concatBytes(chunks);
}
