// The container of the .xz format: a header, blocks, an index of the blocks, and a footer. It is our own because no
// package streams every filter, check and dictionary size on Node 20.
import { Buffer } from "node:buffer";
import { updateCrc32 } from "../crc32.js";
import { decodeLzma2 } from "./lzma.js";
import { check, littleEndian, PackedInput, Unsupported, WRONG_CHECKSUM, type Output } from "./streams.js";
import { startCheck } from "./xz-checks.js";
import { filterStage, type Stage } from "./xz-filters.js";

const MAGIC_SIZE = 6;
const LZMA2 = 0x21;
const BLOCK_FLAG = { filterCount: 3, reserved: 0x3c, packedSize: 0x40, size: 0x80 } as const;
const LONGEST_NUMBER = 9;

interface BlockHeader {
  readonly packedSize: number | null;
  readonly size: number | null;
  readonly dictionarySize: number;
  /** Those before LZMA2, in the order that they were applied. */
  readonly filters: readonly { id: number; properties: Uint8Array }[];
}

/** What the index says of a block. */
interface BlockSizes {
  readonly unpaddedSize: number;
  readonly size: number;
}

const isSame = (a: Uint8Array, b: Uint8Array): boolean => Buffer.compare(a, b) === 0;
const isZeros = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0);

/** Seven bits to a byte, lowest first. */
function readNumber(input: PackedInput): number {
  for (let at = 0, value = 0; ; at++) {
    check(at < LONGEST_NUMBER, "a number is too long");
    const byte = input.uint(1);
    value += (byte & 0x7f) * 128 ** at;
    if (byte < 0x80) return value;
  }
}

/** A copy of the next `length` bytes, which their CRC follows. */
function takeChecked(input: PackedInput, length: number, what: string): Uint8Array {
  const bytes = input.take(length).slice();
  check(input.uint(4) === updateCrc32(0, bytes), `${what} does not match its checksum`);
  return bytes;
}

function skipPadding(input: PackedInput, start: number): void {
  check(isZeros(input.take((start - input.position) & 3)), "its padding is not zeros");
}

function readBlockHeader(input: PackedInput): BlockHeader {
  const header = PackedInput.over(takeChecked(input, 4 * input.peek(1)[0], "a block's header"));
  const [, flags] = header.take(2);
  const packedSize = flags & BLOCK_FLAG.packedSize ? readNumber(header) : null;
  const size = flags & BLOCK_FLAG.size ? readNumber(header) : null;
  const filters = Array.from({ length: (flags & BLOCK_FLAG.filterCount) + 1 }, () => ({
    id: readNumber(header),
    properties: header.take(readNumber(header)).slice(),
  }));
  const { id, properties } = filters.pop()!;
  const isKnown = id === LZMA2 && properties.length === 1 && !(flags & BLOCK_FLAG.reserved);
  if (!isKnown || !isZeros(header.take(header.remaining))) throw new Unsupported("a block has unknown options");
  return { packedSize, size, filters, dictionarySize: (2 + (properties[0] & 1)) * 2 ** (11 + (properties[0] >> 1)) };
}

function decodeBlock(input: PackedInput, output: Output, checkId: number): BlockSizes {
  const start = input.position;
  const header = readBlockHeader(input);
  const blockCheck = startCheck(checkId);
  let size = 0;
  const last: Stage = {
    write(chunk) {
      size += chunk.length;
      blockCheck.update(chunk);
      output.write(chunk);
    },
    end: () => undefined,
  };
  const first = header.filters.reduce((next, { id, properties }) => filterStage(id, properties, next), last);
  const dataStart = input.position;
  decodeLzma2(input, header.dictionarySize, first.write);
  first.end();
  const packedSize = input.position - dataStart;
  const isAsDeclared = (header.size ?? size) === size && (header.packedSize ?? packedSize) === packedSize;
  check(isAsDeclared, "a block is not of the size that it declares");
  skipPadding(input, start);
  const digest = blockCheck.digest();
  check(isSame(input.take(digest.length), digest), WRONG_CHECKSUM);
  output.vouch();
  return { unpaddedSize: dataStart - start + packedSize + digest.length, size };
}

/** Checks that the index lists exactly `blocks`, and gives its size. */
function checkIndex(input: PackedInput, blocks: readonly BlockSizes[]): number {
  const start = input.position;
  input.skip(1);
  const isListed = ({ unpaddedSize, size }: BlockSizes): boolean =>
    readNumber(input) === unpaddedSize && readNumber(input) === size;
  check(readNumber(input) === blocks.length && blocks.every(isListed), "its index does not match its blocks");
  skipPadding(input, start);
  const length = input.position - start;
  input.position = start;
  takeChecked(input, length, "its index");
  return input.position - start;
}

/** Decodes one stream. It holds no more than a block's dictionary. */
export function decodeXz(input: PackedInput, output: Output): void {
  input.skip(MAGIC_SIZE);
  const flags = takeChecked(input, 2, "its header");
  const blocks: BlockSizes[] = [];
  // The index starts with a zero, where a block has the size of its header.
  while (input.peek(1)[0]) blocks.push(decodeBlock(input, output, flags[1] | (flags[0] << 8)));
  const indexSize = checkIndex(input, blocks);
  const crc = input.uint(4);
  const footer = input.take(8);
  const isSound =
    crc === updateCrc32(0, footer.subarray(0, 6)) &&
    4 * (littleEndian(footer.subarray(0, 4)) + 1) === indexSize &&
    isSame(footer.subarray(4), Buffer.concat([flags, Buffer.from("YZ")]));
  check(isSound, "its footer is wrong");
}
