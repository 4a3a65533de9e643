// gzip members (RFC 1952) and zlib streams (RFC 1950). Node's zlib streams only asynchronously, so this is for a worker.
import type { Inflate } from "node:zlib";
import { builtin } from "../../support/builtins.js";
import { updateCrc32 } from "../crc32.js";
import { check, CutShort, WRONG_CHECKSUM, type Output, type PackedInput } from "./streams.js";

const PIECE_SIZE = 256 * 1024;
const FIXED_HEADER_SIZE = 10;
const FLAG = { headerChecksum: 2, extra: 4, name: 8, comment: 0x10, reserved: 0xe0 } as const;

function skipHeader(input: PackedInput): void {
  let crc = 0;
  function take(length: number): Uint8Array {
    const bytes = input.take(length);
    crc = updateCrc32(crc, bytes);
    return bytes;
  }
  const flags = take(FIXED_HEADER_SIZE)[3];
  check(!(flags & FLAG.reserved), "a header has unknown flags");
  if (flags & FLAG.extra) {
    const [low, high] = take(2);
    take(low | (high << 8));
  }
  for (const text of [FLAG.name, FLAG.comment]) if (flags & text) while (take(1)[0] !== 0);
  if (flags & FLAG.headerChecksum) check(input.uint(2) === (crc & 0xffff), "a header does not match its checksum");
}

/** Feeds `stream` until its data ends, which shows as input that it leaves unused. Gives false if there is no more. */
async function inflate(stream: Inflate, input: PackedInput, write: (chunk: Uint8Array) => void): Promise<boolean> {
  let fail: (error: unknown) => void;
  stream.on("data", write).on("error", (error) => fail(error));
  const start = input.position;
  try {
    while (input.remaining > 0) {
      const piece = input.peek(PIECE_SIZE);
      const end = input.position + piece.length;
      await new Promise<void>((resolve, reject) => {
        fail = reject;
        stream.write(piece, (error) => (error ? reject(error) : resolve()));
      });
      input.position = start + stream.bytesWritten;
      if (input.position < end) return true;
    }
    // Ending a stream that is not whole is an error.
    return await new Promise<boolean>((resolve) => {
      fail = () => resolve(false);
      stream.on("end", () => resolve(true)).end();
    });
  } finally {
    stream.destroy();
  }
}

/** Decodes one gzip member. */
export async function decodeGzip(input: PackedInput, output: Output): Promise<void> {
  skipHeader(input);
  let crc = 0;
  let size = 0;
  const isWhole = await inflate(builtin("zlib").createInflateRaw({ chunkSize: PIECE_SIZE }), input, (chunk) => {
    crc = updateCrc32(crc, chunk);
    size += chunk.length;
    output.write(chunk);
  });
  if (!isWhole) throw new CutShort();
  check(input.uint(4) === crc, WRONG_CHECKSUM);
  check(input.uint(4) === size % 2 ** 32, "it is not of the size that it declares");
  output.vouch();
}

/** Decodes one zlib stream, as from `pigz -z`. zlib checks it. */
export async function decodeZlib(input: PackedInput, output: Output): Promise<void> {
  const stream = builtin("zlib").createInflate({ chunkSize: PIECE_SIZE });
  if (!(await inflate(stream, input, (chunk) => output.write(chunk)))) throw new CutShort();
  output.vouch();
}
