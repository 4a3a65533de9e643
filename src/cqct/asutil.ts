import type { DomainOrFile } from "../domain/subject.js";
import { as1Bytes, loadMemory, saveMemory } from "../formats/as1.js";
import type { AddressSpace } from "../memory/address-space.js";
import { memoryOf } from "../memory/array-memory.js";
import { copyMemory, zeroMemory } from "../memory/private-memory.js";
import { shiftMemory } from "../memory/shifted-memory.js";
import { wrongArgument } from "../support/arguments.js";
import { encodeText } from "../support/text.js";
import { integerIn, type CValue } from "./integers.js";

/** An address space of `length` zeros. */
export function mkzas(length: CValue): AddressSpace {
  return zeroMemory(integerIn(length));
}

/** An address space that shares `bytes`, or holds a string's UTF-8. */
export function mksas(bytes: Uint8Array | string): AddressSpace {
  return memoryOf(typeof bytes === "string" ? encodeText(bytes) : bytes);
}

/** Loads the address space saved in a file, which writes never change. */
export function asload(filename: string): AddressSpace & { close(): void } {
  return loadMemory(filename);
}

/** Loads the address space saved in `bytes`, which writes change. */
export function asload_str(bytes: Uint8Array): AddressSpace {
  if (!(bytes instanceof Uint8Array)) throw wrongArgument("asload_str", "a Uint8Array, as from assave_str()", bytes);
  return loadMemory(bytes);
}

/** Saves an address space to a file, and returns 1. */
export function assave(space: AddressSpace | DomainOrFile, filename: string): number {
  saveMemory(space, filename);
  return 1;
}

/** Saves an address space as bytes. */
export function assave_str(space: AddressSpace | DomainOrFile): Uint8Array {
  return as1Bytes(space);
}

/** An independent copy of an address space. */
export function ascopy(space: AddressSpace | DomainOrFile): AddressSpace {
  return copyMemory(space);
}

/** An address space whose address 0 is `offset` in `space`. */
export function mkasoff(space: AddressSpace | DomainOrFile, offset: CValue): AddressSpace {
  return shiftMemory(space, integerIn(offset));
}
