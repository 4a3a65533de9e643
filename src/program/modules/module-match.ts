// Decides whether a file on disk is the very build that a process had loaded.
import { Buffer } from "node:buffer";
import { DT, ET, PF } from "../../elf/constants.js";
import type { ElfReader } from "../../elf/reader.js";
import { min } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import {
  anotherBuild,
  debuginfodAdvice,
  differentBuild,
  FileSearch,
  unusable,
  type Objection,
  type Rejection,
} from "./file-search.js";
import { dynamicValues } from "../libc/link-map.js";
import { buildIdIn, dynamicAddress, fitsMappings, hasSameGoBuildId, PAGE, type Image } from "./loaded-image.js";
import { chosenFile, isDeleted, namesOf, placesFor, type ProgramOptions, type WantedFile } from "./module-files.js";
import type { ModuleMatch } from "./module.js";
import type { RawProcess } from "../raw-process.js";

const ELF_HEADER_SIZE = 64n;
const [DT_STRSZ, DT_INIT, DT_FINI, DT_RELSZ] = [10, 12, 13, 18];
/** Entries that loaders leave alone, and that most rebuilds change. */
const STEADY_TAGS = [DT.PLTRELSZ, DT.RELASZ, DT_RELSZ, DT_STRSZ, DT_INIT, DT_FINI];

/** Paths that lead somewhere only for the process that used them. */
const PRIVATE_PATH = /^\/+(proc\/+(self|thread-self|\d+)\/|dev\/+(fd\/|stdin$))/;

/** What the process says of a module, to test files against. */
export interface Evidence extends WantedFile {
  /** Its headers, if they are in memory. */
  readonly image: Image | null;
  /** The bias that `file` would have been loaded with; null if it cannot be what is there. */
  biasOf(file: ElfReader): bigint | null;
}

function wrongKind(process: RawProcess, file: ElfReader): Rejection | null {
  const { machine, abi } = process.facts;
  const { header } = file;
  if (header.machine !== machine || header.wordSize !== abi.pointerSize || header.littleEndian !== abi.littleEndian)
    return unusable(`it is for another machine (${header.wordSize * 8}-bit ${file.architecture.name})`);
  if ((header.type !== ET.EXEC && header.type !== ET.DYN) || file.loadSegments.length === 0)
    return unusable("it is not a program or a library");
  return file.isDebugOnly ? unusable("it holds only debug info; give its folder in debugDirs") : null;
}

/** Compares the start of each read-only segment, but not the ELF header, which stripping changes. */
function hasOtherBytes(process: RawProcess, file: ElfReader, bias: bigint): boolean {
  return file.loadSegments.some(({ address, offset, size, flags }) => {
    const skipped = offset === 0n ? ELF_HEADER_SIZE : 0n;
    if (flags & PF.W || size <= skipped) return false;
    const stored = file.cursor({ offset: offset + skipped, size: min(size, PAGE) - skipped }, "A segment").bytes;
    const loaded = process.bytes(address + bias + skipped, stored.length);
    return Buffer.compare(loaded, stored.subarray(0, loaded.length)) !== 0;
  });
}

function hasOtherDynamicSection(process: RawProcess, file: ElfReader, image: Image): boolean {
  const address = dynamicAddress(process, image);
  if (address === null) return false;
  const loaded = dynamicValues(process, address);
  if (loaded.size === 0) return process.word(address) !== null && file.dynamic.entries.length > 1;
  return STEADY_TAGS.some((tag) => loaded.has(tag) && loaded.get(tag) !== file.dynamic.value(tag));
}

function wrongBuild(process: RawProcess, evidence: Evidence, file: ElfReader): Rejection | null {
  if (evidence.buildId) return differentBuild(file, evidence.buildId);
  const bias = evidence.biasOf(file);
  if (bias === null) return anotherBuild("its layout is not what was loaded");
  const image = { segments: file.segments, bias };
  const buildId = buildIdIn(process, image);
  if (buildId) return differentBuild(file, buildId);
  if (!evidence.image && !fitsMappings(process, image, evidence.path))
    return anotherBuild("it does not fit the mappings");
  if (hasOtherBytes(process, file, bias)) return anotherBuild("its bytes differ from those in memory");
  return hasOtherDynamicSection(process, file, image)
    ? anotherBuild("its dynamic section differs from that in memory")
    : null;
}

