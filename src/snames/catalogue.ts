import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { Namespace } from "../ctypes/namespace.js";
import { loadNames } from "../domain/names/names.js";
import { openElfSource } from "../elf/open-source.js";
import { ElfReader } from "../elf/reader.js";
import { ModuleNamespace } from "../program/modules/module-namespace.js";
import { closeOnError, SeicentoError } from "../support/errors.js";
import { readSourceFile, withFileErrors } from "../support/files.js";
import { visible } from "../support/text.js";
import { Describer } from "./describer.js";

/** What a server serves. */
export interface CatalogueOptions {
  /** The folder that holds the files. */
  readonly prefix: string;
  /** The namespace that names files extend; null to serve ELF files instead. */
  readonly root: Namespace | null;
  /** Names that are 0 in every names file. */
  readonly variables?: readonly string[];
}

/** One file that is being served. */
export interface Served {
  readonly id: bigint;
  readonly path: string;
  readonly namespace: Namespace;
  readonly describer: Describer;
  readonly elf: ElfReader | null;
  /** The size and date of each file that it was read from. */
  readonly stamps: ReadonlyMap<string, string>;
  close(): void;
}

function leaves(relative: string): boolean {
  return relative.split(path.sep)[0] === ".." || path.isAbsolute(relative);
}

/** The namespaces of the files in one folder. Files go by their paths within it, so errors say nothing of the rest. */
export class Catalogue {
  readonly folder: string;
  readonly #options: CatalogueOptions;
  readonly #byPath = new Map<string, Served>();
  readonly #byId = new Map<bigint, Served>();

  constructor(options: CatalogueOptions) {
    const { prefix } = options;
    this.#options = options;
    this.folder = withFileErrors("serve", prefix, () => fs.realpathSync(prefix));
    if (!fs.statSync(this.folder).isDirectory())
      throw new SeicentoError(`Cannot serve ${visible(prefix)}: it is not a folder`);
  }

  /** Loads a file, unless it is loaded and unchanged. Null if it is missing or outside the folder, which look alike. */
  open(wanted: string): Served | null {
    const relative = path.normalize(`./${wanted}`);
    const real = leaves(relative) ? null : this.#locate(relative);
    if (!real) return null;
    const name = path.relative(this.folder, real);
    const known = this.#byPath.get(name);
    if (known && [...known.stamps].every(([file, stamp]) => this.#stamp(file) === stamp)) return known;
    const served = this.#load(name, real);
    if (known) this.#byId.delete(known.id);
    known?.close();
    this.#byPath.set(name, served);
    this.#byId.set(served.id, served);
    return served;
  }

  get(id: bigint): Served {
    const served = this.#byId.get(id);
    if (!served) throw new SeicentoError("unknown name space");
    return served;
  }

  close(): void {
    for (const served of this.#byPath.values()) served.close();
  }

  /** The real path of a regular file inside the folder, or null. */
  #locate(file: string): string | null {
    try {
      const real = fs.realpathSync(path.resolve(this.folder, file));
      return !leaves(path.relative(this.folder, real)) && fs.statSync(real).isFile() ? real : null;
    } catch {
      return null;
    }
  }

  #stamp(file: string): string {
    const real = this.#locate(file);
    const status = real === null ? null : fs.statSync(real);
    return `${status?.size} ${status?.mtimeMs}`;
  }

  #load(name: string, real: string): Served {
    const stamps = new Map([[name, this.#stamp(name)]]);
    const { root, variables = [] } = this.#options;
    const readFile = (file: string): string => {
      const found = this.#locate(file);
      if (!found) throw new SeicentoError(`${visible(file)} is not among the files that are served`);
      stamps.set(file, this.#stamp(file));
      return readSourceFile(found);
    };
    const zeros = Object.fromEntries(variables.map((variable) => [variable, 0]));
    const loaded = root
      ? { namespace: loadNames(name, root, { variables: zeros, readFile }), elf: null, close: () => undefined }
      : this.#loadProgram(name, real);
    const digest = createHash("sha256").update(JSON.stringify([...stamps]));
    const id = BigInt(digest.digest().readUIntLE(0, 6));
    return { ...loaded, id, path: name, stamps, describer: new Describer(loaded.namespace, !root) };
  }

  #loadProgram(name: string, real: string): Pick<Served, "namespace" | "elf" | "close"> {
    const source = openElfSource(real, name);
    return closeOnError(source, () => {
      const elf = new ElfReader(source);
      const permits = (file: string): boolean => this.#locate(path.resolve(file)) !== null;
      const namespace = new ModuleNamespace(elf, { name, debugDirs: [this.folder], sysroot: this.folder, permits });
      const close = (): void => {
        namespace.files.close();
        source.close();
      };
      return { namespace, elf, close };
    });
  }
}
