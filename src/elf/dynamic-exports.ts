// What the linker and the loader agree on about a file's exports. Each then adds rules of its own.
import { SHT, STB } from "./constants.js";
import type { ElfReader } from "./reader.js";
import type { SymbolTable } from "./symbol-table.js";

const STV_INTERNAL = 1;
const STV_HIDDEN = 2;

/** `.dynsym`, or in a file without that section, the table that the dynamic section points to. */
export function dynamicSymbolTable(elf: ElfReader): SymbolTable | undefined {
  return elf.symbolTables.find(({ parts }) => !parts.section || parts.section.type === SHT.DYNSYM);
}

/** Whether a symbol's binding and visibility let other files see it. */
export function isVisibleOutside(table: SymbolTable, index: number): boolean {
  const visibility = table.visibility(index);
  return table.binding(index) !== STB.LOCAL && visibility !== STV_HIDDEN && visibility !== STV_INTERNAL;
}
