import { Buffer } from "node:buffer";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { builtin } from "../support/builtins.js";
import { messageOf, SeicentoError } from "../support/errors.js";
import { withFileErrors } from "../support/files.js";
import { noteProgress } from "../support/progress.js";
import { plural, visible } from "../support/text.js";
import { decodeLz4 } from "./decompress-lz4.js";
import { decodeXzFrom } from "./decompress-xz.js";
import { FileSource } from "./file-source.js";
import { hexDigits } from "./integers.js";
import { checkZstdFrames } from "./zstd-frames.js";

const ZEROS = new Uint8Array(16 * 1024);
const START_SIZE = 512;
/** Deflate expands at most a thousandfold, and all that comes of one piece is held at once. */
const GZIP_PIECE = 8 * 1024;
const ZSTD_PIECE = 256 * 1024;

/** Gives up to `length` bytes, and fewer only at the end. */
type Read = (position: number, length: number) => Uint8Array;
type Decode = (read: Read, size: number, emit: (chunk: Uint8Array) => void) => void;

const load = createRequire(import.meta.url);

function feed(
  decoder: { push(piece: Uint8Array, isLast: boolean): void },
  read: Read,
  size: number,
  step: number,
): void {
  for (let position = 0; position < size; position += step) decoder.push(read(position, step), false);
  // Finishing apart means that everything before a cut has been given out.
  decoder.push(new Uint8Array(0), true);
}

// Node's own zlib cannot stream synchronously.
const decodeGzip: Decode = (read, size, emit) =>
  feed(new (load("fflate") as typeof import("fflate")).Gunzip(emit), read, size, GZIP_PIECE);

const decodeZstd: Decode = (read, size, emit) => {
  checkZstdFrames(read, size);
  feed(new (load("fzstd") as typeof import("fzstd")).Decompress(emit), read, size, ZSTD_PIECE);
};

const FORMATS: readonly { name: string; magic: RegExp; decode: Decode }[] = [
  { name: "gzip", magic: /^1f8b08/, decode: decodeGzip },
  { name: "zstd", magic: /^(28b52ffd|5.2a4d18)/, decode: decodeZstd },
  { name: "xz", magic: /^fd377a585a00/, decode: (read, _, emit) => decodeXzFrom(read, emit) },
  { name: "LZ4", magic: /^04224d18/, decode: decodeLz4 },
];

/** A private temporary file that has no name, and leaves holes for runs of zeros. */
class SparseFile {
  readonly descriptor: number;
  size = 0;

  constructor() {
    const file = path.join(builtin("os").tmpdir(), `seicento-${builtin("crypto").randomUUID()}`);
    this.descriptor = this.#guard(() => fs.openSync(file, "wx+", 0o600));
    this.#guard(() => fs.unlinkSync(file));
  }

  append(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length; at += ZEROS.length) {
      const piece = chunk.subarray(at, at + ZEROS.length);
      if (Buffer.compare(piece, ZEROS.subarray(0, piece.length)) === 0) continue;
      for (let done = 0; done < piece.length;)
        done += this.#guard(() =>
          fs.writeSync(this.descriptor, piece, done, piece.length - done, this.size + at + done),
        );
    }
    this.size += chunk.length;
  }

  finish(): void {
    this.#guard(() => fs.ftruncateSync(this.descriptor, this.size));
  }

  #guard<T>(action: () => T): T {
    return withFileErrors(
      "write a decompressed copy in",
      `${builtin("os").tmpdir()} (TMPDIR chooses the folder)`,
      action,
    );
  }
}

/** The content of a compressed file, which stays open with it so that no output replaces it. */
class UnpackedFile extends FileSource {
  readonly #packed: FileSource;

  constructor(packed: FileSource, descriptor: number) {
    super(packed.path, packed.name, descriptor);
    this.#packed = packed;
  }

  override close(): void {
    super.close();
    this.#packed.close();
  }
}

/**
 * Decompresses a gzip, zstd, xz or LZ4 file into a temporary one, in bounded memory; null if it is none of those.
 * `checkStart` sees the first bytes, and may throw. If the data breaks off, what came before is kept.
 */
export function unpackFile(
  packed: FileSource,
  checkStart: (start: Uint8Array) => void,
): { source: FileSource; damage: string | null } | null {
  const read: Read = (position, length) => {
    const bytes = new Uint8Array(Math.max(0, Math.min(length, packed.size - position)));
    if (bytes.length > 0) packed.readInto(bytes, position);
    noteProgress(`Unpacking ${packed.name}`, position, packed.size);
    return bytes;
  };
  const format = FORMATS.find(({ magic }) => magic.test(hexDigits(read(0, 6))));
  if (!format) return null;

  const output = new SparseFile();
  let damage: string | null = null;
  try {
    try {
      format.decode(read, packed.size, (chunk) => {
        if (output.size === 0 && chunk.length >= START_SIZE) checkStart(chunk.subarray(0, START_SIZE));
        output.append(chunk);
      });
    } catch (error) {
      if (error instanceof SeicentoError) throw error;
      const problem = `its ${format.name} data cannot be decompressed past ${plural(output.size, "byte")}`;
      damage = `${visible(packed.name)} is truncated or damaged: ${problem} (${messageOf(error)})`;
      if (output.size < START_SIZE) throw new SeicentoError(damage, { cause: error });
    }
    output.finish();
  } catch (error) {
    fs.closeSync(output.descriptor);
    throw error;
  }
  return { source: new UnpackedFile(packed, output.descriptor), damage };
}

/** The first bytes of a compressed file's content, without unpacking the rest; null if it is not compressed. */
export function unpackedStart(packed: FileSource): Uint8Array | null {
  const enough = new SeicentoError("Only the start is wanted");
  let start: Uint8Array | null = null;
  try {
    const whole = unpackFile(packed, (bytes) => {
      start = bytes.slice();
      throw enough;
    })?.source;
    start = whole ? whole.read(0, Math.min(whole.size, START_SIZE)) : null;
    whole?.close();
  } catch (error) {
    if (error !== enough) throw error;
  }
  return start;
}
