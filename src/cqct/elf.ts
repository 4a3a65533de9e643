import { ArraySource } from "../bytes/source.js";
import type { Namespace } from "../ctypes/namespace.js";
import { c32be, c32le, clp64be, clp64le } from "../ctypes/roots.js";
import { Domain } from "../domain/domain.js";
import { ProgramFile, type DomainOrFile } from "../domain/subject.js";
import type { Value } from "../domain/value.js";
import { MemorySource } from "../elf/memory-source.js";
import { ElfReader } from "../elf/reader.js";
import { contentsOf } from "../elf/sections.js";
import { structureNamespace } from "../elf/structure.js";
import type { Extent } from "../elf/extent.js";
import type { AddressSpace } from "../memory/address-space.js";
import { CopyOnWrite } from "../memory/copy-on-write.js";
import { sourceMemory } from "../memory/segmented-memory.js";
import { toCount } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { spaceOf } from "./domains.js";
import { entryAt, headerAt, readerOf } from "./elf-domain.js";
import { integerIn, type CValue } from "./integers.js";

/** An ELF file: the root namespace of its class and byte order, and a domain whose addresses are file offsets. */
export interface ElfRecord {
  readonly rootns: Namespace;
  readonly elf: Domain;
}

/** Reads an ELF file from its bytes, which are never changed, or from an address space that has it at 0. */
export function mkelfrec(binfile: Uint8Array | AddressSpace | DomainOrFile): ElfRecord {
  const name = "The input of mkelfrec()";
  const given = binfile instanceof ProgramFile ? binfile.structure : binfile;
  const memory =
    given instanceof Uint8Array ? new CopyOnWrite(sourceMemory(new ArraySource(given, name))) : spaceOf(given);
  if (typeof memory?.ranges !== "function")
    throw new SeicentoError("mkelfrec() needs bytes or an address space, as in mkelfrec(fs.readFileSync(path))");
  const reader = new ElfReader(new MemorySource(memory, name));
  const { wordSize, littleEndian } = reader.header;
  const [little, big] = wordSize === 8 ? [clp64le, clp64be] : [c32le, c32be];
  return { rootns: littleEndian ? little : big, elf: new Domain(structureNamespace(reader), memory) };
}

function storedBytes(edom: DomainOrFile, extent: Extent | undefined): Uint8Array {
  return readerOf(edom).source.read(Number(extent?.size ? extent.offset : 0), Number(extent?.size ?? 0));
}

/** The name of section `ind`; empty if there is none. */
export function getelfsecname(edom: DomainOrFile, ind: CValue): string {
  return readerOf(edom).sections[toCount(integerIn(ind), "section index")]?.name ?? "";
}

/** A section's bytes as the file stores them; empty if there is no such section or, like `.bss`, it has none. */
export function getelfsection(edom: DomainOrFile, name: string): Uint8Array {
  return storedBytes(edom, contentsOf(readerOf(edom).sections.find((section) => section.name === name)));
}

/** The bytes that the file has of segment `n`; empty if there is none. */
export function getelfsegment(edom: DomainOrFile, n: CValue): Uint8Array {
  return storedBytes(edom, readerOf(edom).segments[toCount(integerIn(n), "segment index")]);
}

/** A pointer to program header `n`. If there is none, it says so and gives a null pointer. */
export function getelfsegmenthdr(edom: DomainOrFile, n: CValue): Value {
  const [index, count] = [toCount(integerIn(n), "segment index"), readerOf(edom).segments.length];
  if (index < count) return headerAt(edom, "Phdr", index).addressOf();
  process.stdout.write(`There is no program header ${index}; the file has ${count}\n`);
  return entryAt(edom, 0n, "Phdr").addressOf();
}
