import { Domain } from "../domain/domain.js";
import { ProgramFile, type DomainOrFile } from "../domain/subject.js";
import { Value } from "../domain/value.js";
import { MemorySource } from "../elf/memory-source.js";
import { ElfReader } from "../elf/reader.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { cached } from "../support/lazy.js";

const readers = new WeakMap<Domain, ElfReader>();

/** @internal The domain whose addresses are file offsets: of an `ElfFile`, that is its `structure`. */
export function offsetDomain(edom: DomainOrFile): Domain {
  if (edom instanceof ProgramFile) return edom.structure;
  if (edom instanceof Domain) return edom;
  throw new SeicentoError("An ELF domain is needed, as in mkelfrec(bytes).elf or openElf(path)");
}

/** @internal The reader of the file whose offsets are the addresses of `edom`. */
export function readerOf(edom: DomainOrFile): ElfReader {
  const domain = offsetDomain(edom);
  return cached(readers, domain, () => new ElfReader(new MemorySource(domain.memory, "The ELF domain")));
}

/** @internal The `Elf32_KIND` or `Elf64_KIND` at a file offset. */
export function entryAt(edom: DomainOrFile, offset: bigint, kind: string): Value {
  return offsetDomain(edom).at(offset, `Elf${readerOf(edom).header.wordSize * 8}_${kind}`);
}

/** @internal Entry `index` of the section or program headers, whose stride the file chooses. */
export function headerAt(edom: DomainOrFile, kind: "Shdr" | "Phdr", index: number): Value {
  const { sectionTable, segmentTable } = readerOf(edom).header;
  const { offset, entrySize } = kind === "Shdr" ? sectionTable : segmentTable;
  return entryAt(edom, offset + BigInt(index * entrySize), kind);
}

/** @internal The structure that `subject` points to, or is. */
export function structureOf(subject: Value): Value {
  if (!(subject instanceof Value))
    throw new SeicentoError("A pointer to an ELF structure is needed, such as getsyms or getelfsegmenthdr gives");
  return attempt(
    () => subject.deref(),
    () => subject,
  );
}

/** @internal The six fields of an `ElfXX_Sym`. */
export function symbolFields(
  esym: Value,
): Record<"value" | "size", bigint> & Record<"nameOffset" | "info" | "other" | "shndx", number> {
  const symbol = structureOf(esym);
  const read = (name: string): bigint => BigInt(symbol.field(`st_${name}`).read());
  return {
    nameOffset: Number(read("name")),
    value: read("value"),
    size: read("size"),
    info: Number(read("info")),
    other: Number(read("other")),
    shndx: Number(read("shndx")),
  };
}
