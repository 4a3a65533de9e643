import fs from "node:fs";
import path from "node:path";
import { builtin } from "../../support/builtins.js";
import { FileSource } from "../../bytes/file-source.js";
import { ElfReader } from "../../elf/reader.js";
import { attempt } from "../../support/errors.js";
import { withFileErrors } from "../../support/files.js";
import { visible } from "../../support/text.js";

/** Where to look for the files that go with a program. */
export interface SearchOptions {
  /** Folders of debug files, searched before `/usr/lib/debug`. */
  readonly debugDirs?: readonly string[];
  /** A folder that stands for the root of the machine that the program is from. */
  readonly sysroot?: string;
  /** Folders of source code, searched before the paths in the debug info. */
  readonly sourceDirs?: readonly string[];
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
      const outcome = this.#exists(file)
        ? attempt(
            () => openIfSuitable(file, object),
            (error) => unusable(error.message),
          )
        : NOT_FOUND;
      if (outcome instanceof ElfReader) return outcome;
      this.#failures.set(file, outcome);
    }
    return null;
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

function openIfSuitable(file: string, object: Objection): ElfReader | Rejection {
  const source = new FileSource(file);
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

function debuginfodCaches(): string[] {
  const { DEBUGINFOD_CACHE_PATH, XDG_CACHE_HOME } = process.env;
  if (DEBUGINFOD_CACHE_PATH) return [DEBUGINFOD_CACHE_PATH];
  const usual = path.join(XDG_CACHE_HOME || path.join(builtin("os").homedir(), ".cache"), "debuginfod_client");
  return [
    usual,
    ...[path.join(builtin("os").homedir(), ".debuginfod_client_cache")].filter((older) => fs.existsSync(older)),
  ];
}

/** Where a debug file or a program with this build ID would be: under the debug folders, or in debuginfod's cache. */
export function pathsByBuildId(buildId: string, kind: "debuginfo" | "executable", options: SearchOptions): string[] {
  const name = buildId.slice(2) + (kind === "debuginfo" ? ".debug" : "");
  return [
    ...debugFolders(options).map((folder) => path.join(folder, ".build-id", buildId.slice(0, 2), name)),
    ...debuginfodCaches().map((cache) => path.join(cache, buildId, kind)),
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
