import { cached } from "../support/lazy.js";
import type { ElfReader } from "./reader.js";
import { hasContents } from "./sections.js";
import { versionedName } from "./symbol-index.js";

const STUB_SIZE = 16;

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
  const decode = elf.architecture.elf?.linkageSlot;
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
