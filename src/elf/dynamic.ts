import { lazy } from "../support/lazy.js";
import { min } from "../support/numbers.js";
import { DT, DYNAMIC_FLAGS, DYNAMIC_FLAGS_1, PT, SHT } from "./constants.js";
import { NO_BYTES, type Extent } from "./extent.js";
import type { ElfReader } from "./reader.js";
import { contentsOf } from "./sections.js";
import { extentAt } from "./segments.js";

const STRING_TAGS = new Set(
  "NEEDED SONAME RPATH RUNPATH AUXILIARY FILTER CONFIG DEPAUDIT AUDIT USED SUNW_AUXILIARY SUNW_FILTER SUNW_PARENT".split(
    " ",
  ),
);

/** An entry of the dynamic section, `Elf32_Dyn` or `Elf64_Dyn`. */
interface DynamicEntry {
  readonly tag: number;
  readonly value: bigint;
}

/** The dynamic section, found by its segment when there is no section table. */
export class DynamicSection {
  readonly extent: Extent;
  /** Up to and including `DT_NULL`. */
  readonly entries: DynamicEntry[] = [];
  /** The dynamic string table. */
  readonly strings = lazy(() => {
    const linked = this.#elf.sectionOfType(SHT.DYNAMIC)?.link;
    const extent = linked ? contentsOf(this.#elf.sections[linked]) : this.table(DT.STRTAB, DT.STRSZ);
    return this.#elf.strings(extent ?? NO_BYTES, "the dynamic strings");
  });
  readonly #elf: ElfReader;

  constructor(elf: ElfReader) {
    this.#elf = elf;
    const segment = elf.isDebugOnly ? undefined : elf.segments.find(({ type }) => type === PT.DYNAMIC);
    this.extent = elf.sectionOfType(SHT.DYNAMIC) ?? segment ?? NO_BYTES;
    const { wordSize } = elf.header;
    const cursor = elf.cursor(this.extent, "The dynamic section");
    while (cursor.remaining >= 2 * wordSize && this.entries.at(-1)?.tag !== DT.NULL) {
      this.entries.push({ tag: cursor.uint(wordSize), value: cursor.word(wordSize) });
    }
  }

  /** The value of the first entry with `tag`. */
  value(tag: number): bigint | undefined {
    return this.entries.find((entry) => entry.tag === tag)?.value;
  }

  /** The bytes that `addressTag` points to: as many as `sizeTag` says, or else the rest of their segment. */
  table(addressTag: number, sizeTag?: number): Extent | null {
    const address = this.value(addressTag);
    const extent = address === undefined ? null : extentAt(this.#elf, address);
    const size = sizeTag === undefined ? undefined : this.value(sizeTag);
    return extent && size !== undefined ? { offset: extent.offset, size: min(size, extent.size) } : extent;
  }

  /** The string or the names that an entry's value stands for, or null if it is only a number. */
  textOf({ tag, value }: DynamicEntry): string | null {
    const tags = this.#elf.constants.dynamicTags;
    if (STRING_TAGS.has(tags.shortName(tag))) return this.strings().at(Number(value));
    if (tag === DT.FLAGS) return DYNAMIC_FLAGS.flagNames(value).join(" ");
    if (tag === DT.FLAGS_1) return DYNAMIC_FLAGS_1.flagNames(value).join(" ");
    return tag === DT.PLTREL ? tags.shortName(Number(value)) : null;
  }

  /** The text of every entry with `tag`, such as the libraries under `DT_NEEDED`. */
  texts(tag: number): string[] {
    return this.entries.flatMap((entry) => (entry.tag === tag ? (this.textOf(entry) ?? []) : []));
  }
}
