// The part of the name index that covers a run of units.
import { Cursor, stringAt } from "../../bytes/cursor.js";
import { partitionPoint } from "../../support/numbers.js";
import { AT } from "../constants.js";
import type { Entry } from "../entry.js";
import type { InfoSection } from "../info.js";
import type { Unit } from "../unit.js";
import { groupBitsOf, keyOf } from "./name-keys.js";
import type { RunNames, ScanSections } from "./name-scan.js";

const NO_BYTES = new Uint8Array(0);

/** What a scan of `section` reads. */
export function scanSectionsOf({ file, source, inTypes }: InfoSection): ScanSections {
  const orEmpty = (name: string): Cursor =>
    file.has(name) ? file.cursor(name) : new Cursor(NO_BYTES, file.littleEndian, `The missing .debug_${name}`);
  return {
    info: source.unchecked ?? source,
    inTypes,
    hasAddresses: file.has("addr"),
    abbreviations: file.cursor("abbrev"),
    strings: orEmpty("str").bytes,
    stringOffsets: orEmpty("str_offsets"),
  };
}

/** How many units have been scanned. Each run is kept by its first unit, and null stands for a damaged one. */
export function unitCountOf(scanned: ReadonlyMap<Unit, Run | null>): number {
  let count = 0;
  for (const run of scanned.values()) count += run?.names.starts.length ?? 1;
  return count;
}

/** The names in some units that follow each other in a section. */
export class Run {
  /** Whether the names that the scan could not reach have been looked up, which takes decoding their entries. */
  #isComplete = false;

  constructor(
    readonly section: InfoSection,
    readonly names: RunNames,
  ) {}

  /** A key for each entry, some of which are the same. */
  get keys(): Int32Array {
    if (!this.#isComplete) this.#complete();
    return this.names.keys;
  }

  /** The entry whose key is at `index`. */
  entry(index: number): Entry {
    return this.#entryAt(this.names.offsets[index]);
  }

  entriesWithKey(key: number): Entry[] {
    const { keys } = this;
    const entries: Entry[] = [];
    for (let at = keys.indexOf(key); at >= 0; at = keys.indexOf(key, at + 1)) entries.push(this.entry(at));
    return entries;
  }

  /** The units that these import. */
  importedUnits(): Unit[] {
    const { debugInfo } = this.section.file;
    return this.names.imports.flatMap(
      (offset) => debugInfo.salvage(null, () => this.#entryAt(offset).reference(AT.import))?.unit ?? [],
    );
  }

  /** Calls `add` for each word of C in `.debug_str` that is in a group and passes `isWanted`, unless an earlier run has. */
  sharedWords(
    groupBits: number,
    isWanted: (strings: Uint8Array, offset: number) => boolean,
    add: (role: number, name: string) => void,
  ): void {
    const words = this.names.sharedWords;
    if (words.length === 0 || !this.section.file.has("str")) return;
    const strings = this.section.file.cursor("str").bytes;
    for (let at = 0; at < words.length; at += 2) {
      const offset = words[at + 1];
      if (groupBitsOf(words[at]) === groupBits && isWanted(strings, offset)) add(words[at], stringAt(strings, offset));
    }
  }

  /** The words of C that are stored anywhere else. */
  get otherWords(): readonly (readonly [role: number, name: string])[] {
    if (!this.#isComplete) this.#complete();
    return this.names.otherWords;
  }

  #entryAt(offset: number): Entry {
    const { starts } = this.names;
    const place = starts[0] + offset;
    const start = starts[partitionPoint(starts.length, (index) => starts[index] <= place) - 1];
    return this.section.unitAt(start).entry(place - start);
  }

  #complete(): void {
    const { unnamed, keys, isC, otherWords } = this.names;
    for (let at = 0; at < unnamed.length; at += 2) {
      const [role, index] = [unnamed[at], unnamed[at + 1]];
      const name = this.section.file.debugInfo.salvage(null, () => this.entry(index).name);
      if (name === null) continue;
      keys[index] = keyOf(name, groupBitsOf(role));
      if (isC) otherWords.push([role, name]);
    }
    this.#isComplete = true;
  }
}
