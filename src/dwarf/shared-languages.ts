import type { Language } from "../ctypes/types.js";
import { cached, lazy } from "../support/lazy.js";
import { AT, TAG } from "./constants.js";
import type { Dialect } from "./dialects.js";
import type { Unit } from "./unit.js";

/** The program's units, and a way past damage in them. */
interface Program {
  units(): Iterable<Unit>;
  salvage<T>(fallback: T, action: () => T): T;
}

/** dwz puts a unit's imports before its other entries. */
function importsOf(unit: Unit): Unit[] {
  const units: Unit[] = [];
  for (const child of unit.root.children()) {
    if (child.tag !== TAG.imported_unit) break;
    const imported = child.reference(AT.import);
    if (imported) units.push(imported.unit);
  }
  return units;
}

/** Finds the language of a partial or type unit that names none, from the compilation units that use it. */
export class SharedLanguages {
  readonly #program: Program;
  readonly #unitsByLanguage = lazy(() => {
    const units = new Map<Language, Unit[]>();
    for (const unit of this.#program.units()) {
      const language = this.#program.salvage(null, () => unit.statedLanguage);
      if (language) cached(units, language, () => []).push(unit);
    }
    return units;
  });
  readonly #otherDialects = lazy(() => [
    ...new Set(
      this.#unitsByLanguage()
        .get("other")
        ?.map(({ dialect }) => dialect),
    ),
  ]);
  readonly #importers = lazy(() => {
    const importers = new Map<Unit, Language[]>();
    for (const [language, units] of this.#unitsByLanguage()) {
      // A set's loop also visits what is added during it.
      const reached = new Set(units);
      for (const unit of reached) {
        cached(importers, unit, () => []).push(language);
        for (const imported of this.#program.salvage([], () => importsOf(unit))) reached.add(imported);
      }
    }
    return importers;
  });

  constructor(program: Program) {
    this.#program = program;
  }

  /** The dialect of a unit that names no language. If its users differ in that, none of their defaults is trusted. */
  dialectOf(unit: Unit): Dialect {
    const dialects = this.#otherDialects();
    if (dialects.length === 0 || unit.root.tag === TAG.compile_unit) return "ordinary";
    const language = this.of(unit);
    if (language !== null && language !== "other") return "ordinary";
    return language === "other" && dialects.length === 1 ? dialects[0] : "unknown";
  }

  /** What C shares with another language, as through a header, is C. Any other mixture has no one language. */
  of(unit: Unit): Language | null {
    const all = [...this.#unitsByLanguage().keys()];
    const languages = all.length < 2 ? all : (this.#importers().get(unit) ?? []);
    if (languages.length === 1) return languages[0];
    return languages.includes("c") ? "c" : null;
  }
}