function allowsMismatch({ path, alias }: Evidence, { allowMismatch = false }: ProgramOptions): boolean {
  if (typeof allowMismatch === "boolean") return allowMismatch;
  return [path, alias ?? path].flatMap(namesOf).some((name) => [allowMismatch].flat().includes(name));
}

function noMatch(evidence: Evidence, search: FileSearch, options: ProgramOptions): ModuleMatch {
  const { tried, triedFiles, rejected } = search;
  const name = visible(evidence.path);
  const remedy = evidence.isExecutable ? "executable or sysroot" : "sysroot, libraryDirs or files";
  const otherBuild = search.linesFor("another build").at(0);
  const absence = isDeleted(evidence.path) ? "deleted" : "not found";
  const status = otherBuild ? "another build" : rejected.length ? "unusable file" : absence;
  const problem = rejected.length
    ? `No file is used for ${name}. ${otherBuild ?? rejected[0]}`
    : `${name} was not found${evidence.buildId ? ` (its build ID is ${evidence.buildId})` : ""}`;
  const override = otherBuild ? ", or use this one anyway with allowMismatch" : "";
  const advice = debuginfodAdvice(evidence.buildId, options);
  const warning = `${problem}. Give the original with ${remedy}${override}${advice && `.${advice}`}`;
  return { elf: null, file: null, status, tried, triedFiles, warning };
}

/** Where to look when no file was chosen. A path such as /proc/self/fd/3 would lead to one of our own files. */
function usualPlaces(process: RawProcess, evidence: Evidence, options: ProgramOptions): string[] {
  const alias = PRIVATE_PATH.test(evidence.alias ?? "") ? null : evidence.alias;
  const places = placesFor({ ...evidence, alias }, options, process.facts.nearby ?? []);
  return PRIVATE_PATH.test(evidence.path) ? places.filter((place) => place !== evidence.path) : places;
}

/** Finds and checks a module's file. */
export function matchModule(process: RawProcess, evidence: Evidence, options: ProgramOptions): ModuleMatch {
  const isChosen = chosenFile(evidence, options) !== undefined;
  const own = isChosen ? [] : (process.facts.ownFiles?.(evidence.path) ?? []);
  const places = [...own, ...(isChosen ? placesFor(evidence, options, []) : usualPlaces(process, evidence, options))];
  const search = new FileSearch();
  const unsuitable: Objection = (file) => wrongKind(process, file) ?? wrongBuild(process, evidence, file);
  const wanted = { buildId: evidence.buildId, artifact: "executable", name: evidence.path } as const;
  const right = search.first(places, unsuitable) ?? (isChosen ? null : search.download(wanted, options, unsuitable));
  const forced = !right && allowsMismatch(evidence, options);
  const elf = forced ? new FileSearch().first(places, (file) => wrongKind(process, file)) : right;
  if (!elf) return noMatch(evidence, search, options);

  const found = { elf, file: elf.source.name, tried: search.tried, triedFiles: search.triedFiles };
  const name = visible(found.file);
  if (forced) {
    const warning = `${name} is used although ${wrongBuild(process, evidence, elf)?.reason}; what comes from it may be wrong`;
    return { ...found, status: "mismatch allowed", warning };
  }
  const bias = evidence.biasOf(elf)!;
  const isVerified =
    evidence.buildId ?? buildIdIn(process, { segments: elf.segments, bias }) ?? hasSameGoBuildId(process, elf, bias);
  if (!isVerified && !own.includes(found.file)) {
    const reason = elf.buildId ? "the process's copy of its build ID cannot be read" : "it has no build ID";
    const warning = `${name} is unverified, because ${reason}; if it has been rebuilt, what comes from it may be wrong`;
    return { ...found, status: "unverified", warning };
  }
  const isCut = elf.loadSegments.some(({ offset, size }) => offset + size > elf.source.size);
  return { ...found, status: "matched", warning: isCut ? `${name} is truncated, so parts of it are missing` : null };
}
