// Writes what a kernel says of its own symbols and types as an ELF image, which is then read like any other.
import { x86_64 } from "../../arch/x86-64.js";
import { dataViewOf } from "../../bytes/integers.js";
import { SHF, SHT, STB } from "../../elf/constants.js";
import { imageOf, type MadeSection } from "../../elf/made-image.js";
import type { ElfReader } from "../../elf/reader.js";

/** The size of an `Elf64_Sym`. */
export const SYMBOL_SIZE = 24;
/** Where its members are. */
export const ST = { name: 0, info: 4, shndx: 6, value: 8, size: 16 } as const;

/** Part of a kernel or module. Its contents stay in the kernel's memory. */
export interface Region {
  readonly name: string;
  readonly start: bigint;
  readonly end: bigint;
  readonly isCode: boolean;
}

/** The fields of one symbol. */
export interface SymbolFields {
  readonly nameOffset: number;
  readonly address: bigint;
  /** 0 if it is not known. */
  readonly size: bigint;
  readonly info: number;
  /** The index of its region. */
  readonly region: number;
}

/** What an image holds. */
interface ImageContents {
  readonly regions: readonly Region[];
  readonly strings: Uint8Array;
  readonly count: number;
  symbol(index: number): SymbolFields;
  readonly btf: Uint8Array | null;
}

/** The `st_info` of a symbol of ELF type `type` that `nm` would give this letter. */
export function symbolInfo(letter: string, type: number): number {
  const binding = "vVwW".includes(letter) ? STB.WEAK : letter < "a" ? STB.GLOBAL : STB.LOCAL;
  return (binding << 4) | type;
}

/** An image with a section for each region, a symbol table, and any BTF. */
export function symbolImage(name: string, { regions, strings, count, symbol, btf }: ImageContents): ElfReader {
  const table = new Uint8Array(SYMBOL_SIZE * (count + 1));
  const view = dataViewOf(table);
  for (let index = 0, at = SYMBOL_SIZE; index < count; index++, at += SYMBOL_SIZE) {
    const { nameOffset, info, region, address, size } = symbol(index);
    view.setUint32(at + ST.name, nameOffset, true);
    view.setUint8(at + ST.info, info);
    view.setUint16(at + ST.shndx, region + 1, true);
    view.setBigUint64(at + ST.value, address, true);
    view.setBigUint64(at + ST.size, size, true);
  }
  const sections: MadeSection[] = regions.map(({ name, start, end, isCode }) => ({
    name,
    type: SHT.NOBITS,
    flags: SHF.ALLOC | (isCode ? SHF.EXECINSTR : SHF.WRITE),
    address: start,
    size: end > start ? end - start : 0n,
  }));
  sections.push(
    { name: ".symtab", type: SHT.SYMTAB, bytes: table, entrySize: BigInt(SYMBOL_SIZE), link: regions.length + 2 },
    { name: ".strtab", type: SHT.STRTAB, bytes: strings },
    ...(btf ? [{ name: ".BTF", type: SHT.PROGBITS, bytes: btf }] : []),
  );
  return imageOf(name, { machine: x86_64.machine, wordSize: 8, littleEndian: true }, sections);
}
