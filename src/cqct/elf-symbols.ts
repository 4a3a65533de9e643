import type { DomainOrFile } from "../domain/subject.js";
import type { Value } from "../domain/value.js";
import { SHN, STB, STT } from "../elf/constants.js";
import type { SymbolTable } from "../elf/symbol-table.js";
import { SeicentoError } from "../support/errors.js";
import { compare } from "../support/numbers.js";
import { entryAt, offsetDomain, readerOf, structureOf, symbolFields } from "./elf-domain.js";

const SECTION_LETTERS = new Map([
  [".bss", "b"],
  [".data", "d"],
  [".rodata", "r"],
  [".rdata", "r"],
]);

/** One symbol. `type` is the character code of a letter like `nm`'s. */
export type ElfSym = [
  name: string,
  address: bigint,
  type: number,
  visibility: "global" | "local",
  size: bigint,
  info: number,
  other: number,
  shndx: number,
];

function entrySizeOf(table: SymbolTable): bigint {
  return table.elf.header.wordSize === 8 ? 24n : 16n;
}

/** Each entry but the first of `.dynsym` and `.symtab`, with its name. */
function* symbolEntries(edom: DomainOrFile): Generator<[string, Value]> {
  for (const table of readerOf(edom).symbolTables) {
    const { type } = entryAt(edom, 0n, "Sym");
    for (let index = 1; index < table.count; index++) {
      const name = table.parts.strings().at(table.nameOffset(index));
      yield [name, offsetDomain(edom).at(table.parts.entries.offset + BigInt(index) * entrySizeOf(table), type)];
    }
  }
}

/** The name of a symbol's section, whose index may be too big for `st_shndx`. */
function sectionName(edom: DomainOrFile, esym: Value, shndx: number): string {
  const { sections, symbolTables } = readerOf(edom);
  if (shndx < SHN.LORESERVE) return sections[shndx]?.name ?? "";
  for (const table of symbolTables) {
    const index = Number(((structureOf(esym).address ?? 0n) - table.parts.entries.offset) / entrySizeOf(table));
    if (index > 0 && index < table.count) return table.section(index)?.name ?? "";
  }
  return "";
}

/** Pointers to the `ElfXX_Sym` entries by name. Of two with one name, the later wins. */
export function getsyms(elfdom: DomainOrFile): Map<string, Value> {
  return new Map(Array.from(symbolEntries(elfdom), ([name, symbol]) => [name, symbol.addressOf()]));
}

/** Converts an `ElfXX_Sym`; empty for a section, a file, or an undefined symbol that is not weak. */
export function getcqctelfsym(edom: DomainOrFile, esym: Value, name: string): ElfSym | [] {
  const { value, size, info, other, shndx } = symbolFields(esym);
  const [binding, type] = [info >> 4, info & 0xf];
  const isDefined = shndx !== SHN.UNDEF;
  if (type === STT.SECTION || type === STT.FILE || (!isDefined && binding !== STB.WEAK)) return [];
  const isGlobal = binding === STB.GLOBAL || (binding === STB.WEAK && isDefined);
  let letter = "w";
  if (binding !== STB.WEAK) {
    if (shndx === SHN.ABS) letter = "a";
    else if (type === STT.FUNC) letter = "t";
    else letter = SECTION_LETTERS.get(sectionName(edom, esym, shndx)) ?? " ";
  }
  const code = (isGlobal ? letter.toUpperCase() : letter).charCodeAt(0);
  return [name, value, code, isGlobal ? "global" : "local", size, info, other, shndx];
}

/** Every symbol that `getcqctelfsym` converts, by address, with duplicates. */
export function getelfsyms(edom: DomainOrFile): ElfSym[] {
  return Array.from(symbolEntries(edom), ([name, symbol]) => getcqctelfsym(edom, symbol.addressOf(), name))
    .filter((symbol): symbol is ElfSym => symbol.length > 0)
    .sort((a, b) => compare(elfaddr(a), elfaddr(b)));
}

/** The empty result of `getcqctelfsym` is let through, so that a caller can test its name, which is undefined. */
function checked(esym: ElfSym | []): ElfSym {
  if (Array.isArray(esym)) return esym as ElfSym;
  throw new SeicentoError("A symbol is needed, such as one of those from getelfsyms()");
}

/** A symbol's name. */
export function elfname(esym: ElfSym | []): string {
  return checked(esym)[0];
}

/** A symbol's `st_value`. */
export function elfaddr(esym: ElfSym | []): bigint {
  return checked(esym)[1];
}

/** The character code of a symbol's letter. */
export function elftype(esym: ElfSym | []): number {
  return checked(esym)[2];
}

/** Whether other files can link to a symbol, which is not what ELF calls visibility. */
export function elfvisibility(esym: ElfSym | []): ElfSym[3] {
  return checked(esym)[3];
}

/** A symbol's `st_size`. */
export function elfsize(esym: ElfSym | []): bigint {
  return checked(esym)[4];
}

/** A symbol's `st_info`. */
export function elfinfo(esym: ElfSym | []): number {
  return checked(esym)[5];
}

/** A symbol's `st_other`. */
export function elfother(esym: ElfSym | []): number {
  return checked(esym)[6];
}

/** The index of a symbol's section. */
export function elfshndx(esym: ElfSym | []): number {
  return checked(esym)[7];
}
