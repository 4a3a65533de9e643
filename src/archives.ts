import { unpackFile } from "./bytes/unpack-file.js";
import { ElfReader } from "./elf/reader.js";
import type { ArchiveMember } from "./formats/archive/entry.js";
import { ArchiveReader, isArchive, requireFormat } from "./formats/archive/reader.js";
import { openRecordFile } from "./formats/record-file.js";
import { closeOnError } from "./support/errors.js";
import { warn } from "./support/warn.js";
import { checkElfOptions, ElfFile, type ElfOptions } from "./targets/elf-file.js";

/** An ar, tar or cpio archive, whose members are read in place. */
export class Archive extends ArchiveReader {
  /** Opens a member as an ELF file, which is readable until the archive is closed. Give its name, index or row. */
  elf(member: string | number | ArchiveMember, options: ElfOptions = {}): ElfFile {
    checkElfOptions("elf", options);
    const source = this.contents(member);
    return closeOnError(source, () => new ElfFile(new ElfReader(source), options));
  }
}

/** Opens an ar, tar or cpio archive read-only. It may be compressed. */
export function openArchive(path: string): Archive {
  return openRecordFile("openArchive", path, (file) => {
    const isPlain = isArchive(file.read(0, Math.min(file.size, 512)));
    const unpacked = isPlain ? null : unpackFile(file, (start) => start.length >= 512 && requireFormat(start, path));
    if (!unpacked) return new Archive(path, file, null);
    if (unpacked.doubtfulFrom !== null) warn(unpacked.damage!);
    return closeOnError(unpacked.source, () => new Archive(path, unpacked.source, unpacked.damage));
  });
}
