import path from "node:path";
import { crc32 } from "../../bytes/crc32.js";
import type { Container, MainContainer } from "../../dwarf/container.js";
import { SHF } from "../../elf/constants.js";
import { readDebugAltLink, readDebugLink, readDebugSup } from "../../elf/debug-links.js";
import type { ElfReader } from "../../elf/reader.js";
import { hasContents, isFixedAddress } from "../../elf/sections.js";
import { addressOf } from "../../elf/symbol-index.js";
import { mergeRanges, rangeAt } from "../../memory/ranges.js";
import { SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { visible } from "../../support/text.js";
import {
  debugFolders,
  differentBuild,
  FileSearch,
  foldersOf,
  pathsByBuildId,
  unusable,
  type Objection,
  type Rejection,
  type SearchOptions,
} from "./file-search.js";

/** Whether a file has DWARF of its own. */
export function hasDebugInfo(file: ElfReader): boolean {
  const section = file.section(".debug_info");
  return section !== undefined && hasContents(section) && section.size > 0n;
}

function containerOf(file: ElfReader): Container {
  return {
    name: file.source.name,
    littleEndian: file.header.littleEndian,
    sections: (name) => file.debugSections(name),
  };
}

/** Finds and holds the files with a program's DWARF: itself or a separate one, and any that dwz or splitting made. */
export class DebugFiles {
  /** Where the user said that the files of this program are. */
  readonly options: SearchOptions;
  readonly #program: ElfReader;
  readonly #search: FileSearch;
  readonly #opened: ElfReader[] = [];
  readonly #main = lazy(() => (hasDebugInfo(this.#program) ? this.#program : this.#keep(this.#findSeparate())));

  constructor(program: ElfReader, options: SearchOptions) {
    this.#program = program;
    this.options = options;
    this.#search = new FileSearch(options.permits);
  }

  /** The file with `.debug_info`, or null. */
  get main(): ElfReader | null {
    return this.#main();
  }

  /** Where a separate debug file was looked for, and why each place failed. */
  get search(): FileSearch {
    this.#main();
    return this.#search;
  }

  /** What the DWARF reader needs of these files; null if there is no debug info. */
  container(): MainContainer | null {
    const { main } = this;
    if (!main) return null;
    const rangesWith = (flag: number): ReturnType<typeof mergeRanges> =>
      mergeRanges(
        main.sections
          .filter(({ flags }) => flags & flag)
          .map(({ loadAddress, size }) => ({ start: loadAddress, length: size + BigInt(flag === SHF.ALLOC) })),
      );
    const [code, data] = [rangesWith(SHF.EXECINSTR), rangesWith(SHF.ALLOC)];
    return {
      ...containerOf(main),
      supplementary: () => containerOf(this.#findSupplementary(main)),
      package: lazy(() => this.#findPackage(main)),
      splitFiles: (name, folder) => this.#findSplitFiles(main, name, folder),
      holdsCode: (start, end) => rangeAt(code, start) !== undefined && (start > 1n || endsWithFunction(main, end)),
      holdsData: (address, name) => rangeAt(data, address) !== undefined && (address > 0n || isAtZero(main, name)),
      isFixed: (address) => isFixedAddress(main, address),
    };
  }

  close(): void {
    for (const file of this.#opened) file.source.close();
  }

  #keep(file: ElfReader | null): ElfReader | null {
    if (file) this.#opened.push(file);
    return file;
  }

  #findSeparate(): ElfReader | null {
    const program = this.#program;
    const { buildId } = program;
    const unsuitable = (file: ElfReader): Rejection | null =>
      (buildId && differentBuild(file, buildId)) || (hasDebugInfo(file) ? null : unusable("it has no .debug_info"));
    const byId = buildId && this.#search.first(pathsByBuildId(buildId, "debuginfo", this.options), unsuitable);
    const wanted = { buildId, artifact: "debuginfo", name: program.source.name } as const;
    const found = byId || this.#findLinked(unsuitable) || this.#search.download(wanted, this.options, unsuitable);
    return found && program.placement ? found.placed(program.placement) : found;
  }

  #findLinked(unsuitable: Objection): ElfReader | null {
    const program = this.#program;
    const link = readDebugLink(program);
    if (!link) return null;
    const homes = foldersOf(program);
    const inSysroot = (home: string): string =>
      this.options.sysroot ? path.relative(this.options.sysroot, home) : path.resolve(home);
    const folders = [
      ...homes.flatMap((home) => [home, path.join(home, ".debug")]),
      ...debugFolders(this.options).flatMap((root) => [...homes.map((home) => path.join(root, inSysroot(home))), root]),
    ];
    return this.#search.first(
      folders.map((folder) => path.join(folder, link.name)),
      (file) =>
        unsuitable(file) ??
        (crc32(file.source) === link.crc ? null : unusable("its CRC does not match the debug link")),
    );
  }

  /** The places where a file that `main` names might be: as named, beside the program, or in a debug folder. */
  #placesOf(main: ElfReader, name: string): string[] {
    const homes = [...foldersOf(main), ...foldersOf(this.#program)];
    const roots = debugFolders(this.options);
    const asNamed = path.isAbsolute(name)
      ? [path.join(this.options.sysroot ?? "/", name)]
      : homes.map((home) => path.join(home, name));
    const relocated = roots.map((root) => path.join(root, name.replace(/^\/usr\/lib\/debug/, "")));
    return [...asNamed, ...relocated, ...[...homes, ...roots].map((folder) => path.join(folder, path.basename(name)))];
  }

  #findSupplementary(main: ElfReader): ElfReader {
    const link = readDebugAltLink(main) ?? readDebugSup(main);
    if (!link)
      throw new SeicentoError(`${visible(main.source.name)} refers to shared debug info, but does not say where it is`);
    const search = new FileSearch(this.options.permits);
    const paths = [...this.#placesOf(main, link.name), ...pathsByBuildId(link.buildId, "debuginfo", this.options)];
    const unsuitable: Objection = (found) =>
      readDebugSup(found)?.buildId === link.buildId ? null : differentBuild(found, link.buildId);
    const wanted = { buildId: link.buildId, artifact: "debuginfo", name: link.name } as const;
    const file = this.#keep(search.first(paths, unsuitable) ?? search.download(wanted, this.options, unsuitable));
    if (file) return file;
    const problem = `The shared debug file ${visible(link.name)} is missing.`;
    // The places that a server searched are not for its client to see.
    throw new SeicentoError(this.options.permits ? problem : [`${problem} Tried:`, ...search.tried].join("\n  "));
  }

  #findPackage(main: ElfReader): Container | null {
    const paths = [this.#program, main].flatMap(({ source }) =>
      this.#placesOf(main, `${path.basename(source.name)}.dwp`),
    );
    const file = this.#keep(new FileSearch(this.options.permits).first(paths, () => null));
    return file && containerOf(file);
  }

  *#findSplitFiles(main: ElfReader, name: string, folder: string | null): Iterable<Container> {
    const inFolder = folder && !path.isAbsolute(name) ? this.#placesOf(main, path.join(folder, name)) : [];
    for (const candidate of new Set([...inFolder, ...this.#placesOf(main, name)])) {
      const file = this.#keep(new FileSearch(this.options.permits).first([candidate], () => null));
      if (file) yield containerOf(file);
    }
  }
}

/**
 * Discarded code is left at address 0, where firmware has real code too. Only real code ends where a function does,
 * unless by chance. With no symbols to ask, it is all kept.
 */
function endsWithFunction(file: ElfReader, end: bigint): boolean {
  const last = file.symbolIndex.covering(end - 1n);
  const size = last?.table.size(last.index);
  return last ? !size || addressOf(last.table, last.index)! + size === end : file.symbolTables.length === 0;
}

/** Discarded variables are left at 0 too. A real one has a symbol there, perhaps mangled or with a dotted affix. */
function isAtZero(file: ElfReader, name: string): boolean {
  const found = file.symbolIndex.covering(0n);
  const symbol = found?.table.name(found.index) ?? "";
  return /^_[ZR]/.test(symbol) ? symbol.includes(`${name.length}${name}`) : symbol.split(".").includes(name);
}
