// Describes an ELF file's own headers and tables as C types, so that they can be shown as any struct is.
import type { Constants } from "../arch/constants.js";
import { rootNamespace } from "../ctypes/roots.js";
import type { Namespace } from "../ctypes/namespace.js";
import { names } from "../domain/names/names.js";
import { hex } from "../support/numbers.js";
import {
  BINDINGS,
  COMPRESSIONS,
  FILE_TYPES,
  MACHINES,
  SECTION_FLAGS,
  SEGMENT_FLAGS,
  SHT,
  VISIBILITIES,
} from "./constants.js";
import { presentSize, type Extent } from "./extent.js";
import type { HeaderTable } from "./header.js";
import type { ElfReader } from "./reader.js";

const HEX = '@["format": "hex"]';

function enumOf(tag: string, underlying: string, family: Constants): string {
  const constants = [...family.names()].map(([value, name]) => `${family.prefix}${name} = ${hex(value)}`);
  return `enum ${tag} : ${underlying} { ${constants.join(", ")} };`;
}

function sharedEnums({ constants }: ElfReader): string {
  return [
    enumOf("elf_type", "uint16", FILE_TYPES),
    enumOf("elf_machine", "uint16", MACHINES),
    "enum elf_version : uint32 { EV_NONE = 0, EV_CURRENT = 1 };",
    enumOf("elf_section_type", "uint32", constants.sectionTypes),
    enumOf("elf_segment_type", "uint32", constants.segmentTypes),
    enumOf("elf_segment_flags", "uint32", SEGMENT_FLAGS),
    enumOf("elf_symbol_type", "uint8", constants.symbolTypes),
    enumOf("elf_binding", "uint8", BINDINGS),
    enumOf("elf_visibility", "uint8", VISIBILITIES),
    enumOf("elf_compression", "uint32", COMPRESSIONS),
  ].join("\n");
}

/** The structures of one class, under the names that the specification gives them. */
function classTypes(elf: ElfReader, bits: 32 | 64): string {
  const E = `Elf${bits}`;
  const is64 = bits === 64;
  const size = is64 ? `${E}_Xword` : `${E}_Word`;
  const signed = is64 ? `${E}_Sxword` : `${E}_Sword`;
  const segmentFlags = "enum elf_segment_flags p_flags;";
  const symbolExtent = `${E}_Addr st_value; ${size} st_size;`;
  const symbolKind = `${HEX} unsigned char st_info; enum elf_visibility st_other; ${E}_Half st_shndx;`;
  return `
    typedef uint16 ${E}_Half;
    typedef uint32 ${E}_Word;
    typedef int32 ${E}_Sword;
    typedef uint64 ${E}_Xword;
    typedef int64 ${E}_Sxword;
    typedef uint${bits} ${E}_Addr;
    typedef uint${bits} ${E}_Off;
    typedef uint${bits} ${E}_Relr;
    typedef uint16 ${E}_Versym;
    ${enumOf(`elf${bits}_section_flags`, `uint${bits}`, SECTION_FLAGS)}
    ${enumOf(`elf${bits}_dynamic_tag`, `int${bits}`, elf.constants.dynamicTags)}

    typedef struct {
      ${HEX} unsigned char e_ident[16];
      enum elf_type e_type; enum elf_machine e_machine; enum elf_version e_version;
      ${E}_Addr e_entry; ${E}_Off e_phoff; ${E}_Off e_shoff; ${HEX} ${E}_Word e_flags;
      ${E}_Half e_ehsize, e_phentsize, e_phnum, e_shentsize, e_shnum, e_shstrndx;
    } ${E}_Ehdr;

    typedef struct {
      enum elf_segment_type p_type; ${is64 ? segmentFlags : ""}
      ${E}_Off p_offset; ${E}_Addr p_vaddr, p_paddr; ${size} p_filesz, p_memsz;
      ${is64 ? "" : segmentFlags} ${size} p_align;
    } ${E}_Phdr;

    typedef struct {
      ${E}_Word sh_name; enum elf_section_type sh_type; enum elf${bits}_section_flags sh_flags;
      ${E}_Addr sh_addr; ${E}_Off sh_offset; ${size} sh_size;
      ${E}_Word sh_link, sh_info; ${size} sh_addralign, sh_entsize;
    } ${E}_Shdr;

    typedef struct { ${E}_Word st_name; ${is64 ? symbolKind + symbolExtent : symbolExtent + symbolKind} } ${E}_Sym;
    typedef struct { ${E}_Addr r_offset; ${HEX} ${size} r_info; } ${E}_Rel;
    typedef struct { ${E}_Addr r_offset; ${HEX} ${size} r_info; ${signed} r_addend; } ${E}_Rela;
    typedef struct { enum elf${bits}_dynamic_tag d_tag; union { ${size} d_val; ${E}_Addr d_ptr; } d_un; } ${E}_Dyn;
    typedef struct { ${E}_Word n_namesz, n_descsz, n_type; } ${E}_Nhdr;

    typedef struct {
      enum elf_compression ch_type; ${is64 ? `${E}_Word ch_reserved;` : ""} ${size} ch_size, ch_addralign;
    } ${E}_Chdr;

    typedef struct {
      ${E}_Half vd_version, vd_flags, vd_ndx, vd_cnt; ${HEX} ${E}_Word vd_hash; ${E}_Word vd_aux, vd_next;
    } ${E}_Verdef;
    typedef struct { ${E}_Word vda_name, vda_next; } ${E}_Verdaux;
    typedef struct { ${E}_Half vn_version, vn_cnt; ${E}_Word vn_file, vn_aux, vn_next; } ${E}_Verneed;
    typedef struct {
      ${HEX} ${E}_Word vna_hash; ${E}_Half vna_flags, vna_other; ${E}_Word vna_name, vna_next;
    } ${E}_Vernaux;`;
}

