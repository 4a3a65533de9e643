// Tells the formats of a kernel dump apart.
import type { ByteSource } from "../../../bytes/source.js";
import { isElf } from "../../../elf/header.js";
import { ElfReader } from "../../../elf/reader.js";
import { closeOnError, SeicentoError } from "../../../support/errors.js";
import { visible } from "../../../support/text.js";
import type { Dump } from "../hardware.js";
import { readElfDump } from "./elf-dump.js";
import { FlattenedSource, isFlattened } from "./flattened.js";
import { isKdump } from "./kdump-header.js";
import { readKdump } from "./kdump.js";

const SIGNATURE_SIZE = 16;

const startOf = (source: ByteSource): Uint8Array => source.read(0, Math.min(source.size, SIGNATURE_SIZE));

/** Whether a file that starts so is in one of makedumpfile's own formats. */
export function isPackedDump(start: Uint8Array): boolean {
  return isKdump(start) || isFlattened(start);
}

/** Reads a dump in any format. It takes `file` over, and closes it on an error too. */
export function readDump(file: ByteSource): Dump {
  return closeOnError(file, () => {
    const flattened = isFlattened(startOf(file)) ? new FlattenedSource(file) : null;
    const source = flattened ?? file;
    if (!isKdump(startOf(source)) && !isElf(source))
      throw new SeicentoError(`${visible(file.name)} is truncated or damaged: it has no header of a dump`);
    const dump = isElf(source) ? readElfDump(new ElfReader(source)) : readKdump(source);
    const warnings = (): string[] => {
      // The dump's own account of what is missing says more than the flattened file's.
      const own = dump.warnings();
      const outer = own.some((warning) => warning.includes("is truncated")) ? null : flattened?.damage;
      return [file.change?.() ?? [], outer ?? [], own].flat();
    };
    return { ...dump, warnings };
  });
}
