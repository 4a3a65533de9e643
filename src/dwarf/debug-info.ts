import type { Language } from "../ctypes/types.js";
import type { SourceLocation } from "../ctypes/namespace.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { hex } from "../support/numbers.js";
import { visible } from "../support/text.js";
import { AddressRanges, type UnitExtent } from "./aranges.js";
import { SharedLanguages } from "./shared-languages.js";
import { AT, LANGUAGES, TAG } from "./constants.js";
import type { MainContainer } from "./container.js";
import type { Entry } from "./entry.js";
import { ExtentMap } from "./extent-map.js";
import { DwarfFile } from "./file.js";
import { FunctionMap, functionsOf } from "./functions.js";
import type { InfoSection } from "./info.js";
import type { LineStart } from "./line.js";
import { NameIndex } from "./index/name-index.js";
import { extentsOf } from "./ranges.js";
import { SplitUnits } from "./split.js";
import type { Unit } from "./unit.js";

const MOST_WARNINGS = 100;
const LOADED_UNIT_BYTES = 32 * 2 ** 20;
/** A unit's tables cost about this much however small it is. */
const UNIT_OVERHEAD = 32 * 1024;

/** All the DWARF of one module, wherever its parts are. Making one reads nothing, and addresses have no load bias. */
export class DebugInfo {
  readonly names: NameIndex = new NameIndex(this);
  readonly sharedLanguages: SharedLanguages = new SharedLanguages(this);
  readonly #main: DwarfFile;
  readonly split: SplitUnits = new SplitUnits(this);
  readonly #warnings = new Set<string>();
  readonly #loadedUnits = new Set<Unit>();
  #loadedBytes = 0;
  readonly #functions = new WeakMap<Unit, FunctionMap>();
  readonly #supplementary = lazy(() =>
    attempt(
      () => new DwarfFile(this, this.container.supplementary()),
      (error) => error,
    ),
  );
  readonly #statedMap = lazy(() => {
    const holdsCode = ({ start, end }: UnitExtent): boolean => this.container.holdsCode(start, end);
    return this.salvage(null, () =>
      this.#main.has("aranges") ? new AddressRanges(this.#main.cursor("aranges"), holdsCode) : null,
    );
  });
  readonly #derivedMap = lazy(() => new ExtentMap(this.#deriveExtents()));
  readonly #mainLanguage = lazy((): Language => {
    const languages = [...this.#main.units()].map((unit) =>
      LANGUAGES.get(this.salvage(0, () => unit.root.number(AT.language)) ?? 0),
    );
    return languages.find((language) => language && language !== "c") ?? "c";
  });

  constructor(readonly container: MainContainer) {
    this.#main = new DwarfFile(this, container);
  }

  /** What was missing or damaged in the parts read so far. */
  get warnings(): string[] {
    return [...this.#warnings];
  }

  /** The language of units that name none: C, unless some unit has another. */
  get mainLanguage(): Language {
    return this.#mainLanguage();
  }

  /** The file of entries shared by dwz. Throws if it is missing. */
  get supplementary(): DwarfFile {
    const file = this.#supplementary();
    if (file instanceof SeicentoError) throw new SeicentoError(file.message);
    return file;
  }

  /** The program's own sections of units; none if they cannot be read. Some may not have been checked yet. */
  get sections(): readonly InfoSection[] {
    return this.salvage(null, () => this.#main.info) ? this.#main.infoSections : [];
  }

  /** Whether those sections are sound, as far as a checksum can tell. If not, there is a warning. */
  get isSound(): boolean {
    return this.sections.every(({ source }) => {
      if (!source.unchecked) return true;
      const damage = attempt(
        () => void source.read(0, 0),
        ({ message }) => message,
      );
      if (damage === undefined) return true;
      // What was said of bytes that then failed their checksum would only mislead.
      if (!this.#warnings.has(damage)) this.#warnings.clear();
      this.#warnings.add(damage);
      return false;
    });
  }

  /** The program's units, with each skeleton replaced by the contents of its split file. */
  *units(): Iterable<Unit> {
    let anySplit = false;
    for (const unit of this.#mainUnits()) {
      const split = this.split.unitFor(unit);
      anySplit ||= split !== null;
      yield* split ? split.file.units() : [unit];
    }
    if (anySplit) yield* this.split.packedTypes();
  }

  /** The type in the type unit with this signature. */
  typeWithSignature(signature: bigint, from: DwarfFile): Entry {
    const unit = from.typeUnit(signature) ?? this.split.packedType(signature) ?? this.#main.typeUnit(signature);
    if (!unit)
      throw new SeicentoError(`${visible(this.container.name)} has no type unit with the signature ${hex(signature)}`);
    return unit.entry(unit.header.type!.offset);
  }

  /** The source line of the code at `address`. */
  sourceAt(address: bigint): SourceLocation | null {
    return this.#firstAt(address, (unit) => unit.lines?.sourceAt(address));
  }

  /** The function whose code holds `address`, leaving inlined ones aside. */
  functionAt(address: bigint): Entry | null {
    return this.#firstAt(address, (skeleton) => {
      const unit = this.split.unitFor(skeleton) ?? skeleton;
      return cached(this.#functions, unit, () => new FunctionMap(unit)).at(address);
    });
  }

  /** Where each run of statements starts in the files whose paths pass `isWanted`. */
  *lineStarts(isWanted: (path: string) => boolean): Iterable<LineStart> {
    for (const unit of this.#mainUnits()) {
      yield* this.salvage([], () => {
        const header = unit.header.type || unit.root.tag === TAG.partial_unit ? null : unit.lineHeader;
        const files = Array.from({ length: header?.fileCount ?? 0 }, (_, index) => index).filter((index) =>
          isWanted(header!.path(index) ?? ""),
        );
        return files.length ? unit.lines!.starts(new Set(files)) : [];
      });
    }
  }

  /** Runs `read`; if it meets damage or a missing file, warns and gives `fallback`. */
  salvage<T, F>(fallback: F, read: () => T): T | F {
    return attempt(read, (error) => {
      if (this.#warnings.size < MOST_WARNINGS) this.#warnings.add(error.message);
      return fallback;
    });
  }

  /** Notes that `unit` is about to be loaded, and unloads the oldest to keep within the budget. */
  makeRoomFor(unit: Unit): void {
    for (const oldest of this.#loadedUnits) {
      // A few stay whatever their size, since huge units that refer to each other would take turns to be read.
      if (this.#loadedBytes <= LOADED_UNIT_BYTES || this.#loadedUnits.size < 4) break;
      oldest.unload();
      this.#loadedUnits.delete(oldest);
      this.#loadedBytes -= oldest.header.size + UNIT_OVERHEAD;
    }
    this.#loadedUnits.add(unit);
    this.#loadedBytes += unit.header.size + UNIT_OVERHEAD;
  }

  #mainUnits(): Iterable<Unit> {
    return this.sections.length > 0 && this.isSound ? this.#main.units() : [];
  }

  /** Asks each unit with code at `address`. `.debug_aranges` may be missing or partial, so the units' own ranges come next. */
  #firstAt<T>(address: bigint, ask: (unit: Unit) => T | null | undefined): T | null {
    for (const map of [this.#statedMap, this.#derivedMap]) {
      const extents = map()?.at(address) ?? [];
      for (const { unitStart } of extents) {
        const answer = this.salvage(null, () => ask(this.#main.info.unitAt(unitStart)));
        if (answer) return answer;
      }
      if (extents.length > 0) break;
    }
    return null;
  }

  #deriveExtents(): UnitExtent[] {
    const stated = new Set(
      this.#statedMap()
        ?.all()
        .map(({ unitStart }) => unitStart),
    );
    const unstated = [...this.#mainUnits()].filter(({ header }) => !header.type && !stated.has(header.start));
    return unstated.flatMap((unit) =>
      this.salvage([], () => {
        const { root } = unit;
        const saysNothing = root.tag === TAG.compile_unit && !root.has(AT.ranges) && !root.has(AT.high_pc);
        return (saysNothing ? functionsOf(unit) : extentsOf(root)).map(({ start, end }) => ({
          start,
          end,
          unitStart: unit.header.start,
        }));
      }),
    );
  }
}
