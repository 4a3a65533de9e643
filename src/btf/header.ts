import { Cursor } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import { MAGIC } from "./constants.js";

const VERSION = 1;
const SHORTEST_HEADER = 24;

/** The parts that one `btf_header` leads to. */
export interface BtfParts {
  /** What to call it in messages, already made visible. */
  readonly what: string;
  readonly littleEndian: boolean;
  readonly types: Uint8Array;
  readonly strings: Uint8Array;
  /** The bytes that the header and its parts take up. */
  readonly size: number;
}

/** Whether `bytes` start as BTF does, in either byte order. */
export function isBtf(bytes: Uint8Array): boolean {
  return ((bytes[0] << 8) | bytes[1]) === MAGIC || ((bytes[1] << 8) | bytes[0]) === MAGIC;
}

/** Whether it is split BTF, which numbers its types and strings on from those of a base. Only a base has the empty string. */
export function isSplit({ strings }: BtfParts): boolean {
  return strings[0] !== 0;
}

/** Reads the header at the start of `bytes`. */
export function readBtfHeader(bytes: Uint8Array, what: string): BtfParts {
  if (!isBtf(bytes)) throw new SeicentoError(`${what} is damaged: it does not start with BTF's magic number`);
  const littleEndian = bytes[0] === (MAGIC & 0xff);
  const cursor = new Cursor(bytes, littleEndian, what, 2);
  const version = cursor.u8();
  if (version !== VERSION) throw new SeicentoError(`${what} has version ${version}, and only ${VERSION} is known`);
  cursor.skip(1); // flags
  const headerSize = cursor.u32();
  if (headerSize < SHORTEST_HEADER) throw new SeicentoError(`${what} is damaged: its header is too short`);
  let size = headerSize;
  const part = (): Uint8Array => {
    const [start, length] = [headerSize + cursor.u32(), cursor.u32()];
    size = Math.max(size, start + length);
    return cursor.at(start).take(length);
  };
  const [types, strings] = [part(), part()];
  if (strings.at(-1)) throw new SeicentoError(`${what} is damaged: its last string does not end`);
  return { what, littleEndian, types, strings, size };
}

/** Every header in a section. A linker that knows nothing of BTF leaves one for each object, end to end. */
export function readBtfHeaders(bytes: Uint8Array, what: string): BtfParts[] {
  const found = [readBtfHeader(bytes, what)];
  for (let at = found[0].size; ; at += found[found.length - 1].size) {
    while (bytes[at] === 0) at++;
    if (!isBtf(bytes.subarray(at))) return found;
    found.push(readBtfHeader(bytes.subarray(at), what));
  }
}
