// LZO1X, as Documentation/staging/lzo.rst in Linux describes it. Each match says how many literals follow it.
import { BlockDecoding } from "./block-decoding.js";

/** Stands for any run of four literals or more. */
const LONG_RUN = 4;
const FAR = 16384;

/** The length in the `mask` bits of a code. Zero there means that it goes on in the next bytes. */
function lengthIn(block: BlockDecoding, code: number, mask: number): number {
  if (code & mask) return code & mask;
  let [length, byte] = [mask, block.byte()];
  for (; byte === 0; byte = block.byte()) length += 255;
  return length + byte;
}

/** Decodes one block, which must fill `output` exactly. */
export function decodeLzo(packed: Uint8Array, output: Uint8Array): void {
  const block = new BlockDecoding(packed, output);
  // What a code below 16 means depends on how many literals came just before it.
  let literals = packed[0] > 17 ? block.byte() - 17 : 0;
  for (;;) {
    block.literals(literals);
    const code = block.byte();
    if (code < 16 && literals === 0) {
      literals = 3 + lengthIn(block, code, 15);
    } else if (code < 16) {
      const distance = 1 + (code >> 2) + 4 * block.byte();
      if (literals < LONG_RUN) block.match(distance, 2);
      else block.match(2048 + distance, 3);
      literals = code & 3;
    } else if (code < 64) {
      const isFar = code < 32;
      const length = 2 + lengthIn(block, code, isFar ? 7 : 31);
      const word = block.uint(2);
      const distance = (word >> 2) + (isFar ? FAR + (code & 8 ? FAR : 0) : 1);
      if (isFar && distance === FAR) return block.finish();
      block.match(distance, length);
      literals = word & 3;
    } else {
      block.match(1 + ((code >> 2) & 7) + 8 * block.byte(), 1 + (code >> 5));
      literals = code & 3;
    }
  }
}
