// The two ways in which LZMA is framed: in chunks as LZMA2, which is inside xz, and whole in the older .lzma format.
import { LONGEST_SYMBOL, LzmaDecoder } from "./lzma-decoder.js";
import { check, CutShort, type Output, type PackedInput } from "./streams.js";

const CODER_START = 5;
const PIECE_SIZE = 256 * 1024;
/** A chunk's first byte says what it is and, from each of the last three values on, what else is reset before it. */
const CONTROL = { end: 0, storedAfresh: 1, stored: 2, packed: 0x80, state: 0xa0, properties: 0xc0, dictionary: 0xe0 };
const UNEVEN = "a chunk does not end where it should";

function bigEndian16(input: PackedInput): number {
  const [high, low] = input.take(2);
  return (high << 8) | low;
}

function decodeChunk(decoder: LzmaDecoder, input: PackedInput, control: number): void {
  const size = ((control & 0x1f) << 16) + bigEndian16(input) + 1;
  const packedSize = bigEndian16(input) + 1 - CODER_START;
  check(packedSize >= 0, UNEVEN);
  if (control >= CONTROL.properties) {
    const properties = input.uint(1);
    check((properties % 9) + (Math.floor(properties / 9) % 5) <= 4, "its properties are impossible");
    decoder.setProperties(properties);
  }
  if (control >= CONTROL.state) decoder.resetState();
  decoder.start(input.take(CODER_START));
  // What there is of a chunk that is cut short is still worth having.
  const packed = input.peek(packedSize);
  const done = decoder.decode(packed, packed.length - (packed.length < packedSize ? LONGEST_SYMBOL : 0), size);
  input.skip(packedSize);
  check(done === size && decoder.used === packedSize && decoder.isFinished, UNEVEN);
}

/** Decodes LZMA2 chunks up to their end mark. `write` must not change what it is given. */
export function decodeLzma2(input: PackedInput, dictionarySize: number, write: (chunk: Uint8Array) => void): void {
  const decoder = new LzmaDecoder(dictionarySize, write);
  let hasDictionary = false;
  let hasProperties = false;
  for (let control = input.uint(1); control !== CONTROL.end; control = input.uint(1)) {
    if (control === CONTROL.storedAfresh || control >= CONTROL.dictionary) {
      decoder.resetDictionary();
      hasDictionary = true;
      hasProperties = false;
    }
    hasProperties ||= control >= CONTROL.properties;
    const isStored = control <= CONTROL.stored;
    check(hasDictionary && (isStored || (control >= CONTROL.packed && hasProperties)), "a chunk starts wrongly");
    if (isStored) decoder.copy(input.take(bigEndian16(input) + 1));
    else decodeChunk(decoder, input, control);
  }
}

/** Decodes the stream of a .lzma file, which has no checksum. */
export function decodeLzma(input: PackedInput, output: Output): void {
  const properties = input.uint(1);
  const decoder = new LzmaDecoder(input.uint(4), (chunk) => output.write(chunk));
  // An unknown size is all ones, and so is never reached.
  let left = input.uint(8);
  decoder.setProperties(properties);
  decoder.resetState();
  decoder.start(input.take(CODER_START));
  while (left > 0 && !decoder.hasEnded) {
    const piece = input.peek(PIECE_SIZE);
    const isLast = piece.length === input.remaining;
    left -= decoder.decode(piece, piece.length - (isLast ? 0 : LONGEST_SYMBOL), left);
    if (decoder.used > piece.length) throw new CutShort();
    input.skip(decoder.used);
  }
  check(!decoder.hasEnded || decoder.isFinished, "it does not end where it should");
  output.vouch();
}
