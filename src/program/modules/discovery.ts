// Finds which modules a process has and where each is loaded, from its mappings and the loader's link map.
import { ArraySource } from "../../bytes/source.js";
import { ET, PT } from "../../elf/constants.js";
import { ElfReader } from "../../elf/reader.js";
import { spanAt } from "../../memory/ranges.js";
import { attempt } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { compare, max, min } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { readLinkMap, type Link } from "../libc/link-map.js";
import { LoaderScopes } from "../libc/search-scopes.js";
import { biasFromHeader, buildIdIn, dynamicAddress, extentOf, fitsMappings, imageAt, PAGE } from "./loaded-image.js";
import type { Image } from "./loaded-image.js";
import { isDeleted, namesOf, type ProgramOptions } from "./module-files.js";
import { matchModule, type Evidence } from "./module-match.js";
import { Module, type ModuleMatch } from "./module.js";
import { AUX, RawProcess, type ProcessFacts } from "../raw-process.js";

const LARGEST_VDSO = 2 ** 20;

/** The mappings of one file that follow a mapping of its start, or a guess at them. */
interface MappedFile {
  readonly path: string;
  readonly start: bigint;
  end: bigint;
  readonly image: Image | null;
  hasCode?: boolean;
}

/** A module that has been given its addresses. */
interface Placed {
  readonly path: string;
  readonly start: bigint;
  readonly end: bigint;
  readonly bias: bigint;
  readonly buildId: string | null;
  /** Null if neither memory nor a file has its headers. */
  readonly image: Image | null;
  readonly match: () => ModuleMatch;
}

/** Whether one of an image's segments is in the page at `address`. What is mapped there is a copy, as for huge pages. */
function loadsAt(process: RawProcess, { segments, bias }: Image, address: bigint): boolean {
  const offset = process.wrap(address - bias);
  return segments.some(
    (load) => load.type === PT.LOAD && (load.address & -PAGE) <= offset && offset < load.address + load.memorySize,
  );
}

/** Where an image's first segment has been moved to a file with no name, the file that the others still come from. */
function originalPath(process: RawProcess, { segments, bias }: Image, path: string): string | null {
  for (const { type, address, offset, size } of isDeleted(path) ? segments : []) {
    const start = process.wrap(address + bias);
    const mapping = type === PT.LOAD && size > 0n && offset > 0n ? process.mappingAt(start) : undefined;
    if (!mapping?.path?.startsWith("/") || mapping.path === path) continue;
    if (mapping.offset + start - mapping.start === offset) return mapping.path;
  }
  return null;
}

/** Files that are mapped from their first byte, in ascending order, except ELF files that are only mapped as data. */
function mappedFiles(process: RawProcess): MappedFile[] {
  const files: MappedFile[] = [];
  for (const { path, start, end, offset, permissions } of process.facts.mappings) {
    if (!path?.startsWith("/")) continue;
    const last = files.at(-1);
    // lld maps the first page of a small file once for each segment.
    const continues = last?.path === path && (last.image ? start < last.end : offset > 0n || start === last.end);
    if (continues) {
      last.end = max(last.end, end);
      last.hasCode ||= permissions?.includes("x");
    } else if (offset === 0n && !(last?.image && loadsAt(process, last.image, start))) {
      const image = imageAt(process, start);
      if (image && !fitsMappings(process, image, path)) continue;
      files.push({
        path: (image && originalPath(process, image, path)) ?? path,
        start,
        end,
        ...(image && extentOf(process, image)),
        image,
      });
      files[files.length - 1].hasCode = permissions?.includes("x");
    }
  }
  return files;
}

function hasLinkMap(process: RawProcess, image: Image): boolean {
  const dynamic = dynamicAddress(process, image);
  return dynamic !== null && readLinkMap(process, dynamic).length > 0;
}

class Discovery {
  constructor(
    readonly process: RawProcess,
    readonly options: ProgramOptions,
  ) {}

  /** Where memory has no headers, only the file can place a module, so it is looked for at once. */
  place(mappedFile: MappedFile, known: Pick<Evidence, "alias" | "isExecutable" | "biasOf">, guess: bigint): Placed {
    const { process, options } = this;
    const { path, start, end, image } = mappedFile;
    const buildId = image && buildIdIn(process, image);
    const biasOf = image ? (): bigint => image.bias : known.biasOf;
    const match = lazy(() => matchModule(process, { ...known, path, image, buildId, biasOf }, options));
    if (image) return { path, start, end, bias: image.bias, buildId, image, match };
    const { elf } = match();
    if (!elf) return { path, start, end, bias: guess, buildId, image, match };
    const stored = { segments: elf.segments, bias: biasOf(elf) ?? (elf.header.type === ET.EXEC ? 0n : guess) };
    const extent = extentOf(process, stored);
    return { path, ...extent, bias: stored.bias, buildId: buildIdIn(process, stored), image: stored, match };
  }

