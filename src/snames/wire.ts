import { Buffer } from "node:buffer";
import { SeicentoError } from "../support/errors.js";
import { decodeText, encodeText } from "../support/text.js";

/** The requests of the sctl protocol. A reply's code is one more, or `error`. */
export const OP = {
  error: 1,
  version: 4,
  ping: 6,
  looksym: 42,
  enumsym: 44,
  looktype: 46,
  enumtype: 48,
  lookaddr: 50,
  names: 56,
  looksrc: 60,
  lookpc: 62,
  nsinfo: 64,
} as const;

/** The error text that means "not found". */
export const NOT_FOUND = "no such thing";
/** The most bytes that a message may hold. */
export const LARGEST_MESSAGE = 64 * 2 ** 20;
const LENGTH_SIZE = 8;
const HEAD_SIZE = 5;

/** One request or reply. */
export interface Message {
  readonly op: number;
  readonly tag: number;
  readonly body: Uint8Array;
}

/** The error for bytes that break the protocol. */
export function malformed(problem: string): SeicentoError {
  return new SeicentoError(`Malformed sctl message: ${problem}`);
}

/** Builds the body of a message. */
export class Writer {
  #buffer = Buffer.alloc(64);
  #length = 0;

  get bytes(): Uint8Array {
    return this.#buffer.subarray(0, this.#length);
  }

  u8(value: number): this {
    this.#reserve(1);
    this.#buffer[this.#length++] = value;
    return this;
  }

  u32(value: number): this {
    this.#reserve(4);
    this.#length = this.#buffer.writeUInt32LE(value >>> 0, this.#length);
    return this;
  }

  u64(value: number | bigint): this {
    this.#reserve(8);
    this.#length = this.#buffer.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)), this.#length);
    return this;
  }

  raw(bytes: Uint8Array): this {
    this.#reserve(bytes.length);
    this.#buffer.set(bytes, this.#length);
    this.#length += bytes.length;
    return this;
  }

  text(text: string): this {
    const bytes = encodeText(text);
    return this.u64(bytes.length).raw(bytes);
  }

  list<T>(items: readonly T[], write: (out: Writer, item: T) => unknown): this {
    this.u64(items.length);
    for (const item of items) write(this, item);
    return this;
  }

  #reserve(count: number): void {
    const needed = this.#length + count;
    if (needed + HEAD_SIZE > LARGEST_MESSAGE) throw new SeicentoError("The message would exceed the limit of 64 MiB");
    if (needed > this.#buffer.length) this.#buffer = Buffer.concat([this.#buffer], 2 * needed);
  }
}

/** Takes the body of a message apart, believing no count that it has not the bytes for. */
export class Reader {
  readonly #buffer: Buffer;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  u8(): number {
    return this.#buffer[this.#take(1)];
  }

  u32(): number {
    return this.#buffer.readUInt32LE(this.#take(4));
  }

  u64(): bigint {
    return this.#buffer.readBigUInt64LE(this.#take(8));
  }

  /** A u64 that is a size, an offset or a count. */
  size(): number {
    const size = Number(this.u64());
    if (!Number.isSafeInteger(size)) throw malformed("a size is too large");
    return size;
  }

  text(): string {
    return decodeText(this.#buffer.subarray(this.#take(this.size()), this.#at));
  }

  list<T>(read: (input: Reader) => T): T[] {
    const count = this.size();
    if (count > this.#buffer.length - this.#at) throw malformed("it ends too soon");
    return Array.from({ length: count }, () => read(this));
  }

  #take(count: number): number {
    if (count > this.#buffer.length - this.#at) throw malformed("it ends too soon");
    return (this.#at += count) - count;
  }
}

/** A message as it is sent. */
export function encodeMessage({ op, tag, body }: Message): Uint8Array {
  const head = new Writer().u64(HEAD_SIZE + body.length);
  return Buffer.concat([head.u8(op).u32(tag).bytes, body]);
}

/** Gathers messages from a stream that may be cut anywhere. */
export class MessageSplitter {
  #chunks: Buffer[] = [];
  #held = 0;

  /** How many bytes are not yet part of a whole message. */
  get held(): number {
    return this.#held;
  }

  /** The messages that `chunk` completes. Throws at a length that cannot be right. */
  *add(chunk: Buffer): Iterable<Message> {
    this.#chunks.push(chunk);
    this.#held += chunk.length;
    while (this.#held >= LENGTH_SIZE) {
      const length = this.#front(LENGTH_SIZE).readBigUInt64LE();
      if (length < HEAD_SIZE || length > LARGEST_MESSAGE)
        throw malformed(`a frame holds from 5 bytes to 64 MiB, but this one claims ${length}`);
      const end = LENGTH_SIZE + Number(length);
      if (this.#held < end) return;
      const bytes = this.#front(end);
      this.#held -= end;
      this.#chunks[0] = bytes.subarray(end);
      if (this.#held === 0) this.#chunks = [];
      const body = bytes.subarray(LENGTH_SIZE + HEAD_SIZE, end);
      yield { op: bytes[LENGTH_SIZE], tag: bytes.readUInt32LE(LENGTH_SIZE + 1), body };
    }
  }

  #front(least: number): Buffer {
    if (this.#chunks[0].length < least) this.#chunks = [Buffer.concat(this.#chunks)];
    return this.#chunks[0];
  }
}
