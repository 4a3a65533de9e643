// Uses `.debug_names` or `.gdb_index` to reach the first entry with a name without scanning the units before it.
//
// No maker's table is complete, so a table never gives an answer, and never shows that a name is missing. It only lets
// the scan pass over units: those that it covers, and that come before the first that it lists with the name.
import { Buffer } from "node:buffer";
import { partitionPoint } from "../../support/numbers.js";
import { AT, TAG } from "../constants.js";
import type { DebugInfo } from "../debug-info.js";
import { DebugNames } from "../debug-names.js";
import type { Entry } from "../entry.js";
import { GdbIndex } from "../gdb-index.js";
import type { InfoSection } from "../info.js";
import { endingsIn, type ListedKind, type NameTable } from "../name-table.js";
import { readUnitEnd } from "../unit-header.js";
import type { Unit } from "../unit.js";
import { GROUP_BITS, keyOf } from "./name-keys.js";
import { RunWalk } from "./run-walk.js";
import { unitCountOf, type Run } from "./run.js";

/** Each copy of a string costs a search of `.debug_str_offsets`. */
const MOST_COPIES = 16;
const LISTED_TYPES = new Set<number>([
  TAG.structure_type,
  TAG.class_type,
  TAG.union_type,
  TAG.enumeration_type,
  TAG.typedef,
]);

/** Whether every maker lists entries like this one, so that none was passed over on the way to it. */
function isOfListedKind(entry: Entry, kind: ListedKind): boolean {
  const { language } = entry.unit;
  if (language !== "c" && language !== "c++" && language !== "rust") return false;
  // With link-time optimisation, a variable is listed where it is declared, and placed by an entry in an earlier unit.
  if (kind === "symbols") return entry.tag === TAG.subprogram || entry.has(AT.location) || entry.has(AT.const_value);
  const scope = entry.origin.parent;
  return LISTED_TYPES.has(entry.tag) && (scope?.tag === TAG.namespace || entry.origin.unit.root.is(scope));
}

/** Whether a unit reaches its names through the program's own `.debug_str_offsets`, as clang's do from version 5. */
function usesStringOffsets(unit: Unit): boolean {
  return !unit.file.isSplit && unit.root.has(AT.str_offsets_base);
}

/** A table, and the units that have been scanned because of it. */
export class Shortcut {
  readonly scanned = new Map<Unit, Run | null>();
  readonly #section: InfoSection;
  readonly #table: NameTable;

  private constructor(section: InfoSection, table: NameTable) {
    this.#section = section;
    this.#table = table;
  }

  /** Whether the file has a table. Nothing is read. */
  static isOffered({ container }: DebugInfo): boolean {
    return [".debug_names", ".gdb_index"].some((name) => container.sections(name).length > 0);
  }

  /** Null if the file has no table that is of use. Throws if it is damaged. */
  static of(debugInfo: DebugInfo): Shortcut | null {
    const { container } = debugInfo;
    const [section, ...others] = debugInfo.sections;
    if (!section || section.inTypes || others.some(({ inTypes }) => !inTypes)) return null;
    // gdb lists what dwz has shared with whichever unit it happened to read first.
    const hasSharedFile = [".gnu_debugaltlink", ".debug_sup"].some((name) => container.sections(name).length > 0);
    if (hasSharedFile || section.unitAt(0).root.tag === TAG.partial_unit) return null;
    const [gdbIndex] = container.sections(".gdb_index");
    const table = (gdbIndex && GdbIndex.read(gdbIndex)) ?? (section.file.has("names") ? new DebugNames(section) : null);
    return table && new Shortcut(section, table);
  }

  /** The entry that a scan of every unit would first find to pass `isMatch`; null if that cannot be told this way. */
  find(identifier: string, kind: ListedKind, isMatch: (entry: Entry) => boolean): Entry | null {
    // After this much, it would have been cheaper to scan everything once.
    if (unitCountOf(this.scanned) > this.#table.unitCount) return null;
    const listed = this.#table.unitsWith(identifier)?.sort((a, b) => a - b);
    if (!listed?.length) return null;
    const key = keyOf(identifier, GROUP_BITS[kind]);
    const walk = new RunWalk(this.#section.file.debugInfo, this.scanned);
    for (const [start, end] of this.#partsToScan(identifier, kind, listed[0], listed.at(-1)!)) {
      for (const run of walk.part(this.#section, start, end)) {
        // An imported unit is searched straight after its importer, which may be one that was passed over.
        if (run.names.imports.length > 0) return null;
        const entry = run.entriesWithKey(key).find(isMatch);
        if (entry) return this.#canBeTrusted(entry, kind) ? entry : null;
      }
    }
    return null;
  }

  #canBeTrusted(entry: Entry, kind: ListedKind): boolean {
    return isOfListedKind(entry, kind) && (!this.#table.mayOmit(kind, entry.unit) || usesStringOffsets(entry.unit));
  }

  /** The units that the table does not cover, and then all from the first that may have the name to the last listed. */
  #partsToScan(identifier: string, kind: ListedKind, first: number, last: number): [start: number, end: number][] {
    const { source, file } = this.#section;
    const endOf = (start: number): number => readUnitEnd(source, start, file.littleEndian);
    const parts: [number, number][] = [];
    const covered: number[] = [];
    let start = 0;
    while (start < first) {
      const coveredEnd = this.#table.coveredTo(start, kind);
      const end = coveredEnd ?? endOf(start);
      if (coveredEnd !== null) covered.push(start);
      else if (parts.at(-1)?.[1] === start) parts.at(-1)![1] = end;
      else parts.push([start, end]);
      start = end;
    }
    // A table that does not agree with the units was made for others.
    if (start !== first) return [];
    const from = this.#firstMention(identifier, covered) ?? first;
    return [...parts.filter(([partStart]) => partStart < from), [from, Math.min(endOf(last), source.size)]];
  }

  /**
   * The first of these units that may refer to the identifier through `.debug_str_offsets`, whatever the table says.
   * That section has a part for each unit, in their order.
   */
  #firstMention(identifier: string, starts: readonly number[]): number | null {
    const { file } = this.#section;
    if (starts.length === 0 || !file.has("str_offsets") || !file.has("str")) return null;
    const strings = file.cursor("str").bytes;
    const endings = endingsIn(strings, identifier);
    // A linker stores a string as the end of another only if it keeps no whole copy.
    const whole = endings?.filter((at) => !strings[at - 1]);
    const copies = whole?.length ? whole : endings;
    if (!copies || copies.length > MOST_COPIES) return starts[0];
    const { bytes, littleEndian } = file.cursor("str_offsets");
    const offsets = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const word = new DataView(new ArrayBuffer(4));
    let mention = Infinity;
    for (const copy of copies) {
      word.setUint32(0, copy, littleEndian);
      const at = offsets.indexOf(new Uint8Array(word.buffer));
      if (at >= 0) mention = Math.min(mention, at);
    }
    if (mention === Infinity) return null;
    // A unit that has no part is taken to come later, which can only make the scan start sooner.
    const baseOf = (index: number): number =>
      this.#section.unitAt(starts[index]).root.number(AT.str_offsets_base) ?? Infinity;
    return starts[Math.max(0, partitionPoint(starts.length, (index) => baseOf(index) <= mention) - 1)];
  }
}
