import type { MachineConstants } from "./constants.js";
import type { ElfReader } from "./reader.js";

const OSABI = { NONE: 0, SOLARIS: 6 };
const DT_SUNW_LDMACH = 0x6000001b;
/** Only Solaris's linker makes these. `.SUNW_ctf`, `.SUNW_dof` and SUNW version names are found elsewhere too. */
const TELLING_SECTION = /^\.SUNW_(version|versym|cap|syminfo|ldynsym|reloc)$/;

const SECTION_TYPES = `0x6fffffee=SUNW_ancillary SUNW_capchain SUNW_capinfo SUNW_symsort SUNW_tlssort SUNW_LDYNSYM
  SUNW_dof SUNW_cap SUNW_SIGNATURE SUNW_ANNOTATE SUNW_DEBUGSTR SUNW_DEBUG SUNW_move SUNW_COMDAT SUNW_syminfo
  SUNW_verdef SUNW_verneed SUNW_versym`;

const SEGMENT_TYPES = `0x6464e550=SUNW_UNWIND 0x6474e550=SUNW_EH_FRAME 0x6ffffff7=SUNW_SYSSTAT_ZONE SUNW_SYSSTAT
  0x6ffffffa=SUNWBSS SUNWSTACK SUNWDTRACE SUNWCAP`;

const DYNAMIC_TAGS = `0x6000000d=SUNW_AUXILIARY SUNW_RTLDINF SUNW_FILTER SUNW_CAP SUNW_SYMTAB SUNW_SYMSZ SUNW_SORTENT
  SUNW_SYMSORT SUNW_SYMSORTSZ SUNW_TLSSORT SUNW_TLSSORTSZ SUNW_CAPINFO SUNW_STRPAD SUNW_CAPCHAIN SUNW_LDMACH
  0x6000001d=SUNW_CAPCHAINENT 0x6000001f=SUNW_CAPCHAINSZ 0x60000021=SUNW_PARENT 0x60000023=SUNW_ASLR
  0x60000025=SUNW_RELAX 0x60000029=SUNW_NXHEAP 0x6000002b=SUNW_NXSTACK`;

/** GNU tools on Solaris still make these sections, whose numbers Solaris uses for something else. */
const GNU_SECTIONS = { ".gnu.attributes": "0x6ffffff5=GNU_ATTRIBUTES", ".gnu.hash": "0x6ffffff6=GNU_HASH" };

/** Whether a file is for Solaris or illumos, whose linker often leaves `EI_OSABI` at zero. */
export function isSolaris(elf: ElfReader): boolean {
  if (elf.header.osAbi !== OSABI.NONE) return elf.header.osAbi === OSABI.SOLARIS;
  return elf.sections.some(({ name }) => TELLING_SECTION.test(name)) || elf.dynamic.value(DT_SUNW_LDMACH) !== undefined;
}

/** `usual`, with Solaris's names in place of GNU's if the file is for Solaris. */
export function systemConstants(elf: ElfReader, usual: MachineConstants): MachineConstants {
  if (!isSolaris(elf)) return usual;
  const kept = Object.entries(GNU_SECTIONS).flatMap(([name, constant]) => (elf.section(name) ? [constant] : []));
  return {
    ...usual,
    sectionTypes: usual.sectionTypes.with([SECTION_TYPES, ...kept].join(" ")),
    segmentTypes: usual.segmentTypes.with(SEGMENT_TYPES),
    dynamicTags: usual.dynamicTags.with(DYNAMIC_TAGS),
  };
}
