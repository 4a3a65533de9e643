import { Cursor } from "../../../bytes/cursor.js";
import { CallFrameTable, readEncodedPointer, type FrameRow, type FrameSection } from "../../../dwarf/cfi.js";
import { PT } from "../../../elf/constants.js";
import type { ElfReader } from "../../../elf/reader.js";
import { hasContents } from "../../../elf/sections.js";
import { extentAt } from "../../../elf/segments.js";
import { cached, lazy } from "../../../support/lazy.js";
import type { Module } from "../../modules/module.js";
import { goRowAt } from "./go-rows.js";

function sectionOf(file: ElfReader | null | undefined, name: string): FrameSection | null {
  const section = file?.section(name);
  if (!file || !section || !hasContents(section)) return null;
  const cursor = new Cursor(file.sectionBytes(section), file.header.littleEndian, file.sectionSource(section).name);
  return { cursor, address: section.loadAddress };
}

/** A file with no section table still has a segment for `.eh_frame_hdr`, which points to `.eh_frame`. */
function ehFrameOf(elf: ElfReader): CallFrameTable | null {
  const addressSize = elf.header.wordSize;
  const segment = elf.segments.find(({ type, size }) => type === PT.GNU_EH_FRAME && size >= 8n);
  const header = segment && {
    cursor: elf.cursor(segment, `The unwind index of ${elf.source.name}`),
    address: segment.address,
  };
  let section = sectionOf(elf, ".eh_frame");
  if (!section && header) {
    const address = readEncodedPointer(header.cursor.at(4), header.cursor.at(1).u8(), header.address, addressSize);
    const extent = extentAt(elf, address);
    section = extent && { cursor: elf.cursor(extent, `The unwind table of ${elf.source.name}`), address };
  }
  return section && new CallFrameTable({ ...section, isEhFrame: true, addressSize, header });
}

function debugFrameOf(module: Module, elf: ElfReader): CallFrameTable | null {
  const section = sectionOf(elf, ".debug_frame") ?? sectionOf(module.namespace?.files.main, ".debug_frame");
  const holdsCode = module.namespace?.debugInfo?.container.holdsCode ?? ((start: bigint): boolean => start > 1n);
  return section && new CallFrameTable({ ...section, isEhFrame: false, addressSize: elf.header.wordSize, holdsCode });
}

const tablesByModule = new WeakMap<Module, (() => CallFrameTable | null)[]>();

/** The row of `.eh_frame`, or else of `.debug_frame` or of Go's own table, for an address in the process. */
export function frameRowAt(module: Module, address: bigint): FrameRow | null {
  const { elf } = module;
  if (!elf) return null;
  for (const table of cached(tablesByModule, module, () => [
    lazy(() => ehFrameOf(elf)),
    lazy(() => debugFrameOf(module, elf)),
  ])) {
    const row = table()?.rowAt(address - module.bias);
    if (row) return row;
  }
  return goRowAt(elf, address - module.bias);
}
