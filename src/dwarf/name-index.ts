import { AT } from "./constants.js";
import type { DebugInfo } from "./debug-info.js";
import type { Entry } from "./entry.js";
import { GROUP_BITS, groupBitsOf, keyOf, ROLE, type Group } from "./name-keys.js";
import { scanNames, type UnitNames } from "./name-scan.js";
import { qualifiedName } from "./qualified-names.js";
import { streamedRows, type Rows } from "../collections/rows.js";
import { cached } from "../support/lazy.js";
import { noteProgress } from "../support/progress.js";
import type { Unit } from "./unit.js";

const KEYWORDS: Record<number, string> = { [ROLE.struct]: "struct ", [ROLE.union]: "union ", [ROLE.enum]: "enum " };

type Indexed = { readonly unit: Unit } & Omit<UnitNames, "otherWords">;

function entriesWithKey({ unit, keys, offsets }: Indexed, key: number): Entry[] {
  const entries: Entry[] = [];
  for (let at = keys.indexOf(key); at >= 0; at = keys.indexOf(key, at + 1)) entries.push(unit.entry(offsets[at]));
  return entries;
}

/** Finds entries by name, at eight bytes each. Units are indexed in order, and only as far as a lookup goes. */
export class NameIndex {
  readonly #debugInfo: DebugInfo;
  readonly #indexed: Rows<Indexed> = streamedRows(() => this.#indexAll());
  readonly #byUnit = new Map<Unit, Indexed | null>();
  readonly #otherWords: Set<string>[] = Object.values(ROLE).map(() => new Set());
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

  /** The names in a group, for suggestions and completion. Of those that differ only in scope or arguments, one is given. */
  names(group: Group): ReadonlySet<string> {
    return cached(this.#names, group, () => {
      const names = new Set<string>();
      const seenKeys = new Set<number>();
      const bits = GROUP_BITS[group];
      const add = (role: number, name: string): unknown => names.add((KEYWORDS[role] ?? "") + name);
      for (const { unit, keys, offsets, sharedWords } of this.#units()) {
        this.#debugInfo.salvage(undefined, () => {
          if (unit.language === "c") {
            for (let at = 0; at < sharedWords.length; at += 2) {
              if (groupBitsOf(sharedWords[at]) === bits)
                add(sharedWords[at], unit.file.string("str", sharedWords[at + 1]));
            }
            return;
          }
          keys.forEach((key, at) => {
            if ((key & 3) !== bits || seenKeys.has(key)) return;
            seenKeys.add(key);
            names.add(qualifiedName(unit.entry(offsets[at])) ?? "");
          });
        });
      }
      this.#otherWords.forEach((words, role) => groupBitsOf(role) === bits && words.forEach((word) => add(role, word)));
      names.delete("");
      return names;
    });
  }

  *#units(): Iterable<Indexed> {
    for (let index = 0; this.#indexed.has(index); index++) yield this.#indexed.get(index);
  }

  /** Each unit, followed by those it imports: a dwz file also has units of other programs, which must not be found. */
  *#indexAll(): Iterable<Indexed> {
    const debugInfo = this.#debugInfo;
    const seen = new Set<Unit>();
    for (const first of debugInfo.units()) {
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
    const { otherWords, ...names } = scanNames(unit);
    if (unit.language === "c") for (const [role, word] of otherWords) this.#otherWords[role].add(word);
    return { unit, ...names };
  }
}
