import type { Architecture } from "../arch/architecture.js";
import { Constants } from "../arch/constants.js";
import { ARCHITECTURES } from "../arch/index.js";

// The numbers that the reader acts on. The lists of names that it shows come after them.

/** Values of `e_type`. */
export const ET = { REL: 1, EXEC: 2, DYN: 3, CORE: 4 } as const;
/** Values of `sh_type`. */
export const SHT = {
  NULL: 0,
  PROGBITS: 1,
  SYMTAB: 2,
  STRTAB: 3,
  RELA: 4,
  DYNAMIC: 6,
  NOTE: 7,
  NOBITS: 8,
  REL: 9,
  DYNSYM: 11,
  SYMTAB_SHNDX: 18,
  RELR: 19,
  VERDEF: 0x6ffffffd,
  VERNEED: 0x6ffffffe,
  VERSYM: 0x6fffffff,
} as const;
/** Bits of `sh_flags`. */
export const SHF = { WRITE: 1, ALLOC: 2, EXECINSTR: 4, TLS: 0x400, COMPRESSED: 0x800 } as const;
/** Section indexes with a meaning of their own. */
export const SHN = { UNDEF: 0, LORESERVE: 0xff00, ABS: 0xfff1, COMMON: 0xfff2, XINDEX: 0xffff } as const;
/** Values of `p_type`. */
export const PT = {
  LOAD: 1,
  DYNAMIC: 2,
  INTERP: 3,
  NOTE: 4,
  PHDR: 6,
  TLS: 7,
  GNU_EH_FRAME: 0x6474e550,
  GNU_RELRO: 0x6474e552,
} as const;
/** Bits of `p_flags`. */
export const PF = { X: 1, W: 2, R: 4 } as const;
/** Symbol types. */
export const STT = { NOTYPE: 0, OBJECT: 1, FUNC: 2, SECTION: 3, FILE: 4, COMMON: 5, TLS: 6, IFUNC: 10 } as const;
/** Symbol bindings. */
export const STB = { LOCAL: 0, GLOBAL: 1, WEAK: 2 } as const;
/** Values of `d_tag`. */
export const DT = {
  NULL: 0,
  NEEDED: 1,
  PLTRELSZ: 2,
  HASH: 4,
  STRTAB: 5,
  SYMTAB: 6,
  RELA: 7,
  RELASZ: 8,
  STRSZ: 10,
  SONAME: 14,
  RPATH: 15,
  REL: 17,
  RELSZ: 18,
  PLTREL: 20,
  DEBUG: 21,
  JMPREL: 23,
  RUNPATH: 29,
  FLAGS: 30,
  RELRSZ: 35,
  RELR: 36,
  GNU_HASH: 0x6ffffef5,
  VERSYM: 0x6ffffff0,
  FLAGS_1: 0x6ffffffb,
  VERDEF: 0x6ffffffc,
  VERNEED: 0x6ffffffe,
} as const;

/** The names of `e_type`. */
export const FILE_TYPES = new Constants("ET_", "NONE REL EXEC DYN CORE");

/** The names of `e_machine`. */
export const MACHINES = new Constants(
  "EM_",
  `NONE M32 SPARC 386 68K 88K IAMCU 860 MIPS S370 MIPS_RS3_LE 15=PARISC 18=SPARC32PLUS 960 PPC PPC64 S390 SPU 40=ARM
    42=SH SPARCV9 TRICORE ARC H8_300 50=IA_64 62=X86_64 75=VAX CRIS 83=AVR 87=V850 M32R 92=OPENRISC ARC_COMPACT XTENSA
    105=MSP430 BLACKFIN 113=ALTERA_NIOS2 140=TI_C6000 164=HEXAGON 183=AARCH64 189=MICROBLAZE CUDA TILEGX 195=ARCV2
    224=AMDGPU 243=RISCV 247=BPF 252=CSKY 258=LOONGARCH 0x9026=ALPHA`,
);

const SECTION_TYPES = new Constants(
  "SHT_",
  `NULL PROGBITS SYMTAB STRTAB RELA HASH DYNAMIC NOTE NOBITS REL SHLIB DYNSYM 14=INIT_ARRAY FINI_ARRAY PREINIT_ARRAY
    GROUP SYMTAB_SHNDX RELR 0x60000001=ANDROID_REL ANDROID_RELA 0x6fff4c00=LLVM_ODRTAB LLVM_LINKER_OPTIONS
    0x6fff4c03=LLVM_ADDRSIG LLVM_DEPENDENT_LIBRARIES 0x6fff4c09=LLVM_CALL_GRAPH_PROFILE 0x6ffffff4=GNU_SFRAME
    GNU_ATTRIBUTES GNU_HASH GNU_LIBLIST 0x6ffffffa=SUNW_move SUNW_COMDAT SUNW_syminfo GNU_verdef GNU_verneed GNU_versym`,
);

const SEGMENT_TYPES = new Constants(
  "PT_",
  `NULL LOAD DYNAMIC INTERP NOTE SHLIB PHDR TLS 0x6474e550=GNU_EH_FRAME GNU_STACK GNU_RELRO GNU_PROPERTY GNU_SFRAME
    0x65a3dbe6=OPENBSD_RANDOMIZE OPENBSD_WXNEEDED`,
);

