// LZ4 frames, and the legacy ones that `lz4 -l` and the Linux kernel's build write.
import {
  check,
  littleEndian,
  repeatBytes,
  Unsupported,
  WRONG_CHECKSUM,
  type Output,
  type PackedInput,
} from "./streams.js";
import { XxHash32 } from "./xxhash32.js";

const LEGACY = { magic: 0x184c2102, blockSize: 8 * 2 ** 20 };
const HISTORY = 64 * 1024;
const SHORTEST_MATCH = 4;
const STORED = 0x80000000;
const FLAG = { dictionary: 1, contentChecksum: 4, contentSize: 8, blockChecksums: 0x10, independent: 0x20 } as const;

const checksumOf = (bytes: Uint8Array): number => new XxHash32().update(bytes).digest();

/** Expands a block into `output` from `start` on, and returns where it ends. Matches may reach back before `start`. */
function expandBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  let from = 0;
  let to = start;
  for (;;) {
    const token = block[from++];
    let literals = token >> 4;
    for (let more = literals === 15; more; more = block[from++] === 255) literals += block[from];
    check(from + literals <= block.length && to + literals <= output.length, "a block overflows");
    if (literals < 64) for (let at = 0; at < literals; at++) output[to + at] = block[from + at];
    else output.set(block.subarray(from, from + literals), to);
    from += literals;
    to += literals;
    if (from === block.length) return to;

    const distance = block[from++] | (block[from++] << 8);
    let length = token & 15;
    for (let more = length === 15; more; more = block[from++] === 255) length += block[from];
    const end = to + length + SHORTEST_MATCH;
    check(distance > 0 && distance <= to && end <= output.length, "a match is outside its block");
    repeatBytes(output, to, end, distance);
    to = end;
  }
}

/** Such a frame has no checksum and no end mark: it ends with the file, or at a size that no block could have. */
function decodeLegacy(input: PackedInput, output: Output): void {
  const content = new Uint8Array(LEGACY.blockSize);
  const largest = LEGACY.blockSize + LEGACY.blockSize / 255 + 16;
  while (input.remaining > 4) {
    const size = littleEndian(input.peek(4));
    if (size === 0 || size > largest) break;
    input.skip(4);
    output.write(content.subarray(0, expandBlock(input.take(size), content, 0)));
  }
  output.vouch();
}

function readDescriptor(input: PackedInput): { flags: number; largestBlock: number; contentSize: number | null } {
  const [flags] = input.peek(1);
  const length = 2 + (flags & FLAG.contentSize ? 8 : 0) + (flags & FLAG.dictionary ? 4 : 0);
  const descriptor = input.take(length + 1);
  const checksum = (checksumOf(descriptor.subarray(0, length)) >> 8) & 0xff;
  check(checksum === descriptor[length], "a header does not match its checksum");
  if (flags >> 6 !== 1) throw new Unsupported("it is of an unknown version");
  if (flags & FLAG.dictionary) throw new Unsupported("it needs a dictionary");
  return {
    flags,
    largestBlock: 2 ** (8 + 2 * ((descriptor[1] >> 4) & 7)),
    contentSize: flags & FLAG.contentSize ? littleEndian(descriptor.subarray(2, 10)) : null,
  };
}

/** Decodes one frame. */
export function decodeLz4(input: PackedInput, output: Output): void {
  if (input.uint(4) === LEGACY.magic) return decodeLegacy(input, output);
  const { flags, largestBlock, contentSize } = readDescriptor(input);
  const window = new Uint8Array(HISTORY + largestBlock);
  const hash = flags & FLAG.contentChecksum ? new XxHash32() : null;
  let total = 0;
  let isSure = Boolean(flags & FLAG.blockChecksums);
  for (let kept = 0, header = input.uint(4); header !== 0; header = input.uint(4)) {
    const size = header % STORED;
    check(size <= largestBlock, "a block is too large");
    const stored = input.take(size + (flags & FLAG.blockChecksums ? 4 : 0));
    const block = stored.subarray(0, size);
    if (flags & FLAG.blockChecksums) check(littleEndian(stored.subarray(size)) === checksumOf(block), WRONG_CHECKSUM);
    if (header >= STORED) window.set(block, kept);
    const end = header >= STORED ? kept + size : expandBlock(block, window.subarray(0, kept + largestBlock), kept);
    hash?.update(window.subarray(kept, end));
    output.write(window.subarray(kept, end));
    total += end - kept;
    // A block's checksum leaves out its header, where damage could pass packed bytes off as stored ones.
    isSure &&= header < STORED || size === largestBlock;
    if (isSure) output.vouch();
    kept = flags & FLAG.independent ? 0 : Math.min(end, HISTORY);
    window.copyWithin(0, end - kept, end);
  }
  if (hash) check(input.uint(4) === hash.digest(), WRONG_CHECKSUM);
  check(contentSize === null || contentSize === total, "it is not of the size that it declares");
  output.vouch();
}
