// Snappy's raw format: the size of the content, and then literals and copies, each led by a tag byte.
import { BlockDecoding } from "./block-decoding.js";
import { check } from "./streams.js";

/** From this up, a literal's tag says how many bytes its length takes. */
const LONG_LITERAL = 60;

/** Decodes one block, which must fill `output` exactly. */
export function decodeSnappy(packed: Uint8Array, output: Uint8Array): void {
  const block = new BlockDecoding(packed, output);
  let size = 0;
  for (let scale = 1, byte = 0x80; byte & 0x80; scale *= 0x80) size += ((byte = block.byte()) & 0x7f) * scale;
  check(size === output.length, "it declares another size");
  while (block.hasInput) {
    const tag = block.byte();
    const [kind, rest] = [tag & 3, tag >> 2];
    if (kind === 0) block.literals(1 + (rest < LONG_LITERAL ? rest : block.uint(rest - LONG_LITERAL + 1)));
    else if (kind === 1) block.match((rest >> 3) * 256 + block.byte(), 4 + (rest & 7));
    else block.match(block.uint(kind === 2 ? 2 : 4), 1 + rest);
  }
  block.finish();
}
