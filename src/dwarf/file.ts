// One file's DWARF sections, each read when it is first needed.
import { Cursor, stringAt } from "../bytes/cursor.js";
import type { ByteSource } from "../bytes/source.js";
import { SeicentoError } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { hex } from "../support/numbers.js";
import { visible } from "../support/text.js";
import type { Container } from "./container.js";
import type { DebugInfo } from "./debug-info.js";
import { InfoSection } from "./info.js";
import type { Unit } from "./unit.js";

/** Whole sections, by source, so that the units of a `.dwp` share one copy of its strings. */
const wholeSections = new WeakMap<ByteSource, Cursor>();

/** One set of DWARF sections: a module's own, its dwz file's, a `.dwo`'s, or one unit's share of a `.dwp`. */
export class DwarfFile {
  readonly littleEndian: boolean;
  readonly #container: Container;
  readonly #sources = new Map<string, ByteSource | null>();
  readonly #infoSections = lazy(() =>
    ["info", "types"].flatMap((name) =>
      this.#all(name).map((source) => new InfoSection(this, source, name === "types")),
    ),
  );
  readonly #typeUnits = lazy(() => new Map([...this.units()].map((unit) => [unit.header.type?.signature, unit])));

  constructor(
    readonly debugInfo: DebugInfo,
    container: Container,
    readonly isSplit = false,
  ) {
    this.#container = container;
    this.littleEndian = container.littleEndian;
  }

  /** The section that offsets from other sections refer to. In an object, those before it each hold a type unit. */
  get info(): InfoSection {
    const section = this.#infoSections().findLast(({ inTypes }) => !inTypes);
    if (!section) throw this.#missing("info");
    return section;
  }

  /** Each `.debug_info`, and then each `.debug_types`. */
  get infoSections(): readonly InfoSection[] {
    return this.#infoSections();
  }

  *units(): Iterable<Unit> {
    for (const section of this.#infoSections()) yield* section.units();
  }

  typeUnit(signature: bigint): Unit | undefined {
    return this.#typeUnits().get(signature);
  }

  has(name: string): boolean {
    return this.#find(name) !== null;
  }

  /** The section `.debug_NAME`. Throws if there is none. */
  source(name: string): ByteSource {
    const source = this.#find(name);
    if (!source) throw this.#missing(name);
    return source;
  }

  /** A cursor at `offset` in `.debug_NAME`, all of which is read the first time. */
  cursor(name: string, offset = 0): Cursor {
    return this.#whole(name).at(offset);
  }

  /** The string at `offset` in `.debug_str` or `.debug_line_str`. */
  string(name: "str" | "line_str", offset: number): string {
    const { bytes, what } = this.#whole(name);
    if (offset >= bytes.length) throw new SeicentoError(`${what} has no string at ${hex(offset)}; it is damaged`);
    return stringAt(bytes, offset);
  }

  #whole(name: string): Cursor {
    const source = this.source(name);
    return cached(wholeSections, source, () => new Cursor(source.read(0, source.size), this.littleEndian, source.name));
  }

  #find(name: string): ByteSource | null {
    return cached(this.#sources, name, () => this.#all(name)[0] ?? null);
  }

  #all(name: string): ByteSource[] {
    return this.#container.sections(`.debug_${name}${this.isSplit ? ".dwo" : ""}`);
  }

  #missing(name: string): SeicentoError {
    return new SeicentoError(`${visible(this.#container.name)} has no .debug_${name}, which its debug info refers to`);
  }
}
