import type { Cursor } from "../bytes/cursor.js";
import { cached } from "../support/lazy.js";
import { EM } from "./constants.js";
import type { ElfReader } from "./reader.js";
import { hasContents } from "./sections.js";
import { versionedName } from "./symbol-index.js";

const STUB_SIZE = 16;

/** The slot that an x86-64 stub jumps through: `jmp *disp(%rip)`, perhaps after `endbr64` and `bnd`. */
function x86Slot(stub: Cursor, address: bigint): bigint | null {
  if (stub.at(0).u32() === 0xfa1e0ff3) stub.skip(4);
  if (stub.bytes[stub.position] === 0xf2) stub.skip(1);
  return stub.u16() === 0x25ff ? BigInt(stub.i32() + stub.position) + address : null;
}

/** The slot that an AArch64 stub loads: `adrp x16` and then `ldr x17`. */
function aarch64Slot(stub: Cursor, address: bigint): bigint | null {
  const [page, load] = [stub.u32(), stub.u32()];
  if ((page & 0x9f00001f) >>> 0 !== 0x90000010 || (load & 0xffc003ff) >>> 0 !== 0xf9400211) return null;
  const pages = BigInt.asIntN(21, BigInt(((page >>> 3) & 0x1ffffc) | ((page >>> 29) & 3)));
  return (address & ~0xfffn) + (pages << 12n) + BigInt(((load >>> 10) & 0xfff) * 8);
}

const DECODERS = new Map<number, typeof x86Slot>([
  [EM.X86_64, x86Slot],
  [EM.AARCH64, aarch64Slot],
]);

const importsByFile = new WeakMap<ElfReader, Map<bigint, () => string>>();

function importsBySlot(elf: ElfReader): Map<bigint, () => string> {
  const imports = new Map<bigint, () => string>();
  for (const { isDynamic, symbols: table, count, get } of elf.relocationTables) {
    for (let at = 0; isDynamic && table && at < count(); at++) {
      const { offset, symbol: index } = get(at);
      if (index > 0 && index < table.count) imports.set(offset, () => versionedName({ table, index }).name);
    }
  }
  return imports;
}

/** The procedure linkage stub at an unbiased address. No symbol names one, so it goes by the import that it jumps to. */
export function linkageStubAt(elf: ElfReader, address: bigint): { name: string; start: bigint; size: bigint } | null {
  const decode = DECODERS.get(elf.header.machine);
  const section = [".plt", ".plt.sec", ".plt.got"]
    .map((name) => elf.section(name))
    .find((part) => part && address >= part.address && address < part.address + part.size);
  if (!decode || !section || !hasContents(section)) return null;
  const size = section.entrySize === 8n ? 8n : BigInt(STUB_SIZE);
  const offset = address - section.address - ((address - section.address) % size);
  const start = section.address + offset;
  return elf.salvage(null, () => {
    const slot = decode(elf.cursor({ offset: section.offset + offset, size }, "A linkage stub"), start);
    const name = slot === null ? undefined : cached(importsByFile, elf, () => importsBySlot(elf)).get(slot)?.();
    return name ? { name, start, size } : null;
  });
}