const DYNAMIC_TAGS = new Constants(
  "DT_",
  `NULL NEEDED PLTRELSZ PLTGOT HASH STRTAB SYMTAB RELA RELASZ RELAENT STRSZ SYMENT INIT FINI SONAME RPATH SYMBOLIC REL
    RELSZ RELENT PLTREL DEBUG TEXTREL JMPREL BIND_NOW INIT_ARRAY FINI_ARRAY INIT_ARRAYSZ FINI_ARRAYSZ RUNPATH FLAGS
    32=PREINIT_ARRAY PREINIT_ARRAYSZ SYMTAB_SHNDX RELRSZ RELR RELRENT 0x6ffffdf5=GNU_PRELINKED GNU_CONFLICTSZ
    GNU_LIBLISTSZ CHECKSUM PLTPADSZ MOVEENT MOVESZ FEATURE_1 POSFLAG_1 SYMINSZ SYMINENT
    0x6ffffef5=GNU_HASH TLSDESC_PLT TLSDESC_GOT GNU_CONFLICT GNU_LIBLIST CONFIG DEPAUDIT AUDIT PLTPAD MOVETAB SYMINFO
    0x6ffffff0=VERSYM 0x6ffffff9=RELACOUNT RELCOUNT FLAGS_1 VERDEF VERDEFNUM VERNEED VERNEEDNUM 0x7ffffffd=AUXILIARY
    USED FILTER`,
);

const SYMBOL_TYPES = new Constants("STT_", "NOTYPE OBJECT FUNC SECTION FILE COMMON TLS 10=GNU_IFUNC");

/** The names of symbol bindings. */
export const BINDINGS = new Constants("STB_", "LOCAL GLOBAL WEAK 10=GNU_UNIQUE");

/** The names of symbol visibilities. */
export const VISIBILITIES = new Constants("STV_", "DEFAULT INTERNAL HIDDEN PROTECTED");

/** The names of the bits of `sh_flags`. */
export const SECTION_FLAGS = new Constants(
  "SHF_",
  `1=WRITE 2=ALLOC 4=EXECINSTR 0x10=MERGE 0x20=STRINGS 0x40=INFO_LINK 0x80=LINK_ORDER 0x100=OS_NONCONFORMING
    0x200=GROUP 0x400=TLS 0x800=COMPRESSED 0x200000=GNU_RETAIN 0x80000000=EXCLUDE`,
);

/** readelf's letter for each of `SECTION_FLAGS`, in the same order. */
export const SECTION_FLAG_LETTERS = "WAXMSILOGTCRE";

/** The names of the bits of `p_flags`. */
export const SEGMENT_FLAGS = new Constants("PF_", "4=R 2=W 1=X");

/** The names of the bits of `DT_FLAGS`. */
export const DYNAMIC_FLAGS = new Constants("DF_", "1=ORIGIN 2=SYMBOLIC 4=TEXTREL 8=BIND_NOW 0x10=STATIC_TLS");

/** The names of the bits of `DT_FLAGS_1`. */
export const DYNAMIC_FLAGS_1 = new Constants(
  "DF_1_",
  `1=NOW 2=GLOBAL 4=GROUP 8=NODELETE 0x10=LOADFLTR 0x20=INITFIRST 0x40=NOOPEN 0x80=ORIGIN 0x100=DIRECT
    0x400=INTERPOSE 0x800=NODEFLIB 0x1000=NODUMP 0x2000=CONFALT 0x4000=ENDFILTEE 0x8000=DISPRELDNE
    0x10000=DISPRELPND 0x20000=NODIRECT 0x40000=IGNMULDEF 0x80000=NOKSYMS 0x100000=NOHDR 0x200000=EDITED
    0x400000=NORELOC 0x800000=SYMINTPOSE 0x1000000=GLOBAUDIT 0x2000000=SINGLETON 0x8000000=PIE`,
);

/** The names of the bits of `vd_flags` and `vna_flags`. */
export const VERSION_FLAGS = new Constants("VER_FLG_", "1=BASE 2=WEAK 4=INFO");

/** The names of `ch_type`. */
export const COMPRESSIONS = new Constants("ELFCOMPRESS_", "1=ZLIB ZSTD");

/** The families whose upper range each machine numbers for itself. */
export interface MachineConstants {
  readonly sectionTypes: Constants;
  readonly segmentTypes: Constants;
  readonly dynamicTags: Constants;
  readonly symbolTypes: Constants;
}

/** The constants as a machine extends them. */
export function machineConstants({ elf: own = {} }: Architecture): MachineConstants {
  return {
    sectionTypes: SECTION_TYPES.with(own.sectionTypes),
    segmentTypes: SEGMENT_TYPES.with(own.segmentTypes),
    dynamicTags: DYNAMIC_TAGS.with(own.dynamicTags),
    symbolTypes: SYMBOL_TYPES.with(own.symbolTypes),
  };
}

const READELF_SPELLINGS: Record<string, string> = {
  SHT_GNU_verdef: "VERDEF",
  SHT_GNU_verneed: "VERNEED",
  SHT_GNU_versym: "VERSYM",
  STT_GNU_IFUNC: "IFUNC",
  STB_GNU_UNIQUE: "UNIQUE",
  ...Object.fromEntries(ARCHITECTURES.flatMap(({ elf }) => Object.entries(elf?.readelfSpellings ?? {}))),
};

/** A constant as readelf spells it. */
export function label(family: Constants, value: number): string {
  return READELF_SPELLINGS[family.fullName(value)] ?? family.shortName(value);
}