  executable(files: readonly MappedFile[]): Placed | null {
    const { process } = this;
    const { auxv, programName } = process.facts;
    const [entry, headers] = [auxv.get(AUX.ENTRY), auxv.get(AUX.PHDR)];
    const started = process.text(auxv.get(AUX.EXECFN));
    const mapped = entry === undefined ? files.find(({ image }) => image) : spanAt(files, entry);
    const launched = auxv.get(AUX.BASE) === 0n ? files.find(({ image }) => image && hasLinkMap(process, image)) : null;
    // After `ld.so ./program`, the auxiliary vector describes the loader.
    if (launched && launched !== mapped)
      return this.place(launched, { alias: null, isExecutable: true, biasOf: () => null }, launched.start);
    const path = started || programName || this.options.executable;
    const start = (headers ?? entry ?? 0n) & -PAGE;
    const mappedFile = mapped ?? (path ? this.#unmapped(path, start, entry ?? start, imageAt(process, start)) : null);
    const biasOf = ({ header, segments }: ElfReader): bigint | null => {
      if (entry === undefined) return header.type === ET.EXEC ? 0n : null;
      const fromHeader = mapped && biasFromHeader(segments, mapped.start);
      // On big-endian POWER both entry points name a descriptor, so the difference holds there too.
      const bias = entry - header.entry;
      const fits = header.type === ET.EXEC ? bias === 0n : bias % PAGE === 0n && (fromHeader ?? bias) === bias;
      return fits && BigInt(segments.length) === (auxv.get(AUX.PHNUM) ?? BigInt(segments.length)) ? bias : null;
    };
    return mappedFile && this.place(mappedFile, { alias: null, isExecutable: true, biasOf }, mappedFile.start);
  }

  /** A library that the loader lists. `mapped` is what the mappings say of it. */
  linked(link: Link, name: string, mapped: MappedFile | undefined): Placed {
    const { process } = this;
    const biasOf = ({ segments }: ElfReader): bigint | null =>
      dynamicAddress(process, { segments, bias: link.bias }) === link.dynamic ? link.bias : null;
    const image = mapped ? null : imageAt(process, link.bias);
    const isOwn = image && dynamicAddress(process, image) === link.dynamic;
    const start = link.bias && link.bias < link.dynamic ? link.bias : link.dynamic & -PAGE;
    const mappedFile = mapped ?? this.#unmapped(name, start, link.dynamic, isOwn ? image : null);
    return this.place(mappedFile, { alias: name || null, isExecutable: false, biasOf }, link.bias);
  }

  /** A library that is known only by where its first byte is. */
  unlinked(mappedFile: MappedFile): Placed {
    const biasOf = ({ segments }: ElfReader): bigint | null => biasFromHeader(segments, mappedFile.start);
    return this.place(mappedFile, { alias: null, isExecutable: false, biasOf }, mappedFile.start);
  }

  /** The path of the dynamic loader. */
  interpreter(executable: Placed): string | null {
    const segment = executable.image?.segments.find(({ type }) => type === PT.INTERP);
    if (!segment) return null;
    const address = this.process.wrap(segment.address + executable.bias);
    return this.process.text(address) ?? executable.match().elf?.interpreter ?? null;
  }

  /** The dynamic loader, for when nothing else has led to it. */
  loader(path: string, start: bigint): Placed {
    return this.unlinked(this.#unmapped(path, start, start, imageAt(this.process, start)));
  }

  /** The library that the kernel supplies, which has no file. */
  vdso(): Placed | null {
    const { process } = this;
    const start = process.facts.auxv.get(AUX.SYSINFO_EHDR);
    if (!start) return null;
    const image = imageAt(process, start);
    const end = process.mappingAt(start)?.end;
    const match = lazy((): ModuleMatch => {
      const elf = image && this.#readVdso(start, end);
      return { elf, file: null, status: elf ? "from memory" : "not in memory", tried: [], warning: null };
    });
    const extent = image ? extentOf(process, image) : { start, end: end ?? start + PAGE };
    const buildId = image && buildIdIn(process, image);
    return { path: "[vdso]", ...extent, bias: image?.bias ?? start, buildId, image, match };
  }

  #readVdso(start: bigint, end: bigint | undefined): ElfReader | null {
    const read = (size: bigint): ElfReader =>
      new ElfReader(new ArraySource(this.process.bytes(start, Math.min(Number(size), LARGEST_VDSO)), "[vdso]"));
    return attempt(
      () => {
        const first = read(PAGE);
        const { offset, count, entrySize } = first.header.sectionTable;
        const ends = first.loadSegments.map((load) => load.offset + load.size);
        const size = ends.reduce(max, offset + BigInt(count * entrySize));
        return read(end === undefined ? size : min(size, end - start));
      },
      () => null,
    );
  }

  #unmapped(path: string, start: bigint, inside: bigint, image: Image | null): MappedFile {
    if (image) return { path, ...extentOf(this.process, image), image };
    return { path, start, end: max(start + PAGE, this.process.mappingAt(inside)?.end ?? inside + 1n), image };
  }
}

