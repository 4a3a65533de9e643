import { Cursor } from "../bytes/cursor.js";
import { hexDigits } from "../bytes/integers.js";
import { alignUp } from "../support/numbers.js";
import type { ElfReader } from "./reader.js";
import { contentsOf } from "./sections.js";

const NT_GNU_BUILD_ID = 3;

/** The build ID in hex, or null. */
export function readBuildId(elf: ElfReader): string | null {
  const note = elf.notes.find(({ owner, type }) => owner === "GNU" && type === NT_GNU_BUILD_ID);
  return note?.data.length ? hexDigits(note.data) : null;
}

/** The name and CRC-32 of the separate debug file, from `.gnu_debuglink`. */
export function readDebugLink(elf: ElfReader): { name: string; crc: number } | null {
  const cursor = elf.cursor(contentsOf(elf.section(".gnu_debuglink")), "Section .gnu_debuglink");
  if (cursor.remaining === 0) return null;
  return elf.salvage(null, () => ({ name: cursor.string(), crc: cursor.at(alignUp(cursor.position, 4)).u32() }));
}

/** The name and build ID of the file of shared debug info, from `.gnu_debugaltlink`. */
export function readDebugAltLink(elf: ElfReader): { name: string; buildId: string } | null {
  const cursor = elf.cursor(contentsOf(elf.section(".gnu_debugaltlink")), "Section .gnu_debugaltlink");
  if (cursor.remaining === 0) return null;
  return elf.salvage(null, () => ({ name: cursor.string(), buildId: hexDigits(cursor.take(cursor.remaining)) }));
}

/** The same from DWARF 5's `.debug_sup`, whose checksum serves as the build ID. The shared file has one too. */
export function readDebugSup(elf: ElfReader): { name: string; buildId: string } | null {
  if (!elf.section(".debug_sup")) return null;
  return elf.salvage(null, () => {
    const cursor = new Cursor(elf.sectionBytes(".debug_sup"), elf.header.littleEndian, "Section .debug_sup", 3);
    return { name: cursor.string(), buildId: hexDigits(cursor.take(cursor.uleb())) };
  });
}
