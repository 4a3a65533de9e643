import { openArchive } from "./archives.js";
import { isBtf } from "./btf/header.js";
import { FileSource } from "./bytes/file-source.js";
import { ArraySource } from "./bytes/source.js";
import { unpackedStart } from "./bytes/unpack-file.js";
import type { View } from "./domain/view.js";
import { ET } from "./elf/constants.js";
import { isElf, readHeader } from "./elf/header.js";
import { identify } from "./elf/identify.js";
import { isArchive } from "./formats/archive/reader.js";
import { isAs1, loadMemory } from "./formats/as1.js";
import { isExacct } from "./formats/exacct/framing.js";
import { open as openExacct } from "./formats/exacct/open.js";
import { PROGRAM_OPTIONS } from "./program/modules/module-files.js";
import { SeicentoError } from "./support/errors.js";
import { warnOfOptions } from "./support/options.js";
import { visible } from "./support/text.js";
import { openCore, type CoreOptions } from "./targets/core/open-core.js";
import { openElf } from "./targets/elf-file.js";
import { isRecording } from "./targets/recording/file.js";
import { openRecording } from "./targets/recording/replay.js";
import { isPackedDump } from "./targets/vmcore/formats/open-dump.js";

const HEAD_SIZE = 512;

interface Format {
  matches(head: Uint8Array): boolean;
  open(path: string, options: CoreOptions): unknown;
  readonly mayBeCompressed?: boolean;
}

const isElfHead = (head: Uint8Array): boolean => isElf(new ArraySource(head, "The file"));

/** The options that only a core has are no mistake, since the caller may not know which kind of file this is. */
function openPlainElf(path: string, options: CoreOptions): unknown {
  const { debugDirs, sysroot, sourceDirs, debuginfod } = options ?? {};
  return openElf(path, { debugDirs, sysroot, sourceDirs, debuginfod });
}

/** The first that matches is used. */
const FORMATS: readonly Format[] = [
  {
    matches: (head) => isElfHead(head) && readHeader(new ArraySource(head, "The file")).type === ET.CORE,
    open: openCore,
    mayBeCompressed: true,
  },
  { matches: isPackedDump, open: openCore, mayBeCompressed: true },
  { matches: isElfHead, open: openPlainElf, mayBeCompressed: true },
  { matches: isBtf, open: openPlainElf, mayBeCompressed: true },
  { matches: isRecording, open: (path) => openRecording(path) },
  { matches: isAs1, open: (path) => loadMemory(path) },
  { matches: isExacct, open: (path) => openExacct(path) },
  { matches: isArchive, open: (path) => openArchive(path), mayBeCompressed: true },
];

function headOf(path: string): { head: Uint8Array; isCompressed: boolean } {
  const source = new FileSource(path);
  try {
    const head = source.read(0, Math.min(source.size, HEAD_SIZE));
    const unpacked = isArchive(head) ? null : unpackedStart(source);
    return { head: unpacked ?? head, isCompressed: unpacked !== null };
  } finally {
    source.close();
  }
}

/**
 * Opens an ELF file, BTF file, core, kernel dump, recording, AS1 file, exacct file or archive, read-only, by its magic number. Which it is
 * shows only at run time, so the result is as loosely typed as a view. The options are for cores and ELF files.
 */
export function open(path: string, options: CoreOptions = {}): View {
  if (typeof path !== "string") throw new SeicentoError('open() needs a path, as in open("core")');
  const { head, isCompressed } = headOf(path);
  const format = FORMATS.find(({ matches }) => matches(head));
  if (format && (!isCompressed || format.mayBeCompressed)) {
    // openCore refuses an unknown option itself.
    if (format.open !== openCore) warnOfOptions("open", options ?? {}, PROGRAM_OPTIONS);
    return format.open(path, options);
  }
  if (format)
    throw new SeicentoError(
      `${visible(path)} is compressed, and only cores, ELF files and archives are opened like that; decompress it first`,
    );
  throw new SeicentoError(
    `${visible(path)} is not a format that open() knows: ${isCompressed ? "once decompressed, " : ""}it seems to be ${identify(head)}. ` +
      "Files with no magic number open with openAccounting(), openLogins() or openFile()",
  );
}