function identityOf({ path, start, end, bias, buildId }: Placed | Module, isExecutable: boolean): string {
  // A file that is deleted while it is mapped changes its name but is still the same module.
  return [start, end, bias, buildId, isExecutable, namesOf(path)[1]].join(" ");
}

/**
 * The modules of a process: the executable, the others in load order, and then any that the loader does not list.
 * Those of `previous` that are unchanged are kept, with what they have read; the caller closes the rest.
 */
export function discoverModules(
  facts: ProcessFacts,
  options: ProgramOptions,
  previous: readonly Module[] = [],
): Module[] {
  const process = new RawProcess(facts);
  const discovery = new Discovery(process, options);
  const files = mappedFiles(process);
  const executable = discovery.executable(files);
  const vdso = discovery.vdso();
  const base = facts.auxv.get(AUX.BASE);
  const holds = (placed: Placed | null, address: bigint): boolean => !!placed && !!spanAt([placed], address);

  // In load order, each with the address of its link_map.
  const found = new Map<Placed, bigint | null>(executable ? [[executable, null]] : []);
  const dynamic = executable?.image ? dynamicAddress(process, executable.image) : null;
  const seen = new Set<bigint>();
  for (const [index, link] of (dynamic === null ? [] : readLinkMap(process, dynamic)).entries()) {
    if (seen.size === seen.add(link.dynamic).size) continue;
    const own = index === 0 ? executable : holds(vdso, link.dynamic) ? vdso : null;
    const name = link.name ?? (link.bias === base ? discovery.interpreter(executable!) : null);
    const mapped = spanAt(files, link.dynamic);
    if (own) found.set(own, link.address);
    else if (mapped || name) found.set(discovery.linked(link, name ?? "", mapped), link.address);
  }
  if (vdso && !found.has(vdso)) found.set(vdso, null);

  const listed = [...found.keys()].sort((a, b) => compare(a.start, b.start));
  for (const mappedFile of files) {
    const isLibrary = mappedFile.image || mappedFile.hasCode || /\.so(\.[\d.]+)?( \(deleted\))?$/.test(mappedFile.path);
    const hasOtherStart = !mappedFile.image && process.bytes(mappedFile.start, 1).length > 0;
    if (isLibrary && !hasOtherStart && !spanAt(listed, mappedFile.start))
      found.set(discovery.unlinked(mappedFile), null);
  }
  if (base && executable && ![...found.keys()].some((placed) => holds(placed, base))) {
    const path = discovery.interpreter(executable);
    if (path) found.set(discovery.loader(path, base), null);
  }

  const siblings = (): Module[] => modules;
  const loader = lazy((): LoaderScopes => new LoaderScopes(process, modules));
  const known = new Map(previous.map((module) => [identityOf(module, module.isExecutable), module]));
  const modules = [...found].map(([placed, linkMap]) => {
    const isExecutable = placed === executable;
    const parts = { ...placed, linkMap, isExecutable, options, siblings, loader };
    const kept = known.get(identityOf(placed, isExecutable));
    kept?.update(parts);
    return kept ?? new Module(parts);
  });
  return modules;
}

/** What the user should know about the modules' files. This looks for all of them. */
export function moduleWarnings(modules: readonly Module[], options: ProgramOptions): string[] {
  const used = new Set(
    modules.flatMap(({ path, file, match }) => [...namesOf(path), file, ...(match.triedFiles ?? [])]),
  );
  const isUsed = ([name, file]: [string, string]): boolean => used.has(name) || used.has(file);
  return [
    ...(modules[0]?.isExecutable ? [] : ["Nothing says which program this is; give it with executable"]),
    ...new Set(modules.flatMap(({ match }) => match.warning ?? [])),
    ...Object.entries(options.files ?? {})
      .filter((entry) => !isUsed(entry))
      .map(([name]) => `The option files names ${visible(name)}, but no module is called that`),
  ];
}
