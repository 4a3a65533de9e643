// Opens a compressed file by unpacking it into a temporary one.
import fs from "node:fs";
import path from "node:path";
import { builtin } from "../support/builtins.js";
import { closeOnError, SeicentoError } from "../support/errors.js";
import { withFileErrors } from "../support/files.js";
import { whenInterrupted } from "../support/interrupts.js";
import { hex } from "../support/numbers.js";
import { noteProgress } from "../support/progress.js";
import { SparseWriter } from "../support/sparse-writer.js";
import { plural, visible } from "../support/text.js";
import type { Failure } from "./compression/channel.js";
import { formatOf, MAGIC_SIZE } from "./compression/formats.js";
import { unpackInWorker } from "./compression/unpacker.js";
import { FileSource } from "./file-source.js";

const START_SIZE = 512;

/** The endings that the usual tools add to a file's name. */
export const COMPRESSED_ENDINGS: readonly string[] = [".zst", ".xz", ".gz", ".lz4"];

/** What came of a compressed file. */
export interface Unpacked {
  /** Its content. Closing this closes the compressed file too. */
  readonly source: FileSource;
  /** What is wrong with the file, and which bytes are in doubt; null if nothing is. */
  readonly damage: string | null;
  /** The offset from which the content may be wrong; null if none of it is in doubt. */
  readonly doubtfulFrom: number | null;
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

function inTemporaryFolder<T>(action: () => T): T {
  const folder = `${builtin("os").tmpdir()} (TMPDIR chooses the folder)`;
  return withFileErrors("write a decompressed copy in", folder, action);
}

/** A private file that has no name, so that nothing is left of it however the process ends. */
function openNamelessFile(): number {
  const file = path.join(builtin("os").tmpdir(), `seicento-${process.pid}-${Math.random().toString(36).slice(2)}`);
  const descriptor = fs.openSync(file, "wx+", 0o600);
  fs.unlinkSync(file);
  return descriptor;
}

function describe({ kind, reason, format, position, vouched }: Failure, packed: FileSource, size: number): string {
  const name = visible(packed.name);
  const data = `its ${format ?? "compressed"} data`;
  if (kind === "unsupported") return `${name} cannot be decompressed: ${reason}. Decompress it with its own tool`;
  if (kind === "trailing bytes") {
    const rest = plural(packed.size - position, "byte");
    return `${name} may be damaged: ${data} is followed by ${rest} of something else, which may have been the rest of it`;
  }
  const state = kind === "cut short" ? "truncated or damaged" : "damaged";
  const doubt =
    vouched < size
      ? `. Its content from offset ${hex(vouched)} to ${hex(size)} is in doubt, since no checksum confirms it`
      : "";
  return `${name} is ${state}: ${data} fails after ${plural(size, "byte")} (${reason})${doubt}`;
}

function isCompressed(file: FileSource): boolean {
  return formatOf(file.read(0, Math.min(file.size, MAGIC_SIZE))) !== undefined;
}

function unpackInto(
  descriptor: number,
  packed: FileSource,
  checkStart: (start: Uint8Array) => void,
): Omit<Unpacked, "source"> {
  const writer = new SparseWriter(descriptor);
  const failure = unpackInWorker(packed, (chunk, position) => {
    if (writer.size === 0 && chunk.length >= START_SIZE) checkStart(chunk.slice(0, START_SIZE));
    inTemporaryFolder(() => writer.append(chunk));
    noteProgress(`Unpacking ${packed.name}`, position, packed.size);
  });
  const change = packed.change();
  if (change) throw new SeicentoError(change);
  const damage = failure && describe(failure, packed, writer.size);
  if (damage && (writer.size < START_SIZE || failure.kind === "unsupported")) throw new SeicentoError(damage);
  inTemporaryFolder(() => writer.finish());
  const doubtfulFrom = failure && failure.vouched < writer.size ? failure.vouched : null;
  return { damage, doubtfulFrom };
}

/**
 * Decompresses a file in bounded memory, checking it against its checksums; null if it is not compressed. `checkStart`
 * sees the first bytes, and may throw. If the data breaks off, what came before is kept.
 */
export function unpackFile(packed: FileSource, checkStart: (start: Uint8Array) => void): Unpacked | null {
  if (!isCompressed(packed)) return null;
  const descriptor = inTemporaryFolder(openNamelessFile);
  const copy = { close: () => fs.closeSync(descriptor) };
  function abandon(): void {
    copy.close();
    packed.close();
  }
  const outcome = whenInterrupted(abandon, () => closeOnError(copy, () => unpackInto(descriptor, packed, checkStart)));
  return { source: new UnpackedFile(packed, descriptor), ...outcome };
}

/** The first bytes of a compressed file's content, without unpacking the rest; null if it is not compressed. */
export function unpackedStart(packed: FileSource): Uint8Array | null {
  if (!isCompressed(packed)) return null;
  const enough = new Error("Only the start is wanted");
  let start = new Uint8Array(0);
  try {
    const failure = unpackInWorker(packed, (chunk) => {
      if (start.length > 0) throw enough;
      start = chunk.slice(0, START_SIZE);
    });
    if (failure && start.length < START_SIZE) throw new SeicentoError(describe(failure, packed, start.length));
  } catch (error) {
    if (error !== enough) throw error;
  }
  return start;
}
