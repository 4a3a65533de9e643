import { stringAt } from "../../bytes/cursor.js";
import { AT } from "../constants.js";
import type { DebugInfo } from "../debug-info.js";
import type { Entry } from "../entry.js";
import { GROUP_BITS, groupBitsOf, keyOf, ROLE, type Group } from "./name-keys.js";
import type { UnitNames } from "./name-scan.js";
import { ScanHelpers } from "./scan-helpers.js";
import { scanUnit } from "./unit-scanner.js";
import type { InfoSection } from "../info.js";
import { qualifiedName } from "../qualified-names.js";
import { streamedRows, type Rows } from "../../collections/rows.js";
import { cached } from "../../support/lazy.js";
import { noteProgress } from "../../support/progress.js";
import { resemblance } from "../../support/suggest.js";
import type { Unit } from "../unit.js";

const KEYWORDS: Record<number, string> = { [ROLE.struct]: "struct ", [ROLE.union]: "union ", [ROLE.enum]: "enum " };

const NO_STRINGS = new Uint8Array(0);
/** Helpers take tens of milliseconds to start, so they are for big sections, once a lookup has failed near the start. */
const HELPED_SIZE = 32 * 2 ** 20;
const HELPED_FROM = 2 ** 19;

interface Indexed extends Pick<UnitNames, "keys" | "offsets" | "imports" | "sharedWords"> {
  readonly unit: Unit;
  readonly isC: boolean;
}

function entriesWithKey({ unit, keys, offsets }: Indexed, key: number): Entry[] {
  const entries: Entry[] = [];
  for (let at = keys.indexOf(key); at >= 0; at = keys.indexOf(key, at + 1)) entries.push(unit.entry(offsets[at]));
  return entries;
}

function addQualifiedNames(
  { unit, keys, offsets }: Indexed,
  bits: number,
  seenKeys: Set<number>,
  names: Set<string>,
): void {
  keys.forEach((key, at) => {
    if ((key & 3) !== bits || seenKeys.has(key)) return;
    seenKeys.add(key);
    names.add(qualifiedName(unit.entry(offsets[at])) ?? "");
  });
}

/** Finds entries by name, at eight bytes each. Units are indexed in order, and only as far as a lookup goes. */
export class NameIndex {
  readonly #debugInfo: DebugInfo;
  readonly #indexed: Rows<Indexed> = streamedRows(() => this.#indexAll());
  readonly #byUnit = new Map<Unit, Indexed | null>();
  readonly #otherWords: Set<string>[] = Object.values(ROLE).map(() => new Set());
  readonly #helpers = new Map<InfoSection, ScanHelpers>();
  #nextInOrder: Unit | null = null;
  readonly #names = new Map<Group, Set<string>>();

  constructor(debugInfo: DebugInfo) {
    this.#debugInfo = debugInfo;
  }

  /** How many units have been indexed so far. */
  get unitsIndexed(): number {
    return this.#byUnit.size;
  }

