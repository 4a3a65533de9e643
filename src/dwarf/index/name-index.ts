import { streamedRows, type Rows } from "../../collections/rows.js";
import { cached } from "../../support/lazy.js";
import { resemblance } from "../../support/suggest.js";
import type { DebugInfo } from "../debug-info.js";
import type { Entry } from "../entry.js";
import { qualifiedName } from "../qualified-names.js";
import type { Unit } from "../unit.js";
import { GROUP_BITS, groupBitsOf, keyOf, type Group } from "./name-keys.js";
import { RunWalk } from "./run-walk.js";
import type { Run } from "./run.js";
import { Role } from "./skimmer-abi.js";

const KEYWORDS: Record<number, string> = { [Role.Struct]: "struct ", [Role.Union]: "union ", [Role.Enum]: "enum " };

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
  readonly #names = new Map<Group, Set<string>>();

  constructor(debugInfo: DebugInfo) {
    this.#debugInfo = debugInfo;
  }

  /** How many units have been indexed so far. */
  get unitsIndexed(): number {
    const runs = [...this.#scanned.values(), ...this.#byUnit.values()];
    return runs.reduce((count, run) => count + (run?.names.starts.length ?? 1), 0);
  }

  /** The entries that may have the unqualified `name`: only a hash has been compared. */
  *candidates(name: string, group: Group): Iterable<Entry> {
    const key = keyOf(name, GROUP_BITS[group]);
    for (const run of this.#runs()) yield* run.entriesWithKey(key);
  }

  /** The same, in one unit, which is all that is indexed for it. */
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
  }
}
