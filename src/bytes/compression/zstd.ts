// Zstandard frames (RFC 8878), decoded and checked by the reference library, built as WebAssembly.
import { cached, lazy } from "../../support/lazy.js";
import { compileWasm } from "../wasm.js";
import { check, CutShort, Unsupported, WRONG_CHECKSUM, type Output, type PackedInput } from "./streams.js";

/** The most that one block holds, packed or not. */
const LARGEST_BLOCK = 128 * 1024;
/** A block, and room for the next one's header. */
const BUFFER_SIZE = LARGEST_BLOCK + 16;
/** The magic number, the flags and the window descriptor. */
const HEADER_START = 6;
const SINGLE_SEGMENT = 0x20;
/** The largest window descriptor that a 32-bit build takes, and the window that it stands for. */
const WIDEST = { descriptor: 0xa7, bytes: 15 * 2 ** 27 };
/** The library's usual limit on a window, and the largest that the zstd tool writes. */
const WINDOW_LIMIT = { usual: 2 ** 27 + 1, raised: 2 ** 31 };
const CONTEXT_WORDS = 16 * 1024;
/** The 32-bit fields of the structure that describes the two buffers. */
const FIELD = { inputUsed: 2, outputUsed: 5, count: 6 } as const;

interface Library {
  readonly memory: { readonly buffer: ArrayBuffer };
  zstd_malloc(size: number): number;
  dctx_new(): number;
  /** Gives 0 at the end of a frame, an error's code negated, or else how many bytes it wants next. */
  decompress_stream(context: number, buffers: number): number;
  is_error(result: number): number;
}

const compiled = lazy(() => compileWasm("@tootallnate/zstd-wasm/zstd.wasm"));

/** The codes are those of zstd_errors.h. This build has no texts for them. */
function errorOf(code: number): Error {
  if (code === 32) return new Unsupported("it needs a dictionary");
  if (code === 64) return new Unsupported("there is no memory for its window");
  if (code === 14 || code === 16) return new Error("a frame's header is impossible");
  return new Error(code === 22 ? WRONG_CHECKSUM : "a block is corrupt");
}

/** An instance of the library. WebAssembly never gives memory back, so each input gets its own. */
class Decoder {
  readonly #library = compiled().instantiate<Library>();
  readonly #context = this.#library.dctx_new();
  readonly #input = this.#library.zstd_malloc(BUFFER_SIZE);
  readonly #output = this.#library.zstd_malloc(BUFFER_SIZE);
  readonly #buffers = this.#library.zstd_malloc(4 * FIELD.count);

  constructor() {
    // `zstd --long=28` and up need a higher limit. This build exports no setter, but the usual value shows the field.
    const words = new Uint32Array(this.#library.memory.buffer, this.#context, CONTEXT_WORDS);
    words[words.indexOf(WINDOW_LIMIT.usual)] = WINDOW_LIMIT.raised;
  }

  /** Decodes what it can of `piece`. The content lasts until the next call. */
  step(piece: Uint8Array): { used: number; content: Uint8Array; wanted: number } {
    const library = this.#library;
    // The memory may grow at any call, which detaches earlier views of it.
    const fields = (): Uint32Array => new Uint32Array(library.memory.buffer, this.#buffers, FIELD.count);
    new Uint8Array(library.memory.buffer).set(piece, this.#input);
    fields().set([this.#input, piece.length, 0, this.#output, BUFFER_SIZE, 0]);
    const wanted = library.decompress_stream(this.#context, this.#buffers);
    if (library.is_error(wanted)) throw errorOf(-wanted);
    const content = new Uint8Array(library.memory.buffer, this.#output, fields()[FIELD.outputUsed]);
    return { used: fields()[FIELD.inputUsed], content, wanted };
  }
}

/** A decoder that is between frames. It is taken while in use, so that an error or an interrupt loses it. */
let idle: Decoder | null = null;

/** Decodes one frame of at most 128 KiB. It is quick, since it keeps a decoder. The result lasts until the next call. */
export function decodeSmallZstd(packed: Uint8Array): Uint8Array {
  check(packed.length <= BUFFER_SIZE, "it is too long");
  const decoder = idle ?? new Decoder();
  idle = null;
  const { content, wanted } = decoder.step(packed);
  if (wanted > 0) throw new CutShort();
  idle = decoder;
  return content;
}

const decoders = new WeakMap<PackedInput, Decoder>();

/** The descriptor of a window that holds `size` bytes, and a whole block. Its top five bits are a power of two in KiB. */
function descriptorFor(size: number): number {
  return 8 * Math.ceil(Math.log2(Math.max(size, LARGEST_BLOCK) / 1024));
}

/** Decodes one frame. It holds no more than the frame's window, which need not be wider than `mostBytes` of content. */
export function decodeZstd(input: PackedInput, output: Output, mostBytes = Infinity): void {
  const decoder = cached(decoders, input, () => new Decoder());
  const header = input.take(HEADER_START).slice();
  const hasWindow = !(header[4] & SINGLE_SEGMENT);
  // A smaller window does as well until a match reaches past it, which the library reports.
  const isNarrowed = hasWindow && header[5] > WIDEST.descriptor;
  if (hasWindow) header[5] = Math.min(header[5], WIDEST.descriptor, descriptorFor(mostBytes));
  let total = 0;
  try {
    for (let { wanted } = decoder.step(header); wanted > 0;) {
      if (input.remaining === 0) throw new CutShort();
      const step = decoder.step(input.peek(Math.min(wanted, BUFFER_SIZE)));
      input.skip(step.used);
      output.write(step.content);
      total += step.content.length;
      wanted = step.wanted;
    }
  } catch (error) {
    if (!isNarrowed || total < WIDEST.bytes || error instanceof CutShort) throw error;
    throw new Error("it is damaged, or needs a window over the limit of 1,920 MiB; try zstd -d --long=31", {
      cause: error,
    });
  }
  output.vouch();
}
