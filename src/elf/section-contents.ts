import { Cursor } from "../bytes/cursor.js";
import { decompress } from "../bytes/decompress.js";
import { ArraySource, SliceSource, type ByteSource } from "../bytes/source.js";
import { SeicentoError } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { visible } from "../support/text.js";
import { COMPRESSIONS, ET, SHF } from "./constants.js";
import { presentSize } from "./extent.js";
import type { ElfReader } from "./reader.js";
import { relocateSection } from "./relocate.js";
import type { RelocationTable } from "./relocations.js";
import { describeSection, hasContents, type Section } from "./sections.js";

const GNU_MAGIC = "ZLIB";

/** Unpacks a section that starts with `Elf32_Chdr` or `Elf64_Chdr`. */
function unpack(elf: ElfReader, packed: Uint8Array, what: string): Uint8Array {
  const { littleEndian, wordSize } = elf.header;
  const cursor = new Cursor(packed, littleEndian, what);
  const method = COMPRESSIONS.shortName(cursor.u32()).toLowerCase();
  if (method !== "zlib" && method !== "zstd")
    throw new SeicentoError(`${what} is compressed by an unknown method, ${method}`);
  cursor.position = wordSize;
  const size = cursor.uint(wordSize);
  cursor.skip(wordSize); // ch_addralign
  return decompress(method, cursor.take(cursor.remaining), what, size);
}

/** Unpacks a `.zdebug_*` section: "ZLIB", a big-endian size, and the data. Without the magic it is stored as it is. */
function unpackGnu(packed: Uint8Array, what: string): Uint8Array {
  if (String.fromCharCode(...packed.subarray(0, GNU_MAGIC.length)) !== GNU_MAGIC) return packed;
  const cursor = new Cursor(packed, false, what, GNU_MAGIC.length);
  const size = cursor.uint(8);
  return decompress("zlib", cursor.take(cursor.remaining), what, size);
}

/** The contents of sections as a reader of their format wants them: decompressed and, in an object, relocated. */
export class SectionContents {
  readonly #elf: ElfReader;
  readonly #sources = new Map<Section, ByteSource>();
  readonly #relocationsByTarget = lazy(() => {
    const byTarget = new Map<number, RelocationTable[]>();
    for (const table of this.#elf.header.type === ET.REL ? this.#elf.relocationTables : []) {
      if (table.section) cached(byTarget, table.section.info, () => []).push(table);
    }
    return byTarget;
  });

  constructor(elf: ElfReader) {
    this.#elf = elf;
  }

  /** A slice of the file where that will do, and otherwise bytes that are made once and kept. */
  source(section: Section): ByteSource {
    return cached(this.#sources, section, () => this.#open(section));
  }

  #open(section: Section): ByteSource {
    const elf = this.#elf;
    const what = `${describeSection(section)} of ${visible(elf.source.name)}`;
    if (!hasContents(section)) {
      const hint = elf.isDebugOnly ? ", which holds only debug info; open the program itself" : "";
      throw new SeicentoError(`${what} has no bytes in the file${hint}`);
    }
    const start = Math.min(Number(section.offset), elf.source.size);
    const stored = new SliceSource(elf.source, start, presentSize(elf, section), what);
    const isPacked = (section.flags & SHF.COMPRESSED) !== 0;
    const isGnuPacked = section.name.startsWith(".zdebug");
    const relocations = this.#relocationsByTarget().get(section.index);
    if (!isPacked && !isGnuPacked && !relocations) return stored;
    const raw = stored.read(0, stored.size);
    const bytes = isPacked ? unpack(elf, raw, what) : isGnuPacked ? unpackGnu(raw, what) : raw;
    return new ArraySource(relocations ? relocateSection(elf, section, relocations, bytes) : bytes, what);
  }
}
