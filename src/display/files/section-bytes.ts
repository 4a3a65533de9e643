import type { ElfSection } from "../../elf/rows.js";
import { contentsOfSectionRow } from "../../elf/tables.js";
import { plural, visible } from "../../support/text.js";
import type { Html } from "../render/html.js";
import { titleLine } from "../render/pieces.js";

/** What `hexdump` needs to show a section. */
interface SectionBytes {
  readonly title: Html;
  readonly origin: bigint;
  readonly size: number;
  read(offset: number, length: number): number[];
}

/** The contents of a row of `ElfFile.sections`, at the section's address as `readelf -x` has them. Null for all else. */
export function sectionBytesOf(subject: unknown): SectionBytes | null {
  const contents = contentsOfSectionRow(subject);
  if (!contents) return null;
  const { name, type, address } = subject as ElfSection;
  return {
    title: titleLine(visible(name), `${type}, ${plural(contents.size, "byte")}`),
    origin: address,
    size: contents.size,
    read: (offset, length) => (length > 0 ? [...contents.read(offset, length)] : []),
  };
}
