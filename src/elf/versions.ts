import type { Cursor } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import { DT, SHT } from "./constants.js";
import type { ElfReader } from "./reader.js";
import { contentsOf } from "./sections.js";
import type { StringTable } from "./string-table.js";

/** Version indexes have 15 bits, so a longer list is made of overlapping entries. */
const MOST_ENTRIES = 2 ** 17;

/** A symbol version that the file defines (`Elf_Verdef`) or needs from another (`Elf_Vernaux`). */
export interface Version {
  readonly index: number;
  readonly name: string;
  readonly flags: number;
  /** The library that must supply it; null for one defined here. */
  readonly file: string | null;
  /** The versions that a definition follows on from. */
  readonly parents: readonly string[];
}

/** Visits a list whose entries each give the distance to the next, at `linkAt`. */
type Walk = (first: Cursor, linkAt: number) => Iterable<Cursor>;

function boundedWalk(): Walk {
  let visited = 0;
  return function* (first, linkAt) {
    for (let at = first.position, step = -1; step !== 0; at += step) {
      if (++visited > MOST_ENTRIES) throw new SeicentoError(`${first.what} is damaged: its list does not end`);
      yield first.at(at);
      step = first.at(at + linkAt).u32();
    }
  };
}

function* definitions(table: Cursor, strings: StringTable, walk: Walk): Iterable<Version> {
  for (const entry of walk(table, 16)) {
    const start = entry.skip(2); // vd_version
    const [flags, index] = [entry.u16(), entry.u16()];
    const names = walk(entry.at(start + entry.at(start + 12).u32()), 4);
    const [name, ...parents] = Array.from(names, (aux) => strings.at(aux.u32()));
    yield { index, name, flags, file: null, parents };
  }
}

function* needs(table: Cursor, strings: StringTable, walk: Walk): Iterable<Version> {
  for (const entry of walk(table, 12)) {
    const start = entry.skip(4); // vn_version, vn_cnt
    const file = strings.at(entry.u32());
    for (const aux of walk(entry.at(start + entry.u32()), 12)) {
      aux.skip(4); // vna_hash
      yield { flags: aux.u16(), index: aux.u16(), name: strings.at(aux.u32()), file, parents: [] };
    }
  }
}

/** The versions that the file defines, then those that it needs. */
export function readVersions(elf: ElfReader): Version[] {
  const versions: Version[] = [];
  const collect = (sectionType: number, tag: number, what: string, parse: typeof needs): void => {
    const section = elf.sectionOfType(sectionType);
    const extent = section ?? elf.dynamic.table(tag);
    if (!extent?.size) return;
    const strings = section
      ? elf.strings(contentsOf(elf.sections[section.link]), "the version names")
      : elf.dynamic.strings();
    elf.salvage(undefined, () => {
      for (const version of parse(elf.cursor(extent, what), strings, boundedWalk())) versions.push(version);
    });
  };
  collect(SHT.VERDEF, DT.VERDEF, "The table of version definitions", definitions);
  collect(SHT.VERNEED, DT.VERNEED, "The table of needed versions", needs);
  return versions;
}
