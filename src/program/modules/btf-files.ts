// Opens raw BTF files, and finds the base that a kernel module's split BTF adds to.
import fs from "node:fs";
import path from "node:path";
import { isSplit, isBtf, readBtfHeader, readBtfHeaders, type BtfParts } from "../../btf/header.js";
import { pointerSizeOf } from "../../btf/lookup.js";
import { BtfRecords } from "../../btf/records.js";
import type { ByteSource } from "../../bytes/source.js";
import { SHT } from "../../elf/constants.js";
import { imageOver } from "../../elf/made-image.js";
import { openElfSource } from "../../elf/open-source.js";
import { ElfReader } from "../../elf/reader.js";
import { hasContents } from "../../elf/sections.js";
import { attempt, closeOnError, SeicentoError } from "../../support/errors.js";
import { checkBufferSize } from "../../support/limits.js";
import { latin1, visible } from "../../support/text.js";
import { debugFolders, foldersOf, type SearchOptions } from "./file-search.js";

const EM_NONE = 0;

/** A base, and the file that it came from. */
interface FoundBase {
  readonly name: string;
  readonly records: BtfRecords;
}

/** Whether `elf` has a section of BTF called `name`. */
export function hasBtf(elf: ElfReader, name = ".BTF"): boolean {
  const section = elf.section(name);
  return section !== undefined && hasContents(section) && section.size > 0n;
}

/** The headers in a section of BTF. Its relocations are left alone, as they only place variables. */
export function btfPartsOf(elf: ElfReader, name = ".BTF"): BtfParts[] {
  const what = `The BTF of ${visible(elf.source.name)}`;
  return readBtfHeaders(elf.cursor(elf.requireSection(name), what).bytes, what);
}

/** A reader of an ELF file, or of a raw BTF file as if it were the one section of one. */
export function elfOrRawBtf(source: ByteSource, options: SearchOptions): ElfReader {
  if (!isBtf(source.read(0, Math.min(source.size, 2)))) return new ElfReader(source);
  checkBufferSize(source.size, visible(source.name));
  const parts = readBtfHeader(source.read(0, source.size), visible(source.name));
  const section = { name: ".BTF", type: SHT.PROGBITS, size: BigInt(source.size) };
  const image = (wordSize: 4 | 8): ElfReader =>
    imageOver(source, { machine: EM_NONE, wordSize, littleEndian: parts.littleEndian }, [section]);
  const records = isSplit(parts) ? findBtfBase(image(8), parts, options).records : new BtfRecords(parts);
  return image(pointerSizeOf(records) ?? 8);
}

function placesOfBase(elf: ElfReader, options: SearchOptions): string[] {
  const information = elf.section(".modinfo");
  const text = information && hasContents(information) ? latin1(elf.cursor(information, ".modinfo").bytes) : "";
  const release = /(?:^|\0)vermagic=([\w.+~-]+) /.exec(text)?.[1];
  const byRelease = release ? [`boot/vmlinux-${release}`, `lib/modules/${release}/vmlinux`] : [];
  return [
    ...foldersOf(elf).map((folder) => path.join(folder, "vmlinux")),
    ...debugFolders(options).flatMap((folder) => ["vmlinux", ...byRelease].map((name) => path.join(folder, name))),
    ...(release ? [path.join(options.sysroot ?? "/", "sys/kernel/btf/vmlinux")] : []),
  ];
}

function readBase(file: string, split: BtfParts): BtfRecords {
  const source = openElfSource(file, file, isBtf);
  const parts = closeOnError(source, () =>
    isBtf(source.read(0, Math.min(source.size, 2)))
      ? readBtfHeader(source.read(0, source.size), visible(file))
      : btfPartsOf(new ElfReader(source))[0],
  );
  source.close();
  const base = isSplit(parts) ? null : new BtfRecords(parts);
  if (base && new BtfRecords(split, base).fitsBase()) return base;
  throw new SeicentoError("it is from another build");
}

/** The BTF of the `vmlinux` that `split` was made against. Throws if none is found, saying where it looked. */
export function findBtfBase(elf: ElfReader, split: BtfParts, options: SearchOptions): FoundBase {
  const { permits = fs.existsSync } = options;
  const tried: string[] = [];
  for (const file of new Set(placesOfBase(elf, options))) {
    const reject = (reason: string): null => (tried.push(`${visible(file)}: ${reason}`), null);
    const records = permits(file)
      ? attempt(
          () => readBase(file, split),
          (error) => reject(error.message),
        )
      : reject("not found");
    if (records) return { name: path.basename(file), records };
  }
  const problem = `${split.what} adds to the BTF of its kernel, which was not found. Put that vmlinux beside it, or in one of debugDirs.`;
  throw new SeicentoError(options.permits ? problem : [`${problem} Tried:`, ...tried].join("\n  "));
}
