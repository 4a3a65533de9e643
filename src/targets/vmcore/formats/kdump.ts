// makedumpfile's compressed format, put together from its headers, its notes and its pages.
import fs from "node:fs";
import path from "node:path";
import { Cursor } from "../../../bytes/cursor.js";
import { FileSource } from "../../../bytes/file-source.js";
import type { ByteSource } from "../../../bytes/source.js";
import type { Abi } from "../../../ctypes/abi.js";
import { notesAt } from "../../../elf/notes.js";
import { CopyOnWrite } from "../../../memory/copy-on-write.js";
import { attempt, closeOnError, SeicentoError } from "../../../support/errors.js";
import { withFileErrors } from "../../../support/files.js";
import { lazy } from "../../../support/lazy.js";
import { plural, visible } from "../../../support/text.js";
import type { Dump } from "../hardware.js";
import { readVmcoreinfo } from "../vmcoreinfo.js";
import { cpusAmong, ERASED, vmcoreinfoAmong } from "./dump-notes.js";
import { FlattenedSource } from "./flattened.js";
import { isKdump, readKdumpHeader, type Area } from "./kdump-header.js";
import { KdumpFile, KdumpMemory } from "./kdump-pages.js";

/** A flattened file may skip the zeros of a bitmap. This is a bitmap for 8 TiB. */
const MOST_UNSTORED_BYTES = 2 ** 29;

function readFile(source: ByteSource): KdumpFile {
  const header = readKdumpHeader(source);
  const room = source instanceof FlattenedSource ? source.storedSize + MOST_UNSTORED_BYTES : Infinity;
  if (header.descriptors > Math.min(source.size, room))
    throw new SeicentoError(`${visible(source.name)} is truncated or damaged: it ends before its first page`);
  return new KdumpFile(source, header);
}

function bytesOf({ source }: KdumpFile, { offset, size }: Area): Uint8Array {
  return size === 0 ? new Uint8Array(0) : source.read(offset, size);
}

/** Whether two files are parts of one dump. The notes have every CPU's registers, and the time of the crash. */
function areParts(one: KdumpFile, other: KdumpFile): boolean {
  const hasSame = (key: "notes" | "vmcoreinfo"): boolean =>
    Buffer.compare(bytesOf(one, one.header[key]), bytesOf(other, other.header[key])) === 0;
  const { isSplit, frameCount, dumpLevel, notes } = other.header;
  const isAlike = frameCount === one.header.frameCount && dumpLevel === one.header.dumpLevel;
  return isSplit && isAlike && notes.size > 0 && hasSame("notes") && hasSame("vmcoreinfo");
}

/** The other parts of a split dump, among the files in its folder. */
function otherParts(first: KdumpFile): KdumpFile[] {
  if (!first.header.isSplit || !(first.source instanceof FileSource)) return [];
  const { dir, base } = path.parse(first.source.path);
  const names = attempt(
    () => withFileErrors("list", dir, () => fs.readdirSync(dir || ".", { withFileTypes: true })),
    () => [],
  );
  const parts = [first];
  for (const entry of names.filter((one) => one.name !== base && (one.isFile() || one.isSymbolicLink()))) {
    const addIfPart = (): void => {
      const source = new FileSource(path.join(dir, entry.name));
      closeOnError(source, () => {
        const file = isKdump(source.read(0, 8)) ? readFile(source) : null;
        const overlaps = ({ header }: KdumpFile): boolean =>
          header.firstFrame < file!.header.endFrame && file!.header.firstFrame < header.endFrame;
        if (file && areParts(first, file) && !parts.some(overlaps)) parts.push(file);
        else source.close();
      });
    };
    attempt(addIfPart, () => undefined);
  }
  return parts.slice(1);
}

function damageOf(files: readonly KdumpFile[]): string[] {
  const [{ header, dumped }] = files;
  const warnings = files.flatMap((file) => {
    const { wanted, held } = file.counts();
    const subject = header.isSplit ? visible(file.source.name) : "The dump";
    const lack = `it breaks off after about ${plural(held, "page")} of ${plural(wanted, "page")}`;
    if (file.header.isIncomplete) return [`${subject} is incomplete, since makedumpfile ran out of room: ${lack}`];
    return held < wanted ? [`${subject} is truncated: ${lack}`] : [];
  });
  const elsewhere = dumped.rank(header.frameCount) - files.reduce((sum, file) => sum + file.counts().wanted, 0);
  if (header.isSplit && elsewhere > 0)
    warnings.push(
      `The dump was split, and the parts with ${plural(elsewhere, "page")} were not found. Put all of them in one folder`,
    );
  if (header.lacksVmemmap)
    warnings.push("makedumpfile -e left out the struct page of each page that it filtered out of the dump");
  return header.isErased ? [...warnings, ERASED] : warnings;
}

/** Reads a file of which `isKdump` is true. If it is part of a split dump, the others are looked for beside it. */
export function readKdump(source: ByteSource): Dump {
  const first = readFile(source);
  const { architecture, physBase, notes: noteArea, vmcoreinfo } = first.header;
  const { charSigned, maxAlignment, longDouble } = architecture;
  const abi: Abi = { littleEndian: true, pointerSize: 8, longSize: 8, charSigned, maxAlignment, longDouble };
  const notes = [];
  const noteDamage: string[] = [];
  try {
    for (const note of notesAt(new Cursor(bytesOf(first, noteArea), true, "The area of notes"), 0n)) notes.push(note);
  } catch (error) {
    if (!(error instanceof SeicentoError)) throw error;
    noteDamage.push(error.message);
  }
  const described = vmcoreinfo.size > 0 ? readVmcoreinfo(bytesOf(first, vmcoreinfo)) : vmcoreinfoAmong(notes);
  const cpus = cpusAmong(notes, architecture, abi);
  const files = [first, ...otherParts(first)];
  const pages = new KdumpMemory(files);
  return {
    name: source.name,
    architecture,
    abi,
    physical: new CopyOnWrite(pages),
    vmcoreinfo: described,
    physBase,
    cpus: () => cpus,
    warnings: lazy(() => [...damageOf(files), ...noteDamage]),
    close: () => pages.close(),
  };
}
