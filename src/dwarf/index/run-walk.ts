// Goes through a program's units in search order, and scans them in runs.
import { cached } from "../../support/lazy.js";
import { noteProgress } from "../../support/progress.js";
import type { DebugInfo } from "../debug-info.js";
import type { InfoSection } from "../info.js";
import type { Unit } from "../unit.js";
import { NameScanner, type ScanSections } from "./name-scan.js";
import { Run, scanSectionsOf } from "./run.js";
import { ScanHelpers } from "./scan-helpers.js";

/** Helpers take tens of milliseconds to start, so they are for big sections, once a lookup has failed near the start. */
const HELPED_SIZE = 32 * 2 ** 20;
const HELPED_FROM = 2 ** 19;

const endOf = ({ header }: Unit): number => header.start + header.size;

/** One walk, in which no unit is scanned twice. */
export class RunWalk {
  /** How far it has come in each of the program's own sections. */
  readonly reached = new Map<InfoSection, number>();
  readonly #debugInfo: DebugInfo;
  readonly #scanned: Map<Unit, Run | null>;
  readonly #scanner = new NameScanner();
  readonly #sections = new Map<InfoSection, ScanSections>();
  readonly #helpers = new Map<InfoSection, ScanHelpers>();
  /** The units that were scanned out of order, and for each section, where the last of those ends. */
  readonly #taken = new Set<Unit>();
  readonly #takenEnds = new Map<InfoSection, number>();
  #anySplit = false;
  #unitCount = 0;

  /** `scanned` keeps each run by its first unit, and any that are there already are used. */
  constructor(debugInfo: DebugInfo, scanned: Map<Unit, Run | null>) {
    this.#scanned = scanned;
    this.#debugInfo = debugInfo;
  }

  /** Each unit, followed by those it imports: a dwz file also has units of other programs, which must not be found. */
  *all(): Iterable<Run> {
    for (const section of this.#debugInfo.sections) yield* this.part(section, 0, section.source.size, true);
    if (this.#anySplit) for (const unit of this.#debugInfo.split.packedTypes()) yield* this.#outOfOrder([unit]);
  }

  /** The same for the units from `start` up to `end` in one of the program's own sections. */
  *part(section: InfoSection, start: number, end: number, mayBeHelped = false): Iterable<Run> {
    while (start < end) {
      const unit = this.#debugInfo.salvage(null, () => section.unitAt(start));
      if (!unit) return;
      const split = this.#debugInfo.split.unitFor(unit);
      this.#anySplit ||= split !== null;
      // A run must not take in a unit that has been imported already.
      const isAlone = start < (this.#takenEnds.get(section) ?? 0);
      const run = split || this.#taken.has(unit) ? null : this.scan(unit, isAlone ? 0 : end, mayBeHelped && !isAlone);
      start = run?.names.end ?? endOf(unit);
      if (run) yield run;
      this.reached.set(section, start);
      for (const each of split?.file.units() ?? []) yield* this.#outOfOrder([each]);
      if (run?.names.imports.length) yield* this.#outOfOrder(run.importedUnits());
    }
  }

  /** A run that starts with `unit` and has no other that ends after `limit`; null, with a warning, if that is damaged. */
  scan(unit: Unit, limit: number, mayBeHelped = false): Run | null {
    noteProgress("Indexing units of debug info", this.#unitCount, null);
    const { section, header } = unit;
    const scanRun = (): Run => {
      const sections = cached(this.#sections, section, () => scanSectionsOf(section));
      const found = mayBeHelped ? this.#helpersFor(unit)?.take(header.start) : null;
      return new Run(section, found ?? this.#scanner.scan(header, limit, sections, () => unit.language === "c"));
    };
    const run = cached(this.#scanned, unit, () => this.#debugInfo.salvage(null, scanRun));
    this.#unitCount += run?.names.starts.length ?? 0;
    return run;
  }

  /** Scans units from the last backwards, each followed by those it imports. */
  *#outOfOrder(pending: Unit[]): Iterable<Run> {
    for (let unit = pending.pop(); unit; unit = pending.pop()) {
      const { section, header } = unit;
      if (this.#taken.has(unit) || header.start < (this.reached.get(section) ?? 0)) continue;
      this.#taken.add(unit);
      this.#takenEnds.set(section, Math.max(endOf(unit), this.#takenEnds.get(section) ?? 0));
      const run = this.scan(unit, 0);
      if (!run) continue;
      yield run;
      for (const imported of run.importedUnits()) pending.push(imported);
    }
  }

  #helpersFor({ section, header }: Unit): ScanHelpers | null {
    const isWorthwhile = section.source.size > HELPED_SIZE && header.start > HELPED_FROM && !section.inTypes;
    return isWorthwhile ? cached(this.#helpers, section, () => new ScanHelpers(section, header.start)) : null;
  }
}