/** `ehdr`, and an array for each table that the file has. */
function tableSymbols(elf: ElfReader): string {
  const { wordSize, segmentTable, sectionTable } = elf.header;
  const E = `Elf${wordSize * 8}`;
  const is64 = wordSize === 8;
  const lines = [`@0 ${E}_Ehdr ehdr;`];
  const array = (name: string, type: string, offset: bigint, count: number): void => {
    if (count > 0) lines.push(`@${hex(offset)} ${E}_${type} ${name}[${count}];`);
  };
  // An array cannot describe headers with padding between them.
  const headers = (name: string, type: string, table: HeaderTable, usualSize: number, count: number): void =>
    array(name, type, table.offset, table.entrySize === usualSize ? count : 0);
  const entries = (name: string, type: string, extent: Extent, entrySize: number): void =>
    array(name, type, extent.offset, Math.floor(presentSize(elf, extent) / entrySize));

  headers("phdrs", "Phdr", segmentTable, is64 ? 56 : 32, elf.segments.length);
  headers("shdrs", "Shdr", sectionTable, is64 ? 64 : 40, elf.sections.length);
  array("dynamic", "Dyn", elf.dynamic.extent.offset, elf.dynamic.entries.length);
  for (const { parts, count } of elf.symbolTables) {
    array(parts.section?.type === SHT.SYMTAB ? "symtab" : "dynsym", "Sym", parts.entries.offset, count);
  }
  for (const name of ["dyn", "plt", "text", "data"]) {
    const [rel, rela] = [elf.section(`.rel.${name}`), elf.section(`.rela.${name}`)];
    if (rel?.type === SHT.REL) entries(`rel_${name}`, "Rel", rel, 2 * wordSize);
    if (rela?.type === SHT.RELA) entries(`rela_${name}`, "Rela", rela, 3 * wordSize);
  }
  return lines.join("\n");
}

/** The `Elf32_*` and `Elf64_*` types, with symbols at the file offsets of the header and the tables. */
export function structureNamespace(elf: ElfReader): Namespace {
  // The file's own class comes last, so that the constants that both declare take its width.
  const classes = elf.header.wordSize === 8 ? ([32, 64] as const) : ([64, 32] as const);
  const text = [sharedEnums(elf), ...classes.map((bits) => classTypes(elf, bits)), tableSymbols(elf)];
  return names(rootNamespace(elf.abi), text.join("\n"));
}
