// Presents sections that come from no ELF file, such as raw BTF or a kernel's tables, as if they were one.
import { concatBytes } from "../bytes/integers.js";
import { ArraySource, type ByteSource } from "../bytes/source.js";
import { ET, SHT } from "./constants.js";
import type { Header } from "./header.js";
import { ElfReader } from "./reader.js";
import type { Section } from "./sections.js";

/** What a header would say of the machine. */
export type ImageMachine = Pick<Header, "machine" | "wordSize" | "littleEndian">;

/** A section, less what can be left at 0. */
export type SectionOutline = Pick<Section, "name" | "type"> & Partial<Section>;

/** A section with its contents, if it has any. */
export type MadeSection = SectionOutline & { readonly bytes?: Uint8Array };

/** An image whose sections lie in `source`. They are numbered from 1. */
export function imageOver(source: ByteSource, machine: ImageMachine, outlines: readonly SectionOutline[]): ElfReader {
  const none = { offset: 0n, entrySize: 0, count: 0 };
  const tables = { segmentTable: none, sectionTable: none, sectionNamesIndex: 0 };
  const header = { ...machine, ...tables, osAbi: 0, type: ET.EXEC, entry: 0n, flags: 0 };
  const zeros = { flags: 0, address: 0n, offset: 0n, size: 0n, link: 0, info: 0, alignment: 0n, entrySize: 0n };
  const all: SectionOutline[] = [{ name: "", type: SHT.NULL }, ...outlines];
  const sections = all.map((outline, index) => ({ ...zeros, ...outline, index, loadAddress: outline.address ?? 0n }));
  return new ElfReader(source, { header, sections });
}

/** An image of these sections, which are numbered from 1. */
export function imageOf(name: string, machine: ImageMachine, sections: readonly MadeSection[]): ElfReader {
  let offset = 0n;
  const outlines = sections.map(({ bytes, ...outline }) => {
    if (!bytes) return outline;
    const placed = { ...outline, offset, size: BigInt(bytes.length) };
    offset += placed.size;
    return placed;
  });
  const source = new ArraySource(concatBytes(sections.flatMap(({ bytes }) => (bytes ? [bytes] : []))), name);
  return imageOver(source, machine, outlines);
}
