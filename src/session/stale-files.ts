// Works out which of the user's own modules must be loaded again because they, or something they import, were edited.
import { statSync } from "node:fs";
import path from "node:path";
import { cached } from "../support/lazy.js";

function stampOf(file: string): string {
  try {
    const { ino, size, mtimeNs } = statSync(file, { bigint: true });
    return `${ino} ${size} ${mtimeNs}`;
  } catch {
    return "gone";
  }
}

/** Whether a file is the user's own, as opposed to part of an installed package. */
export function isHelper(file: string): boolean {
  return path.isAbsolute(file) && !file.split(path.sep).includes("node_modules");
}

/** The files that have been loaded, as they were then, and which imported which. */
export class LoadedFiles {
  readonly #stamps = new Map<string, string>();
  readonly #importers = new Map<string, Set<string>>();

  has(file: string): boolean {
    return this.#stamps.has(file);
  }

  /** Notes that `file` is about to be loaded, unless it has been. */
  add(file: string): void {
    cached(this.#stamps, file, () => stampOf(file));
  }

  link(importer: string, file: string): void {
    cached(this.#importers, file, () => new Set<string>()).add(importer);
  }

  /** Those of `files` that have changed since they were loaded. */
  edited(files: Iterable<string> = this.#stamps.keys()): string[] {
    return [...files].filter((file) => this.has(file) && this.#stamps.get(file) !== stampOf(file));
  }

  /** Forgets `files` and everything that imports them at any depth, and gives all of those. */
  forget(files: Iterable<string>): Set<string> {
    const stale = new Set(files);
    for (const file of stale) {
      for (const importer of this.#importers.get(file) ?? []) stale.add(importer);
      this.#stamps.delete(file);
      this.#importers.delete(file);
    }
    return stale;
  }
}
