import { toAddress, toBytes } from "../support/arguments.js";
import { MemoryFault, SeicentoError } from "../support/errors.js";
import type { Integer } from "../support/numbers.js";
import type { AddressSpace, MemoryWindow, Range } from "./address-space.js";
import { piecesOf, WindowedMemory } from "./windowed-memory.js";

class ArrayMemory extends WindowedMemory {
  readonly #whole: MemoryWindow;

  constructor(whole: MemoryWindow) {
    super();
    this.#whole = whole;
  }

  window(address: bigint): MemoryWindow {
    if (this.lacks(address)) throw new MemoryFault(address);
    return this.#whole;
  }

  override lacks(address: bigint): boolean {
    const { start, bytes } = this.#whole;
    return address < start || address - start >= bytes.length;
  }

  ranges(): Range[] {
    const { start, bytes } = this.#whole;
    return bytes.length ? [{ start, length: BigInt(bytes.length) }] : [];
  }

  override write(address: Integer, bytes: Uint8Array): void {
    bytes = toBytes("write", bytes);
    piecesOf((at) => this.window(at), toAddress(address), bytes.length)[0]?.set(bytes);
  }
}

/** An address space that shows `bytes` at `base`. It shares them, so a write changes the array. */
export function memoryOf(bytes: Uint8Array, base: Integer = 0n): AddressSpace {
  if (!ArrayBuffer.isView(bytes)) throw new SeicentoError("memoryOf() needs a Uint8Array or a Buffer");
  const start = toAddress(base);
  if (bytes.byteLength) toAddress(start + BigInt(bytes.byteLength - 1));
  return new ArrayMemory({ start, bytes: new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength) });
}
