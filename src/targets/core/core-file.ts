import { FileSource } from "../../bytes/file-source.js";
import { ArraySource } from "../../bytes/source.js";
import { unpackFile } from "../../bytes/unpack-file.js";
import { ET } from "../../elf/constants.js";
import { isElf } from "../../elf/header.js";
import { identify } from "../../elf/identify.js";
import { ElfReader } from "../../elf/reader.js";
import { attempt, closeOnError, SeicentoError } from "../../support/errors.js";
import { hex, max, min } from "../../support/numbers.js";
import { latin1, plural, visible } from "../../support/text.js";
import { warn } from "../../support/warn.js";
import { isElfDump } from "../vmcore/formats/elf-dump.js";
import { isPackedDump } from "../vmcore/formats/open-dump.js";

const BYTES_TO_IDENTIFY = 512;
const OTHER_KINDS: Record<number, string> = { [ET.REL]: "an object file", [ET.EXEC]: "an executable" };

function requireDump(start: Uint8Array, name: string, isUnpacked: boolean): void {
  if (isElf(new ArraySource(start, name)) || isPackedDump(start)) return;
  const kind = latin1(start).startsWith("ProblemType:")
    ? "an Apport report; take its CoreDump out first, with apport-unpack"
    : identify(start.subarray(0, BYTES_TO_IDENTIFY));
  const hint = start.length === 0 ? ". Check ulimit -c, and that the disk had room" : "";
  throw new SeicentoError(
    `${visible(name)} is not a core dump: ${isUnpacked ? "once decompressed, " : ""}it seems to be ${kind}${hint}`,
  );
}

function requireLinuxCore(elf: ElfReader): void {
  const name = visible(elf.source.name);
  if (elf.header.type !== ET.CORE) {
    const kind = OTHER_KINDS[elf.header.type] ?? "an executable or a library";
    throw new SeicentoError(`${name} is not a core dump: it is ${kind}. Open it with openElf()`);
  }
  for (const { owner } of elf.notes) {
    const system = /^(Free|Net|Open)BSD/.exec(owner)?.[0];
    if (system)
      throw new SeicentoError(`${name} is a dump from ${system}, not of a Linux process. openElf() shows its contents`);
  }
}

/** Says how much is missing from a truncated core; null if it is whole. */
export function truncationOf(elf: ElfReader): string | null {
  const { offset, count, entrySize } = elf.header.segmentTable;
  const ends = elf.segments.map((segment) => (segment.size ? segment.offset + segment.size : 0n));
  const expected = ends.reduce(max, offset + BigInt(count * entrySize));
  const missing = expected - BigInt(elf.source.size);
  if (missing <= 0n) return null;
  return (
    `The core is truncated: the last ${plural(missing, "byte")} of ${plural(expected, "byte")} are missing. ` +
    "Check ulimit -c, the free disk space, and any size limit of what collected it"
  );
}

/** Says which memory is stored from `offset` on. */
function memoryFrom(elf: ElfReader, offset: bigint): string {
  const holds = (segment: { offset: bigint; size: bigint }): boolean =>
    segment.size > 0n && segment.offset + segment.size > offset;
  const starts = elf.loadSegments.filter(holds).map((load) => load.address + max(0n, offset - load.offset));
  if (offset === 0n) return ". Any register or value in this core may be wrong";
  return starts.length > 0 ? `. Memory from ${hex(starts.reduce(min))} on may be wrong` : "";
}

/** Null for the dump of a whole kernel. */
function readCore(source: FileSource, isUnpacked: boolean): ElfReader | null {
  const start = source.read(0, Math.min(source.size, BYTES_TO_IDENTIFY));
  requireDump(start, source.name, isUnpacked);
  if (isPackedDump(start)) return null;
  const elf = new ElfReader(source);
  requireLinuxCore(elf);
  return isElfDump(elf) ? null : elf;
}

/** A core that has been opened, and decompressed if need be. */
export interface CoreFile {
  readonly source: FileSource;
  /** Null for the dump of a whole kernel, which has a reader of its own. */
  readonly elf: ElfReader | null;
  /** What is wrong with its compressed data. */
  readonly damage: string | null;
}

/** Opens the core of a process or the dump of a kernel. */
export function openCoreOrDump(path: string): CoreFile {
  const stored = new FileSource(path);
  const unpacked = closeOnError(stored, () => unpackFile(stored, (start) => requireDump(start, path, true)));
  const { source = stored, damage = null, doubtfulFrom = null } = unpacked ?? {};
  const elf = closeOnError(source, () =>
    attempt(
      () => readCore(source, unpacked !== null),
      (error) => {
        throw damage ? new SeicentoError(damage, { cause: error }) : error;
      },
    ),
  );
  if (doubtfulFrom === null) return { source, elf, damage };
  // A script may never look at the core's warnings, and must not be given doubtful values in silence.
  const doubt = damage + (elf ? memoryFrom(elf, BigInt(doubtfulFrom)) : ". Any value in this dump may be wrong");
  warn(doubt);
  return { source, elf, damage: doubt };
}

/** The same, for the core of a process only. */
export function openCoreFile(path: string): CoreFile & { readonly elf: ElfReader } {
  const { source, elf, damage } = openCoreOrDump(path);
  if (elf) return { source, elf, damage };
  source.close();
  throw new SeicentoError(`${visible(path)} is a dump from a whole kernel, not of a process. Open it with openCore()`);
}
