import type { BtfSource } from "./btf.js";
import { DwarfSource, type DwarfHome } from "./dwarf.js";
import { ElfSymbolSource, type ElfSymbolHome } from "./elf-symbols.js";
import { KernelGlobalsSource, type KernelGlobalsHome } from "./kernel-globals.js";
import type { TypeSource } from "./source.js";

/** A module's sources of types, from the one that says most to the one that is quickest to ask. */
export function typeSourcesOf(
  home: DwarfHome & KernelGlobalsHome & ElfSymbolHome,
  btf: BtfSource,
): readonly TypeSource[] {
  return [new DwarfSource(home), btf, new KernelGlobalsSource(home, btf), new ElfSymbolSource(home)];
}
