import { Buffer } from "node:buffer";
import { lazy } from "../support/lazy.js";
import { compileWasm } from "./wasm.js";

const OK = 0;
const STREAM_END = 1;
/** The 32-bit fields of the decoder's context, by index. */
const FIELD = { bufferSize: 0, input: 1, inputUsed: 2, inputSize: 3, output: 4, outputSize: 5 } as const;

/** The WebAssembly inside xz-decompress. The package offers only asynchronous streams, so it is called directly. */
interface Decoder {
  readonly memory: { readonly buffer: ArrayBuffer };
  create_context(): number;
  supply_input(context: number, size: number): void;
  get_next_output(context: number): number;
}

const library = lazy(() =>
  compileWasm("xz-decompress", (script) =>
    Buffer.from(/application\/wasm;base64,([\w+/=]+)/.exec(script.toString())![1], "base64"),
  ),
);

/** Decodes one xz stream, passing each piece of output to `emit`. */
export function decodeXz(packed: Uint8Array, emit: (chunk: Uint8Array) => void): void {
  decodeXzFrom((position, length) => packed.subarray(position, position + length), emit);
}

/** As `decodeXz`, with the input taken piece by piece from `read`. */
export function decodeXzFrom(
  read: (position: number, length: number) => Uint8Array,
  emit: (chunk: Uint8Array) => void,
): void {
  const decoder = library().instantiate<Decoder>();
  const context = decoder.create_context();
  // The memory may grow at any call, which detaches earlier views of it.
  const fields = (): Uint32Array => new Uint32Array(decoder.memory.buffer, context, 6);
  const memory = (): Uint8Array => new Uint8Array(decoder.memory.buffer);
  for (let position = 0, status = OK; status !== STREAM_END;) {
    if (fields()[FIELD.inputUsed] === fields()[FIELD.inputSize]) {
      const input = read(position, fields()[FIELD.bufferSize]);
      memory().set(input, fields()[FIELD.input]);
      decoder.supply_input(context, input.length);
      position += input.length;
    }
    // Input that runs out is reported too, as a second call that makes no progress.
    status = decoder.get_next_output(context);
    if (status !== OK && status !== STREAM_END) throw new Error(`decoder status ${status}`);
    const start = fields()[FIELD.output];
    emit(memory().slice(start, start + fields()[FIELD.outputSize]));
    fields()[FIELD.outputSize] = 0;
  }
}
