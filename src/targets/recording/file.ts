// The container of a recording. docs/recordings.md has the layout.
import { builtin } from "../../support/builtins.js";
import { Cursor } from "../../bytes/cursor.js";
import { decompress } from "../../bytes/decompress.js";
import { concatBytes, encodeInteger } from "../../bytes/integers.js";
import type { ByteSource } from "../../bytes/source.js";
import { SeicentoError } from "../../support/errors.js";
import { writePrivately } from "../../support/files.js";
import { checkBufferSize } from "../../support/limits.js";
import { withProgress } from "../../support/progress.js";
import { visible } from "../../support/text.js";

const MAGIC = Buffer.from("SEIREC\r\n");
const VERSION = 1;
const BLOCK_BYTES = 4 * 2 ** 20;
const CHECKSUM_BYTES = 32;

/** The two parts of a recording: JSON, and the bytes of the memory that it lists. */
export interface RecordingParts {
  readonly notes: Uint8Array;
  readonly memory: Uint8Array;
}

/** Whether a file that starts with `head` is a recording. */
export function isRecording(head: Uint8Array): boolean {
  return MAGIC.equals(head.subarray(0, MAGIC.length));
}

function* blocksOf(part: Uint8Array, advance: (bytes: number) => void): Iterable<Uint8Array> {
  const { deflateSync } = builtin("zlib");
  yield encodeInteger(BigInt(part.length), 8, true);
  for (let at = 0; at < part.length; at += BLOCK_BYTES) {
    const block = part.subarray(at, at + BLOCK_BYTES);
    const packed = deflateSync(block);
    yield encodeInteger(BigInt(packed.length), 4, true);
    yield packed;
    advance(block.length);
  }
}

/** Writes a recording, whole or not at all. */
export function writeRecording(path: string, { notes, memory }: RecordingParts): void {
  function* chunks(advance: (bytes: number) => void): Iterable<Uint8Array> {
    const hash = builtin("crypto").createHash("sha256");
    for (const group of [
      [MAGIC, encodeInteger(BigInt(VERSION), 4, true)],
      blocksOf(notes, advance),
      blocksOf(memory, advance),
    ]) {
      for (const chunk of group) {
        hash.update(chunk);
        yield chunk;
      }
    }
    yield hash.digest();
  }
  withProgress(`Saving ${visible(path)}`, notes.length + memory.length, (advance) =>
    writePrivately(path, chunks(advance)),
  );
}

function readPart(cursor: Cursor): Uint8Array {
  const size = cursor.uint(8);
  checkBufferSize(size, `Part of ${cursor.what}`);
  const blocks: Uint8Array[] = [];
  for (let at = 0; at < size; at += BLOCK_BYTES)
    blocks.push(decompress("zlib", cursor.take(cursor.u32()), cursor.what, Math.min(BLOCK_BYTES, size - at)));
  return concatBytes(blocks);
}

/** Reads a recording, after checking its version and checksum. */
export function readRecording(source: ByteSource): RecordingParts {
  const name = visible(source.name);
  const head = source.read(0, Math.min(source.size, MAGIC.length + 4));
  if (!isRecording(head))
    throw new SeicentoError(`${name} is not a recording; make one with record(process).save(path)`);
  const version = new Cursor(head, true, name, MAGIC.length).u32();
  if (version !== VERSION)
    throw new SeicentoError(
      `${name} is a recording of version ${version}, but this release reads only version ${VERSION}; update Seicento`,
    );
  const whole = source.read(0, source.size);
  const body = whole.subarray(0, -CHECKSUM_BYTES);
  if (!builtin("crypto").createHash("sha256").update(body).digest().equals(whole.subarray(-CHECKSUM_BYTES))) {
    throw new SeicentoError(`${name} is truncated or damaged: its checksum does not match`);
  }
  const cursor = new Cursor(body, true, name, head.length);
  return { notes: readPart(cursor), memory: readPart(cursor) };
}
