// Works out what each part of an ELF file is for, and where it is loaded.
import type { ElfSection, ElfSegment } from "../../elf/rows.js";
import { SeicentoError } from "../../support/errors.js";
import { compare, hex, max, min } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import type { ElfFile } from "../../targets/elf-file.js";

/** What some bytes are for. */
export type Role = "header" | "code" | "read-only" | "writable" | "linking" | "notes" | "debug" | "other" | "padding";

/** A stretch of the file. */
export interface Part {
  readonly name: string;
  readonly role: Role;
  readonly offset: bigint;
  readonly size: bigint;
}

/** A stretch of memory, whose first `fileSize` bytes come from the file. */
export interface Load {
  readonly name: string;
  readonly permissions: string;
  readonly address: bigint;
  readonly offset: bigint;
  readonly fileSize: bigint;
  readonly memorySize: bigint;
  /** The types of the other segments that lie within it. */
  readonly holds: readonly string[];
}

/** How a file is laid out, and loaded. */
export interface Anatomy {
  readonly size: bigint;
  /** In order of offset, with the gaps between them. */
  readonly parts: readonly Part[];
  /** In order of address. */
  readonly loads: readonly Load[];
  /** What to call memory that the file has no bytes for. */
  readonly absent: string;
}

const MOST_OVERLAYS = 32;

/** The role of memory with permissions such as `r-x`. */
export function roleOfPermissions(permissions: string): Role {
  return permissions.includes("x") ? "code" : permissions.includes("w") ? "writable" : "read-only";
}

function permissionsOf({ flags }: ElfSegment): string {
  return [..."RWE"].map((flag, index) => (flags.includes(flag) ? "rwx"[index] : "-")).join("");
}

function sectionPermissions({ flags }: ElfSection): string {
  return `r${flags.includes("W") ? "w" : "-"}${flags.includes("X") ? "x" : "-"}`;
}

function sectionPart(section: ElfSection): Part {
  const { name, type, offset, size } = section;
  let role = section.flags.includes("A") ? roleOfPermissions(sectionPermissions(section)) : "other";
  if (/SYM|STRTAB|^REL|HASH|DYNAMIC|VER/i.test(type) || name === ".interp") role = "linking";
  if (type === "NOTE") role = "notes";
  if (/^\.(z?debug|gnu_debug)/.test(name)) role = "debug";
  return { name: name || `section ${section.index}`, role, offset, size };
}

function segmentPart(segment: ElfSegment): Part {
  const { type, address, offset, fileSize: size } = segment;
  if (type === "NOTE") return { name: "NOTE", role: "notes", offset, size };
  return { name: `LOAD ${hex(address)}`, role: roleOfPermissions(permissionsOf(segment)), offset, size };
}

function headerParts(file: ElfFile): Part[] {
  // `file.header` has the same numbers, but must first parse the declarations of every ELF structure.
  const { wordSize, segmentTable, sectionTable } = file.reader.header;
  const extents: [string, bigint, bigint][] = [
    ["ELF header", 0n, wordSize === 8 ? 64n : 52n],
    ["program headers", segmentTable.offset, BigInt(segmentTable.entrySize * file.segments.length)],
    ["section headers", sectionTable.offset, BigInt(sectionTable.entrySize * file.sections.length)],
  ];
  return extents.map(([name, offset, size]) => ({ name, role: "header", offset, size }));
}

/** What the file holds of `parts`, in order, with whatever lies between them. */
function tile(parts: readonly Part[], fileSize: bigint): Part[] {
  const tiled: Part[] = [];
  let end = 0n;
  const skipTo = (offset: bigint): void => {
    if (offset > end) tiled.push({ name: "(gap)", role: "padding", offset: end, size: offset - end });
  };
  for (const part of parts.toSorted((a, b) => compare(a.offset, b.offset))) {
    const size = min(part.size, fileSize - part.offset);
    if (size <= 0n) continue;
    skipTo(part.offset);
    tiled.push({ ...part, size, name: size < part.size ? `${part.name} (cut short)` : part.name });
    end = max(end, part.offset + size);
  }
  skipTo(fileSize);
  return tiled;
}

function segmentLoads(segments: readonly ElfSegment[]): Load[] {
  const overlays = segments
    .filter(({ type, memorySize }) => type !== "LOAD" && memorySize > 0n)
    .slice(0, MOST_OVERLAYS);
  return segments
    .filter(({ type }) => type === "LOAD")
    .map((segment) => {
      const { address, offset, fileSize, memorySize } = segment;
      const inside = overlays.filter((other) => other.address >= address && other.address < address + memorySize);
      const holds = [...new Set(inside.map(({ type }) => type))];
      return { name: "LOAD", permissions: permissionsOf(segment), address, offset, fileSize, memorySize, holds };
    });
}

function sectionLoad(section: ElfSection): Load {
  const { name, loadAddress: address, offset, size: memorySize } = section;
  const fileSize = section.type === "NOBITS" ? 0n : memorySize;
  return { name, permissions: sectionPermissions(section), address, offset, fileSize, memorySize, holds: [] };
}

/** Divides a file by its sections, or by its segments if it is a core or has none. */
export function surveyFile(file: ElfFile): Anatomy {
  if (file.reader.isMadeUp) throw new SeicentoError(`${visible(file.path)} is raw BTF, so it has no ELF header`);
  const size = BigInt(file.reader.source.size);
  const [sections, segments] = [[...file.sections].filter(({ type }) => type !== "NULL"), [...file.segments]];
  const isCore = file.kind === "core";
  const contents =
    isCore || !sections.length
      ? segments.filter(({ type }) => type === "LOAD" || (isCore && type === "NOTE")).map(segmentPart)
      : sections.filter(({ type }) => type !== "NOBITS").map(sectionPart);
  const loads = segments.length
    ? segmentLoads(segments)
    : sections.filter(({ flags }) => flags.includes("A")).map(sectionLoad);
  return {
    size,
    parts: tile([...headerParts(file), ...contents], size),
    loads: loads.filter(({ memorySize }) => memorySize > 0n).sort((a, b) => compare(a.address, b.address)),
    absent: isCore ? "not dumped" : file.kind === "debug file" ? "not in this file" : "zero-filled",
  };
}
