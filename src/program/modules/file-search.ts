import fs from "node:fs";
import path from "node:path";
import { FileSource } from "../../bytes/file-source.js";
import { COMPRESSED_ENDINGS } from "../../bytes/unpack-file.js";
import { openElfSource } from "../../elf/open-source.js";
import { ElfReader } from "../../elf/reader.js";
import { attempt } from "../../support/errors.js";
import { withFileErrors } from "../../support/files.js";
import { visible } from "../../support/text.js";
import { cachePaths } from "./debuginfod/cache.js";
import { fetchArtifact } from "./debuginfod/client.js";

/** Where to look for the files that go with a program. */
export interface SearchOptions {
  /** Folders of debug files, searched before `/usr/lib/debug`. */
  readonly debugDirs?: readonly string[];
  /** A folder that stands for the root of the machine that the program is from. */
  readonly sysroot?: string;
  /** Folders of source code, searched before the paths in the debug info. */
  readonly sourceDirs?: readonly string[];
  /** Downloads what is missing from the servers in `DEBUGINFOD_URLS`. */
  readonly debuginfod?: boolean;
  /** @internal Whether a debug file may be used; a server refuses those outside its folder, and does not say where it looked. */
  readonly permits?: (file: string) => boolean;
}

/** Why a place does not hold the file that is wanted. */
export interface Rejection {
  readonly kind: "not found" | "another build" | "unusable file";
  /** In words, as in "it has no .debug_info". */
  readonly reason: string;
}

/** Says why a file will not do, or gives null if it will. */
export type Objection = (file: ElfReader) => Rejection | null;

/** An ELF file that a debuginfod server may have. */
interface Download {
  readonly buildId: string | null;
  readonly artifact: "executable" | "debuginfo";
  /** What to call its module while it is downloaded. */
  readonly name: string;
}

const NOT_FOUND: Rejection = { kind: "not found", reason: "not found" };

/** Rejects a file that could not be used whichever build it was from. */
export function unusable(reason: string): Rejection {
  return { kind: "unusable file", reason };
}

/** Rejects a file of the right sort, which `sign` shows is from another build. */
export function anotherBuild(sign: string): Rejection {
  return { kind: "another build", reason: `it is from another build (${sign})` };
}

/** A search for one file, which remembers where it looked and why each place failed. */
export class FileSearch {
  readonly #failures = new Map<string, Rejection>();
  readonly #exists: (file: string) => boolean;

  /** A file that `exists` denies is not opened. */
  constructor(exists: (file: string) => boolean = fs.existsSync) {
    this.#exists = exists;
  }

  /** The first of `paths` that is an ELF file and meets no objection. */
  first(paths: Iterable<string>, object: Objection): ElfReader | null {
    for (const file of paths) {
      if (this.#failures.has(file)) continue;
      const stored = ["", ...COMPRESSED_ENDINGS].map((ending) => file + ending).find((name) => this.#exists(name));
      const outcome = stored ? tryToOpen(stored, object) : NOT_FOUND;
      if (outcome instanceof ElfReader) return outcome;
      this.#failures.set(file, outcome);
    }
    return null;
  }

  /** The file from a debuginfod server, if the options ask for that. Call it once every local place has failed. */
  download(wanted: Download, options: SearchOptions, object: Objection): ElfReader | null {
    const { buildId } = wanted;
    if (!options.debuginfod || !buildId) return null;
    const objection = (file: string): string | null => {
      const outcome = tryToOpen(file, object);
      if (!(outcome instanceof ElfReader)) return outcome.reason;
      outcome.source.close();
      return isCut(outcome) ? "the file is truncated" : null;
    };
    const fetched = fetchArtifact({ ...wanted, buildId, objection });
    if (fetched.file === null) {
      this.#failures.set("debuginfod", { kind: "not found", reason: fetched.reason });
      return null;
    }
    this.#failures.delete(fetched.file);
    return this.first([fetched.file], object);
  }

  /** Each place that was tried, with what was wrong there. */
  get tried(): string[] {
    return this.linesFor("not found", "another build", "unusable file");
  }

  /** The paths of those places. */
  get triedFiles(): string[] {
    return [...this.#failures.keys()];
  }

  /** Those places that held a file, but the wrong one. */
  get rejected(): string[] {
    return this.linesFor("another build", "unusable file");
  }

  /** The places that failed in one of these ways, each with what was wrong there. */
  linesFor(...kinds: Rejection["kind"][]): string[] {
    return [...this.#failures]
      .filter(([, { kind }]) => kinds.includes(kind))
      .map(([file, { reason }]) => `${visible(file)}: ${reason}`);
  }
}

function isCut({ header, source }: ElfReader): boolean {
  const { offset, count, entrySize } = header.sectionTable;
  return offset + BigInt(count * entrySize) > source.size;
}

function tryToOpen(file: string, object: Objection): ElfReader | Rejection {
  return attempt(
    () => openIfSuitable(file, object),
    (error) => unusable(error.message),
  );
}

function openIfSuitable(file: string, object: Objection): ElfReader | Rejection {
  const source = openElfSource(file);
  let outcome: ElfReader | Rejection | undefined;
  try {
    const elf = new ElfReader(source);
    return (outcome = object(elf) ?? elf);
  } finally {
    if (!(outcome instanceof ElfReader)) source.close();
  }
}

/** Objects to a file whose build ID is not `wanted`. */
export function differentBuild(file: ElfReader, wanted: string): Rejection | null {
  return file.buildId === wanted ? null : anotherBuild(`its build ID is ${file.buildId ?? "missing"}, not ${wanted}`);
}

/** The folders of debug files, in the order they are searched. */
export function debugFolders({ debugDirs = [], sysroot }: SearchOptions): string[] {
  return [...[debugDirs].flat(), ...(sysroot ? [path.join(sysroot, "usr/lib/debug")] : []), "/usr/lib/debug"];
}

function isEmpty(file: string): boolean {
  return fs.existsSync(file) && fs.statSync(file, { throwIfNoEntry: false })?.size === 0;
}

/** @internal A sentence that offers debuginfod, with a space before it; nothing if it is in use or could not help. */
export function debuginfodAdvice(buildId: string | null, { debuginfod, permits }: SearchOptions): string {
  return buildId && !debuginfod && !permits ? " With { debuginfod: true }, it is fetched from DEBUGINFOD_URLS." : "";
}

/** Where a debug file or a program with this build ID would be: under the debug folders, or in debuginfod's cache. */
export function pathsByBuildId(buildId: string, kind: "debuginfo" | "executable", options: SearchOptions): string[] {
  const name = buildId.slice(2) + (kind === "debuginfo" ? ".debug" : "");
  return [
    ...debugFolders(options).map((folder) => path.join(folder, ".build-id", buildId.slice(0, 2), name)),
    // elfutils leaves an empty file to remember that no server had one.
    ...cachePaths(buildId, kind).filter((file) => !isEmpty(file)),
  ];
}

/** The folder that a file is really in, and the one it was named in if that differs. */
export function foldersOf(file: ElfReader): string[] {
  if (!(file.source instanceof FileSource)) return [];
  const named = file.source.path;
  // A link in /proc can be opened even when the file that it names has been deleted.
  const real = attempt(
    () => withFileErrors("find", named, () => fs.realpathSync(named)),
    () => named,
  );
  return [...new Set([named, real].map((name) => path.dirname(name)))];
}
