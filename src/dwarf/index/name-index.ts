import { streamedRows, type Rows } from "../../collections/rows.js";
import { cached } from "../../support/lazy.js";
import { resemblance } from "../../support/suggest.js";
import type { DebugInfo } from "../debug-info.js";
import type { Entry } from "../entry.js";
import { qualifiedName } from "../qualified-names.js";
import type { Unit } from "../unit.js";
import { KeyTable } from "./key-table.js";
import { GROUP_BITS, groupBitsOf, keyOf, type Group } from "./name-keys.js";
import { RunWalk } from "./run-walk.js";
import { unitCountOf, type Run } from "./run.js";
import { Shortcut } from "./shortcut.js";
import { Role } from "./skimmer-abi.js";

const KEYWORDS: Record<number, string> = { [Role.Struct]: "struct ", [Role.Union]: "union ", [Role.Enum]: "enum " };

/** Reading a table takes about as long as scanning this share of the units, so those are tried first. */
const SHARE_BEFORE_TABLE = 1 / 32;
/** Hashing every key takes about as long as this many searches of them all. */
const SEARCHES_BEFORE_HASHING = 50;

function addQualifiedNames(run: Run, bits: number, seenKeys: Set<number>, names: Set<string>): void {
  const { debugInfo } = run.section.file;
  const { keys } = run;
  const nameAt = (index: number): string => debugInfo.salvage("", () => qualifiedName(run.entry(index)) ?? "");
  for (let at = 0; at < keys.length; at++) {
    if ((keys[at] & 3) !== bits || seenKeys.has(keys[at] >> 2)) continue;
    seenKeys.add(keys[at] >> 2);
    names.add(nameAt(at));
  }
}

/** Finds entries by name, at eight bytes each. Units are indexed in order, and only as far as a lookup goes. */
export class NameIndex {
  readonly #debugInfo: DebugInfo;
  /** Each run, by its first unit. A walk that starts again after an interrupt finds the same ones here. */
  readonly #scanned = new Map<Unit, Run | null>();
  readonly #inOrder: Rows<Run> = streamedRows(() => new RunWalk(this.#debugInfo, this.#scanned).all());
  /** Units that were wanted on their own, as a frame's is, and what scans them. */
  readonly #byUnit = new Map<Unit, Run | null>();
  #aside: RunWalk | null = null;
  /** Undefined until the file's own table is first wanted. */
  #shortcut: Shortcut | null | undefined;
  #isComplete = false;
  #searchesWhenComplete = 0;
  #hashed: KeyTable | null = null;
  readonly #names = new Map<Group, Set<string>>();

  constructor(debugInfo: DebugInfo) {
    this.#debugInfo = debugInfo;
  }

  /** How many units have been indexed so far. */
  get unitsIndexed(): number {
    return unitCountOf(this.#scanned) + unitCountOf(this.#byUnit) + unitCountOf(this.#shortcut?.scanned ?? new Map());
  }

  /** The entries that may have the unqualified `name`: only a hash has been compared. */
  *candidates(name: string, group: Group): Iterable<Entry> {
    const key = keyOf(name, GROUP_BITS[group]);
    if (this.#isComplete && ++this.#searchesWhenComplete > SEARCHES_BEFORE_HASHING)
      return yield* (this.#hashed ??= new KeyTable([...this.#runs()])).entriesWithKey(key);
    for (const run of this.#runs()) yield* run.entriesWithKey(key);
  }

  /** The first of those to pass `isMatch`, if the file has a table of names that leads to it; otherwise null. */
  firstByTable(name: string, group: Group, isMatch: (entry: Entry) => boolean): Entry | null {
    const debugInfo = this.#debugInfo;
    if ((group !== "types" && group !== "symbols") || !/^[\w$]+$/.test(name)) return null;
    if (this.#isComplete || this.#shortcut === null) return null;
    if (this.#shortcut === undefined && !debugInfo.salvage(false, () => Shortcut.isOffered(debugInfo)))
      return (this.#shortcut = null);
    const key = keyOf(name, GROUP_BITS[group]);
    let runsLeft = this.#scanned.size;
    let bytesLeft = (debugInfo.sections[0]?.source.size ?? 0) * SHARE_BEFORE_TABLE;
    for (const run of this.#runs()) {
      const entry = run.entriesWithKey(key).find(isMatch);
      if (entry) return entry;
      bytesLeft -= run.names.end - run.names.starts[0];
      if (--runsLeft <= 0 && bytesLeft <= 0) break;
    }
    if (this.#isComplete || !debugInfo.isSound) return null;
    const shortcut = (this.#shortcut ??= debugInfo.salvage(null, () => Shortcut.of(debugInfo)));
    return debugInfo.salvage(null, () => shortcut?.find(name, group, isMatch) ?? null);
  }

  /** The candidates in one unit, which is all that is indexed for it. */
  candidatesIn(unit: Unit, name: string, group: Group): Entry[] {
    const run = (this.#aside ??= new RunWalk(this.#debugInfo, this.#byUnit)).scan(unit, 0);
    return run?.entriesWithKey(keyOf(name, GROUP_BITS[group])) ?? [];
  }

  /** Every entry of a group. */
  *entries(group: Group): Iterable<Entry> {
    for (const run of this.#runs()) {
      const { keys } = run;
      for (let at = 0; at < keys.length; at++) if ((keys[at] & 3) === GROUP_BITS[group]) yield run.entry(at);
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
    const runs = [...this.#runs()];
    for (const run of runs) {
      if (run.names.isC) run.sharedWords(bits, isWanted, add);
      else addQualifiedNames(run, bits, seenKeys, names);
    }
    const others = runs.flatMap((run) => run.otherWords.filter(([role]) => groupBitsOf(role) === bits));
    for (const [role, word] of others.sort((a, b) => a[0] - b[0])) add(role, word);
    names.delete("");
    return names;
  }

  *#runs(): Iterable<Run> {
    // Nothing can be decoded until a compressed section has passed its checksum, so that time goes on scanning.
    const unpacking = this.#debugInfo.sections[0]?.source.unchecked;
    for (let index = 0; unpacking?.isUnpacking && this.#inOrder.has(index);) index++;
    if (!this.#debugInfo.isSound) return;
    for (let index = 0; this.#inOrder.has(index); index++) yield this.#inOrder.get(index);
    this.#isComplete = true;
  }
}
