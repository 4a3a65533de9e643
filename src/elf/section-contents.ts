import { InflatingSource } from "../bytes/compression/inflating-source.js";
import { Cursor } from "../bytes/cursor.js";
import { decompress } from "../bytes/decompress.js";
import { concatBytes } from "../bytes/integers.js";
import { ArraySource, SliceSource, type ByteSource } from "../bytes/source.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { visible } from "../support/text.js";
import { COMPRESSIONS, ET, SHF } from "./constants.js";
import { presentSize } from "./extent.js";
import type { ElfReader } from "./reader.js";
import { relocateSection } from "./relocate.js";
import type { Relocation, RelocationTable } from "./relocations.js";
import { describeSection, hasContents, type Section } from "./sections.js";

const GNU_MAGIC = "ZLIB";
const LONGEST_HEADER = 24;

/** How a section is compressed, the size that it comes to, and where its data starts. */
interface Packing {
  readonly method: "zlib" | "zstd";
  readonly size: number;
  readonly start: number;
}

/** Reads the `Elf32_Chdr` or `Elf64_Chdr` that a section starts with. */
function packingOf(elf: ElfReader, header: Uint8Array, what: string): Packing {
  const { littleEndian, wordSize } = elf.header;
  const cursor = new Cursor(header, littleEndian, what);
  const method = COMPRESSIONS.shortName(cursor.u32()).toLowerCase();
  if (method !== "zlib" && method !== "zstd")
    throw new SeicentoError(`${what} is compressed by an unknown method, ${method}`);
  cursor.position = wordSize;
  const size = cursor.uint(wordSize);
  cursor.skip(wordSize); // ch_addralign
  return { method, size, start: cursor.position };
}

/** A `.zdebug_*` section has "ZLIB", a big-endian size, and the data. Without the magic it is stored as it is. */
function gnuPackingOf(header: Uint8Array, what: string): Packing | null {
  if (String.fromCharCode(...header.subarray(0, GNU_MAGIC.length)) !== GNU_MAGIC) return null;
  const cursor = new Cursor(header, false, what, GNU_MAGIC.length);
  return { method: "zlib", size: cursor.uint(8), start: cursor.position };
}

/** The contents of sections as a reader of their format wants them: decompressed and, in an object, relocated. */
export class SectionContents {
  readonly #elf: ElfReader;
  readonly #sources = new Map<Section, ByteSource>();
  readonly #unapplied = new Map<Section, readonly Relocation[]>();
  /** The failures are kept too, since debug info asks again for each entry, and unpacking would take as long each time. */
  readonly #decompressed = new Map<Section, ByteSource | SeicentoError>();
  readonly #joined = new Map<string, ByteSource>();
  /** Where each debug section of an object would start once a linker had joined it to those of the same name. */
  readonly #joinedStarts = lazy(() => {
    const starts = new Map<Section, bigint>();
    const sizes = new Map<string, bigint>();
    const sections = this.#elf.sections.filter((section) => /^\.z?debug_/.test(section.name) && hasContents(section));
    const names = sections.map(({ name }) => name);
    if (new Set(names).size === names.length) return starts;
    for (const section of sections) {
      starts.set(section, sizes.get(section.name) ?? 0n);
      sizes.set(section.name, starts.get(section)! + BigInt(this.#unpacked(section).size));
    }
    return starts;
  });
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

  /** The relocations of `section` that could not be applied. */
  unapplied(section: Section): readonly Relocation[] {
    this.source(section);
    return this.#unapplied.get(section) ?? [];
  }

  /** The sections called `name`. In an object they refer to each other, so they are joined as a linker would join them. */
  debugSections(name: string): ByteSource[] {
    const elf = this.#elf;
    const stored = elf.section(name)?.name;
    const sections = elf.sections.filter((section) => section.name === stored && hasContents(section));
    if (sections.length === 0 || this.#relocationsByTarget().size === 0 || name.endsWith(".dwo"))
      return sections.map((section) => this.source(section));
    return [cached(this.#joined, name, () => this.#join(sections))];
  }

  #join(sections: readonly Section[]): ByteSource {
    const elf = this.#elf;
    const starts = this.#joinedStarts();
    const parts = sections.map((section) => {
      const source = this.#unpacked(section);
      const tables = this.#relocationsByTarget().get(section.index) ?? [];
      const original = source.read(0, source.size);
      const { bytes, unapplied } = relocateSection(elf, section, tables, original, (target) => starts.get(target));
      if (unapplied.length === 0) return bytes;
      // Any name, type or address in it could be another's.
      const type = elf.architecture.relocations.fullName(unapplied[0].type);
      throw new SeicentoError(`${source.name} is not used, because its relocations of type ${type} cannot be applied`);
    });
    return new ArraySource(parts.length === 1 ? parts[0] : concatBytes(parts), this.#describe(sections[0]));
  }

  #describe(section: Section): string {
    return `${describeSection(section)} of ${visible(this.#elf.source.name)}`;
  }

  #unpacked(section: Section): ByteSource {
    const elf = this.#elf;
    const what = this.#describe(section);
    if (!hasContents(section)) {
      const hint = elf.isDebugOnly ? ", which holds only debug info; open the program itself" : "";
      throw new SeicentoError(`${what} has no bytes in the file${hint}`);
    }
    const start = Math.min(Number(section.offset), elf.source.size);
    const stored = new SliceSource(elf.source, start, presentSize(elf, section), what);
    const isPacked = (section.flags & SHF.COMPRESSED) !== 0;
    if (!isPacked && !section.name.startsWith(".zdebug")) return stored;
    const header = stored.read(0, Math.min(LONGEST_HEADER, stored.size));
    const packing = isPacked ? packingOf(elf, header, what) : gnuPackingOf(header, what);
    if (!packing) return stored;
    const { method, size } = packing;
    const packed = new SliceSource(elf.source, start + packing.start, stored.size - packing.start, what);
    // Only the name index has any use for a section before all of it is there.
    const mayGoAhead = method === "zlib" && elf.header.type !== ET.REL && /^\.z?debug_info$/.test(section.name);
    const inflating = mayGoAhead ? InflatingSource.start(packed, size) : null;
    return inflating ?? this.#decompressOnce(section, packed, packing);
  }

  #decompressOnce(section: Section, packed: ByteSource, { method, size }: Packing): ByteSource {
    const outcome = cached(this.#decompressed, section, () => {
      const bytes = packed.read(0, packed.size);
      return attempt(
        () => new ArraySource(decompress(method, bytes, packed.name, size), packed.name),
        (error) => error,
      );
    });
    if (outcome instanceof SeicentoError) throw outcome;
    return outcome;
  }

  #open(section: Section): ByteSource {
    const source = this.#unpacked(section);
    const tables = this.#relocationsByTarget().get(section.index);
    if (!tables) return source;
    const { bytes, unapplied } = relocateSection(this.#elf, section, tables, source.read(0, source.size));
    this.#unapplied.set(section, unapplied);
    return new ArraySource(bytes, source.name);
  }
}
