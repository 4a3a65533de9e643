import type { DomainOrFile } from "../domain/subject.js";
import type { Value } from "../domain/value.js";
import { STT } from "../elf/constants.js";
import { contentsOf } from "../elf/sections.js";
import { checkIterable, checkString, toAddress, toCount } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { hex, type Integer } from "../support/numbers.js";
import { visible } from "../support/text.js";
import { entryAt, headerAt, readerOf, structureOf, symbolFields } from "./elf-domain.js";
import { elfaddr, type ElfSym } from "./elf-symbols.js";
import { getelfsecname } from "./elf.js";
import { integerIn, type CValue } from "./integers.js";

const FIELDS_TO_A_LINE = 4;
const IN_HEX = /_(entry|.?addr|..off|offset|flags)$/;

function printLine(...columns: (string | Integer)[]): void {
  process.stdout.write(`${columns.join("\t")}\n`);
}

function printFields(header: Value): void {
  const fields = header.liveFields().map((field) => {
    const member = header.member(field);
    if (field.name === "e_ident") return `e_ident = ${Buffer.from(member.bytes()).toString("hex")}`;
    return `${field.name} = ${IN_HEX.test(field.name ?? "") ? hex(member.read()) : member.read()}`;
  });
  while (fields.length > 0) printLine(...fields.splice(0, FIELDS_TO_A_LINE));
}

/** Prints the value, size, info, other and section index of an `ElfXX_Sym`, and then `name`. */
export function dumpsym(name: string, esym: Value): void {
  checkString("dumpsym", name, "a name");
  const { value, size, info, other, shndx } = symbolFields(esym);
  printLine(value.toString(16), size, info.toString(16), other.toString(16), shndx, visible(name));
}

/** Prints the symbol at `addr` as `dumpsym` does, taking its name from the string table in section `strind`. */
export function showelfsym(elfdom: DomainOrFile, addr: CValue, strind: CValue): void {
  const elf = readerOf(elfdom);
  const index = toCount(integerIn(strind), "section index");
  const strings = elf.sections[index];
  if (!strings) throw new SeicentoError(`There is no section ${index}; the file has ${elf.sections.length}`);
  const symbol = entryAt(elfdom, toAddress(integerIn(addr)), "Sym");
  dumpsym(elf.strings(contentsOf(strings), "the symbol names").at(symbolFields(symbol).nameOffset), symbol);
}

function checkSymbol(caller: string, esym: ElfSym | []): asserts esym is ElfSym {
  if (!Array.isArray(esym) || typeof esym[3] !== "string")
    throw new SeicentoError(`${caller}() needs a symbol, such as one of those from getelfsyms()`);
}

/** Prints a symbol's address, size, kind, visibility, section index and name. */
export function showsym(esym: ElfSym | []): void {
  checkSymbol("showsym", esym);
  const [name, address, , visibility, size, info, , shndx] = esym;
  const kind = (info & 0xf) === STT.FUNC ? "FUNC" : "OBJ";
  printLine(address.toString(16), size, kind, visibility.padEnd(6), shndx, visible(name));
}

/** Runs `showsym` on each symbol. */
export function show_elf_syms(syms: readonly (ElfSym | [])[]): void {
  checkIterable("show_elf_syms", syms, "a list of symbols");
  for (const symbol of syms) showsym(symbol);
}

/** Prints the address of each symbol, in hex. */
export function show_elf_addrs(syms: readonly (ElfSym | [])[]): void {
  checkIterable("show_elf_addrs", syms, "a list of symbols");
  for (const symbol of syms) {
    checkSymbol("show_elf_addrs", symbol);
    printLine(elfaddr(symbol).toString(16));
  }
}

/** Prints the fields of the ELF header. */
export function showelfheader(elfdom: DomainOrFile): void {
  printFields(entryAt(elfdom, 0n, "Ehdr"));
}

/** Prints the fields of an `ElfXX_Phdr`. */
export function showsegmentheader(eseg: Value): void {
  printFields(structureOf(eseg));
}

function printSection(elfdom: DomainOrFile, header: Value, index: number): void {
  printLine(`section ${index} ${visible(getelfsecname(elfdom, index))}`.trimEnd());
  printFields(header);
}

/** Prints the name and fields of header `index` in the section table that starts at `sbase`. */
export function showsectionheader(elfdom: DomainOrFile, sbase: Value, index: CValue): void {
  const number = toCount(integerIn(index), "section index");
  printSection(elfdom, structureOf(sbase).addressOf().index(number), number);
}

/** Prints the name and fields of every section header. */
export function showallelfsectionheaders(elfdom: DomainOrFile): void {
  for (const { index } of readerOf(elfdom).sections) printSection(elfdom, headerAt(elfdom, "Shdr", index), index);
}
