import { concatBytes } from "../bytes/integers.js";
import { MemoryFault, UnrecordedFault } from "../support/errors.js";
import { min } from "../support/numbers.js";
import type { AddressSpace } from "./address-space.js";

const STRING_CHUNK = 256n;

/** As many of `length` bytes as can be read before the first fault. */
export function readPrefix(memory: AddressSpace, address: bigint, length: number): Uint8Array {
  while (length > 0) {
    try {
      return memory.read(address, length);
    } catch (error) {
      if (!(error instanceof MemoryFault)) throw error;
      // To step over what a recording lacks would give a search or a dump that looks complete.
      if (error instanceof UnrecordedFault && error.address === address) throw error;
      // A space of the user's own may blame the first address for a fault further on, so that is not believed.
      const readable = Number(error.address - address);
      length = readable > 0 && readable < length ? readable : memory.window ? 0 : Math.floor(length / 2);
    }
  }
  return new Uint8Array(0);
}

/** The bytes before the first NUL, at most `limit` of them. Throws `MemoryFault` if memory ends first. */
export function readTerminated(memory: AddressSpace, address: bigint, limit: number): Uint8Array {
  const chunks: Uint8Array[] = [];
  for (let done = 0; done < limit; done += chunks[chunks.length - 1].length) {
    const at = address + BigInt(done);
    const chunkEnd = at - (at % STRING_CHUNK) + STRING_CHUNK;
    const ahead = min(chunkEnd, memory.edgeAfter?.(at) ?? chunkEnd) - at;
    const prefix = readPrefix(memory, at, Math.min(limit - done, Number(ahead)));
    const chunk = prefix.length ? prefix : memory.read(at, 1);
    const end = chunk.indexOf(0);
    if (end >= 0) return concatBytes([...chunks, chunk.subarray(0, end)]);
    chunks.push(chunk);
  }
  return concatBytes(chunks);
}
