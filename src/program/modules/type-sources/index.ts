import { DwarfSource, type DwarfHome } from "./dwarf.js";
import { ElfSymbolSource, type ElfSymbolHome } from "./elf-symbols.js";
import type { TypeSource } from "./source.js";

/** A module's sources of types, from the one that says most to the one that is quickest to ask. */
export function typeSourcesOf(home: DwarfHome & ElfSymbolHome): readonly TypeSource[] {
  return [new DwarfSource(home), new ElfSymbolSource(home)];
}
