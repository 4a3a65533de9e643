// ORC, the kernel's own unwind tables: a sorted array of self-relative code addresses, and an entry for each.
import { dataViewOf } from "../../bytes/integers.js";
import type { ElfReader } from "../../elf/reader.js";
import { hasContents } from "../../elf/sections.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { partitionPoint } from "../../support/numbers.js";

const ADDRESS_SIZE = 4;

/** Finds the bytes of the entry that covers an address; null if it comes before them all. */
export type OrcTable = (address: bigint) => DataView | null;

/** Where a table is in memory. */
export interface OrcPlace {
  readonly addresses: bigint;
  readonly entries: bigint;
  readonly count: number;
}

/** A table in the kernel's memory. Only what a search touches is read. */
export function orcInMemory(memory: AddressSpace, place: OrcPlace, entrySize: number): OrcTable {
  function codeAt(index: number): bigint {
    const slot = place.addresses + BigInt(index * ADDRESS_SIZE);
    return slot + BigInt(dataViewOf(memory.read(slot, ADDRESS_SIZE)).getInt32(0, true));
  }
  return (address) => {
    const index = partitionPoint(place.count, (at) => codeAt(at) <= address) - 1;
    return index < 0 ? null : dataViewOf(memory.read(place.entries + BigInt(index * entrySize), entrySize));
  };
}

/** The table in vmlinux or in a module's file, which need not be sorted; null if the file has none. */
export function orcInFile(elf: ElfReader, bias: bigint, entrySize: number): OrcTable | null {
  const [addresses, entries] = [elf.section(".orc_unwind_ip"), elf.section(".orc_unwind")];
  if (!addresses || !entries || !hasContents(addresses) || !hasContents(entries)) return null;
  const [slots, bytes] = [dataViewOf(elf.sectionBytes(addresses)), elf.sectionBytes(entries)];
  const count = Math.floor(Math.min(slots.byteLength / ADDRESS_SIZE, bytes.length / entrySize));
  const entryAt = (index: number): Uint8Array => bytes.subarray(index * entrySize, (index + 1) * entrySize);
  // A blank entry marks the end of some code, and yields to the entry of any code that starts there.
  const isBlank = (index: number): boolean => entryAt(index).every((byte) => byte === 0);
  return (address) => {
    const wanted = Number(address - bias - addresses.loadAddress);
    let [best, bestOffset] = [-1, -Infinity];
    for (let index = 0; index < count; index++) {
      const offset = index * ADDRESS_SIZE + slots.getInt32(index * ADDRESS_SIZE, true);
      const isBetter = offset > bestOffset || (offset === bestOffset && isBlank(best));
      if (offset <= wanted && isBetter) [best, bestOffset] = [index, offset];
    }
    return best < 0 ? null : dataViewOf(entryAt(best));
  };
}
