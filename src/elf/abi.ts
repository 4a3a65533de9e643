// The sizes and formats of C in one file: its machine's, corrected by what the file itself says.
import type { Abi } from "../ctypes/abi.js";
import { ET } from "./constants.js";
import type { ElfReader } from "./reader.js";
import { hasContents } from "./sections.js";

const ATTRIBUTES_VERSION = 0x41;
const TAG_FILE = 1;
const TAG_FLOAT_ABI = 4;
const TAG_COMPATIBILITY = 32;

/** What bits 2 and 3 of `Tag_GNU_Power_ABI_FP` say, where they say anything. */
const POWER_LONG_DOUBLES: readonly Abi["longDouble"][] = [
  null,
  { format: "double-double", size: 16 },
  { format: "binary64", size: 8 },
  { format: "binary128", size: 16 },
];

/** What programs import, or mangle into their names, only when `long double` is IEEE's. */
const IEEE_SYMBOL = /^__\w+ieee128\b|^_Z.*(u9__ieee128|__gnu_cxx_ieee128)/;
/** The helpers that the compiler calls for arithmetic on each kind of 128-bit number. */
const IEEE_HELPER = /^__(add|sub|mul|div)kf3$|^__(extend[sd]fkf2|trunckf[sd]f2)$/;
const IBM_HELPER = /^__gcc_q(add|sub|mul|div)$/;

/** The number that `.gnu.attributes` gives to `tag` for the whole file, or null. */
function gnuAttribute(elf: ElfReader, wanted: number): number | null {
  const section = elf.section(".gnu.attributes");
  if (!section || !hasContents(section)) return null;
  const cursor = elf.cursor(section, "Section .gnu.attributes");
  if (cursor.u8() !== ATTRIBUTES_VERSION) return null;
  cursor.skip(4);
  if (cursor.string() !== "gnu" || cursor.u8() !== TAG_FILE) return null;
  const end = cursor.position - 1 + cursor.u32();
  while (cursor.position < end) {
    // An even tag has a number, and an odd one a string.
    const tag = cursor.uleb();
    const number = tag % 2 === 0 ? cursor.uleb() : null;
    if (tag === wanted) return number;
    if (number === null || tag === TAG_COMPATIBILITY) cursor.string();
  }
  return null;
}

/** Whether its symbols show that `long double` is IEEE's. A C library, which serves both kinds, defines such symbols. */
function callsIeeeFunctions(elf: ElfReader): boolean {
  let [usesFunction, usesHelper] = [false, false];
  for (const table of elf.symbolTables) {
    for (let index = 1; index < table.count; index++) {
      if (table.sectionIndex(index) !== null) continue;
      const name = table.name(index);
      if (IBM_HELPER.test(name)) return false;
      usesFunction ||= IEEE_SYMBOL.test(name);
      usesHelper ||= IEEE_HELPER.test(name);
    }
  }
  if (usesFunction) return true;
  // `__float128` has the same helpers, so they tell only in a file that never names that type.
  const strings = usesHelper ? elf.section(".debug_str") : undefined;
  return strings !== undefined && !/float128/i.test(Buffer.from(elf.sectionBytes(strings)).toString("latin1"));
}

/** PowerPC has three formats for `long double`, and two have the same size. */
function powerLongDouble(elf: ElfReader): Abi["longDouble"] {
  const stated = POWER_LONG_DOUBLES[((gnuAttribute(elf, TAG_FLOAT_ABI) ?? 0) >> 2) & 3];
  return stated ?? (callsIeeeFunctions(elf) ? POWER_LONG_DOUBLES[3] : null);
}

/** The sizes and byte order of C in `elf`. */
export function abiOf(elf: ElfReader): Abi {
  const { littleEndian, wordSize, flags, type } = elf.header;
  const { charSigned, maxAlignment, longDoubleFor, sizes, shortPointers } = elf.architecture;
  const usual = longDoubleFor?.(wordSize, flags) ?? elf.architecture.longDouble;
  const stated = usual?.format === "double-double" ? elf.salvage(null, () => powerLongDouble(elf)) : null;
  return {
    littleEndian,
    pointerSize: wordSize,
    longSize: wordSize,
    charSigned,
    maxAlignment,
    longDouble: stated ?? usual,
    ...sizes,
    // An object's code and data are placed side by side.
    ...(shortPointers && { shortPointers: type === ET.REL ? { ...shortPointers, dataBase: 0n } : shortPointers }),
  };
}
