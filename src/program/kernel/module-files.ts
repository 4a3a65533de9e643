// Finds the `.ko` file that has a loadable module's debug info, and puts its sections where the kernel did.
import fs from "node:fs";
import path from "node:path";
import type { Value } from "../../domain/value.js";
import { ET } from "../../elf/constants.js";
import type { ElfReader } from "../../elf/reader.js";
import { attempt } from "../../support/errors.js";
import { withFileErrors } from "../../support/files.js";
import { cached, lazy } from "../../support/lazy.js";
import { visible } from "../../support/text.js";
import { moduleImage } from "../kallsyms/module-image.js";
import { hasDebugInfo } from "../modules/debug-files.js";
import {
  debugFolders,
  differentBuild,
  FileSearch,
  foldersOf,
  pathsByBuildId,
  unusable,
  type Objection,
} from "../modules/file-search.js";
import type { ProgramOptions } from "../modules/module-files.js";
import type { ModuleMatch } from "../modules/module.js";
import type { KernelGlobals } from "./globals.js";
import type { KernelMachine } from "./machine.js";
import { allowsMismatch, releaseInPaths } from "./vmlinux.js";

const MODULE_FILE = /\.ko(\.debug)?(\.(gz|xz|zst|lz4))?$/;
/** A kernel's build tree has about 6,000. The limit is for a folder such as `/`, which happens to hold vmlinux. */
const MOST_FOLDERS = 10_000;

/** A module, as its kernel describes it. */
export interface LoadedModule {
  readonly name: string;
  readonly struct: Value;
  buildId(): string | null;
  /** Throws if they are not known. */
  sections(): ReadonlyMap<string, bigint>;
}

/** The kernel's name for the module in a file. */
export function moduleNameOf(file: string): string {
  return path.basename(file).replace(MODULE_FILE, "").replaceAll("-", "_");
}

/** The module files in a folder and, if `isTree`, in those under it, by the modules' names. */
function modulesIn(root: string, isTree: boolean): Map<string, string[]> {
  const files = new Map<string, string[]>();
  const folders = [root];
  for (let at = 0; at < Math.min(folders.length, MOST_FOLDERS); at++) {
    const entries = attempt(
      () => withFileErrors("list", folders[at], () => fs.readdirSync(folders[at], { withFileTypes: true })),
      () => [],
    );
    for (const entry of entries) {
      const file = path.join(folders[at], entry.name);
      if (isTree && entry.isDirectory() && !entry.name.startsWith(".")) folders.push(file);
      else if (MODULE_FILE.test(entry.name)) cached(files, moduleNameOf(file), (): string[] => []).push(file);
    }
  }
  return files;
}

/** The files of one kernel's loadable modules. Each folder is listed once, and only if those before it fail. */
export class ModuleFiles {
  readonly #listings = lazy(() => this.#folders().map(([folder, isTree]) => lazy(() => modulesIn(folder, isTree))));

  constructor(
    private readonly machine: KernelMachine,
    private readonly options: ProgramOptions,
    private readonly vmlinux: ElfReader,
    private readonly globals: KernelGlobals,
  ) {}

  /** A file with the module's debug info; or else the symbols and types that the kernel keeps for it. */
  match(module: LoadedModule): ModuleMatch {
    const [name, buildId] = [module.name, module.buildId()];
    const chosen = Object.entries(this.options.files ?? {}).find(([key]) => moduleNameOf(key) === name)?.[1];
    const wrongKind: Objection = (file) => {
      if (file.header.type !== ET.REL || !file.section(".modinfo")) return unusable("it is not a kernel module");
      return chosen !== undefined || hasDebugInfo(file) ? null : unusable("it has no .debug_info");
    };
    const unsuitable: Objection = (file) => wrongKind(file) ?? (buildId ? differentBuild(file, buildId) : null);
    const places = (): Iterable<string> => (chosen === undefined ? this.#placesOf(name, buildId) : [chosen]);
    const search = new FileSearch();
    const wanted = { buildId, artifact: "debuginfo", name } as const;
    const right =
      search.first(places(), unsuitable) ??
      (chosen === undefined ? search.download(wanted, this.options, unsuitable) : null);
    const isForced = !right && allowsMismatch(name, this.options);
    const found = isForced ? new FileSearch().first(places(), wrongKind) : right;
    const rejected = chosen === undefined ? search.linesFor("another build") : search.rejected;
    if (!found) return this.#fromMemory(module, search, rejected.at(0));

    const file = found.source.name;
    return attempt(
      (): ModuleMatch => {
        const placement = { sections: module.sections(), symbol: (symbol: string) => this.globals.find(symbol) };
        const doubt = isForced ? "it is from another build" : buildId ? null : "the module has no build ID to check";
        return {
          elf: found.placed(placement),
          file,
          status: isForced ? "mismatch allowed" : buildId ? "matched" : "unverified",
          tried: search.tried,
          warning: doubt && `${visible(file)} is used although ${doubt}; what comes from it may be wrong`,
        };
      },
      (error) => {
        found.source.close();
        return this.#fromMemory(module, search, `${visible(file)}: ${error.message}`);
      },
    );
  }

  #fromMemory({ name, struct }: LoadedModule, { tried }: FileSearch, rejection?: string): ModuleMatch {
    const elf = attempt(
      () => moduleImage(struct, this.globals.find("btf_modules")),
      () => null,
    );
    const warning = rejection ? `No file is used for the module ${visible(name)}. ${rejection}` : null;
    return { elf, file: null, status: elf ? "from memory" : "not found", tried, warning };
  }

  *#placesOf(name: string, buildId: string | null): Iterable<string> {
    if (buildId) yield* pathsByBuildId(buildId, "debuginfo", this.options);
    for (const listing of this.#listings()) yield* listing().get(name) ?? [];
  }

  /** Each folder to look in, and whether to look under it too. */
  #folders(): [string, boolean][] {
    const { machine, options } = this;
    const release = releaseInPaths(machine);
    const homes = foldersOf(this.vmlinux);
    // Debian has vmlinux in boot/, beside lib/. Fedora and a build tree have it above the modules.
    const roots = [...homes.map((home) => path.dirname(home)), ...debugFolders(options), options.sysroot ?? "/"];
    const installed = release ? roots.map((root) => path.join(root, "lib/modules", release)) : [];
    const isAboveModules = (home: string): boolean => fs.existsSync(path.join(home, "kernel"));
    const given = [options.debugDirs ?? [], options.libraryDirs ?? []].flat();
    const trees = new Set([...installed, ...homes.filter(isAboveModules), ...given]);
    const flat = [...homes, ...machine.nearby].filter((folder) => !trees.has(folder));
    return [...flat, ...trees].map((folder) => [folder, trees.has(folder)]);
  }
}