  /** The entries that may have the unqualified `name`: only a hash has been compared. */
  *candidates(name: string, group: Group): Iterable<Entry> {
    const key = keyOf(name, GROUP_BITS[group]);
    for (const indexed of this.#units()) yield* entriesWithKey(indexed, key);
  }

  /** The same, in one unit, which is all that is indexed for it. */
  candidatesIn(unit: Unit, name: string, group: Group): Entry[] {
    const indexed = this.#indexOf(unit);
    return indexed ? entriesWithKey(indexed, keyOf(name, GROUP_BITS[group])) : [];
  }

  /** Every entry of a group. */
  *entries(group: Group): Iterable<Entry> {
    for (const { unit, keys, offsets } of this.#units()) {
      for (let at = 0; at < keys.length; at++) if ((keys[at] & 3) === GROUP_BITS[group]) yield unit.entry(offsets[at]);
    }
  }

  /**
   * The names in a group, for suggestions and completion. Of those that differ only in scope or arguments, one is given.
   * Given `like`, most that could not be a misspelling of it are left out without being decoded.
   */
  names(group: Group, like?: string): ReadonlySet<string> {
    if (like !== undefined && !this.#names.has(group)) return this.#gatherNames(group, resemblance(like));
    return cached(this.#names, group, () => this.#gatherNames(group, () => true));
  }

  #gatherNames(group: Group, isWanted: (strings: Uint8Array, offset: number) => boolean): Set<string> {
    const names = new Set<string>();
    const bits = GROUP_BITS[group];
    const add = (role: number, name: string): unknown => names.add((KEYWORDS[role] ?? "") + name);
    const seenKeys = new Set<number>();
    for (const indexed of this.#units()) {
      const { unit, isC, sharedWords } = indexed;
      if (!isC) this.#debugInfo.salvage(undefined, () => addQualifiedNames(indexed, bits, seenKeys, names));
      if (!isC || sharedWords.length === 0 || !unit.file.has("str")) continue;
      const strings = unit.file.cursor("str").bytes;
      for (let at = 0; at < sharedWords.length; at += 2) {
        const offset = sharedWords[at + 1];
        if (groupBitsOf(sharedWords[at]) === bits && isWanted(strings, offset))
          add(sharedWords[at], stringAt(strings, offset));
      }
    }
    this.#otherWords.forEach((words, role) => groupBitsOf(role) === bits && words.forEach((word) => add(role, word)));
    names.delete("");
    return names;
  }

  *#units(): Iterable<Indexed> {
    for (let index = 0; this.#indexed.has(index); index++) yield this.#indexed.get(index);
  }

  /** Each unit, followed by those it imports: a dwz file also has units of other programs, which must not be found. */
  *#indexAll(): Iterable<Indexed> {
    const debugInfo = this.#debugInfo;
    const seen = new Set<Unit>();
    for (const first of debugInfo.units()) {
      this.#nextInOrder = first;
      for (const pending = [first]; pending.length > 0;) {
        const unit = pending.pop()!;
        if (seen.has(unit)) continue;
        seen.add(unit);
        const indexed = this.#indexOf(unit);
        if (!indexed) continue;
        yield indexed;
        for (const offset of indexed.imports) {
          const imported = debugInfo.salvage(null, () => unit.entry(offset).reference(AT.import));
          if (imported) pending.push(imported.unit);
        }
      }
    }
  }

  #indexOf(unit: Unit): Indexed | null {
    return cached(this.#byUnit, unit, () => this.#debugInfo.salvage(null, () => this.#index(unit)));
  }

  #index(unit: Unit): Indexed {
    noteProgress("Indexing units of debug info", this.#byUnit.size, null);
    const {
      isC: stated,
      unnamed,
      otherWords,
      ...names
    } = this.#helpersFor(unit)?.take(unit.header.start) ?? this.#scan(unit);
    const isC = stated ?? unit.language === "c";
    if (isC) for (const [role, word] of otherWords) this.#otherWords[role].add(word);
    for (let at = 0; at < unnamed.length; at += 2) {
      const [role, index] = [unnamed[at], unnamed[at + 1]];
      const name = this.#debugInfo.salvage(null, () => unit.entry(names.offsets[index]).name);
      if (name === null) continue;
      names.keys[index] = keyOf(name, groupBitsOf(role));
      if (isC) this.#otherWords[role].add(name);
    }
    return { unit, isC, ...names };
  }

  /** Only a search in order is worth helping; a frame's own unit, or an imported one, may be anywhere. */
  #helpersFor(unit: Unit): ScanHelpers | null {
    const { section, header } = unit;
    const isWorthwhile = unit === this.#nextInOrder && section.source.size > HELPED_SIZE && header.start > HELPED_FROM;
    return isWorthwhile && !section.inTypes ? cached(this.#helpers, section, () => new ScanHelpers(section)) : null;
  }

  #scan(unit: Unit): UnitNames {
    const { file } = unit;
    const strings = file.has("str") ? file.cursor("str").bytes : NO_STRINGS;
    const sections = {
      info: unit.section.source,
      abbreviations: file.cursor("abbrev"),
      strings,
      offsets: () => file.cursor("str_offsets"),
    };
    return scanUnit(unit.header, sections, () => unit.language === "c");
  }
}
