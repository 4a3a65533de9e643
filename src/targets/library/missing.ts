import { basename } from "node:path";
import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { DT, SHN } from "../../elf/constants.js";
import type { ElfReader } from "../../elf/reader.js";
import { isSolaris } from "../../elf/solaris.js";
import { SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { visible } from "../../support/text.js";
import type { ElfFile } from "../elf-file.js";
import { dynamicReader, exportsOf, linkedSymbols, type LinkedSymbol } from "./interface.js";

const CALLER = "missingSymbols()";
/** `VER_FLG_WEAK` and `VER_FLG_INFO`: the loader carries on without such a version. */
const OPTIONAL_VERSION = 2 | 4;
const OLDEST_VERSION = 2;

/** Something that a program needs and its libraries lack. */
export interface MissingSymbol {
  readonly kind: "version" | "symbol";
  /** The symbol's name, or null when a whole version is missing. */
  readonly name: string | null;
  readonly version: string | null;
  /** The library that the program expects it from, if it says. */
  readonly library: string | null;
}

function describeMachine({ machine, bits, littleEndian }: ElfFile): string {
  return `${bits}-bit ${littleEndian ? "little" : "big"}-endian ${machine}`;
}

function librariesByName(program: ElfFile, libraries: readonly ElfFile[]): Map<string, ElfReader> {
  const byName = new Map<string, ElfReader>();
  for (const library of libraries) {
    const elf = dynamicReader(library, CALLER);
    if (describeMachine(library) !== describeMachine(program)) {
      throw new SeicentoError(
        `${visible(library.path)} is for ${describeMachine(library)}, but ${visible(program.path)} is for ${describeMachine(program)}. Give the libraries of the program's own machine`,
      );
    }
    for (const name of [...elf.dynamic.texts(DT.SONAME), basename(library.path)]) cached(byName, name, () => elf);
  }
  return byName;
}

/** What the program cannot run without. A variable that it copies from a library looks like a definition. */
function importsOf(program: ElfFile): LinkedSymbol[] {
  const copies = program.relocations.filter(({ type }) => type.endsWith("_COPY"));
  const copied = new Set(copies.map(({ symbol }) => symbol));
  return linkedSymbols(program.reader).filter(
    ({ table, index, name, isWeak }) => !isWeak && (table.shndx(index) === SHN.UNDEF || copied.has(name)),
  );
}

/** Whether some library has a definition that the loader would accept. It need not be the one named in the program. */
function definitionTest(libraries: Iterable<ElfReader>): (name: string, version: string | null) => boolean {
  const byName = new Map<string, (LinkedSymbol & { isOldest: boolean })[]>();
  for (const elf of libraries) {
    const oldest = elf.versions.find(({ index, file }) => index === OLDEST_VERSION && file === null)?.name;
    for (const symbol of exportsOf(elf))
      cached(byName, symbol.name, () => []).push({ ...symbol, isOldest: symbol.version === oldest });
  }
  return (name, version) =>
    (byName.get(name) ?? []).some((offered) =>
      version === null ? offered.isDefault || offered.isOldest : (offered.version ?? version) === version,
    );
}

/** The versions and symbols that `program` needs and `libraries` lack. Weak references are not counted. */
export function missingSymbols(program: ElfFile, libraries: ElfFile | readonly ElfFile[]): Table<MissingSymbol> {
  const elf = dynamicReader(program, CALLER);
  const given = librariesByName(program, [libraries].flat());
  const libraryFor = (name: string): ElfReader | undefined => given.get(basename(name));
  const absent = program.needed.filter((name) => !libraryFor(name));
  if (absent.length > 0 && absent.length === program.needed.length) {
    throw new SeicentoError(
      `${visible(program.path)} asks for none of these libraries. Give some of ${visible(absent.join(", "))}`,
    );
  }

  const needs = elf.versions.filter(({ file }) => file !== null);
  const rows: MissingSymbol[] = [];
  for (const { name, file, flags } of needs) {
    const offered = libraryFor(file!)?.versions;
    if (offered && !(flags & OPTIONAL_VERSION) && !offered.some((own) => own.file === null && own.name === name))
      rows.push({ kind: "version", name: null, version: name, library: file });
  }

  // Solaris checks that versions exist, but binds by name alone.
  const bindsByName = isSolaris(elf);
  const needsByIndex = new Map(needs.map((need) => [need.index, need]));
  // An absent library whose symbols the program takes by version is not where its unversioned ones come from.
  const versioned = new Set(needs.filter(({ index }) => index >= OLDEST_VERSION).map(({ file }) => file));
  const canJudgeUnversioned = absent.every((name) => versioned.has(name));
  const isDefined = definitionTest(new Set(given.values()));
  let unchecked = 0;
  for (const { table, index, name, version } of importsOf(program)) {
    const library = version === null ? null : (needsByIndex.get(table.versionIndex(index))?.file ?? null);
    if (isDefined(name, bindsByName ? null : version)) continue;
    if (library === null ? canJudgeUnversioned : libraryFor(library))
      rows.push({ kind: "symbol", name, version, library });
    else unchecked++;
  }

  const notes = unchecked
    ? [`Not checked: ${unchecked} that may come from ${absent.join(", ") || "other libraries"}.`]
    : [];
  const columns = ["kind", "name", "version", "library"].map((name) => ({ name }));
  return new Table(arrayRows(rows), { columns, noun: "unmet need", notes: () => notes });
}
