import { FileSource } from "../bytes/file-source.js";
import type { ByteSource } from "../bytes/source.js";
import type { Table } from "../collections/table.js";
import type { Namespace } from "../ctypes/namespace.js";
import { Domain } from "../domain/domain.js";
import { noteLoaded } from "../domain/inventory.js";
import { CopyOnWrite } from "../memory/copy-on-write.js";
import { sourceMemory } from "../memory/segmented-memory.js";
import { SeicentoError } from "../support/errors.js";

/** A file's bytes with the types of its format. Writes change a private copy. */
export class StructureDomain extends Domain {
  readonly #source: ByteSource;

  constructor(source: ByteSource, namespace: Namespace) {
    super(namespace, new CopyOnWrite(sourceMemory(source)));
    this.#source = source;
  }

  override get title(): string {
    return this.#source.name;
  }

  override close(): void {
    this.#source.close();
  }
}

/** A file that is a run of records, such as an archive or a log. */
export abstract class RecordFile {
  /** @internal */
  constructor(
    /** The path, as it was given. */
    readonly path: string,
    /** What it is, as in "tar archive". */
    readonly kind: string,
    /** The file's own bytes, with the structures of its format. */
    readonly structure: Domain,
  ) {}

  /** Damage, such as a record that is cut off. */
  abstract get warnings(): readonly string[];

  /** @internal */
  abstract get listing(): Table<unknown>;

  /** Releases the file. What has not been read by then cannot be. */
  close(): void {
    this.structure.close();
  }
}

/** Opens `path` for `read`, and closes it if that fails. `caller` is the public function, for messages. */
export function openRecordFile<File extends RecordFile>(
  caller: string,
  path: string,
  read: (source: FileSource) => File,
): File {
  if (typeof path !== "string") throw new SeicentoError(`${caller}() needs the path of a file`);
  const source = new FileSource(path);
  try {
    const file = read(source);
    noteLoaded({ name: path, kind: file.kind, machine: null, size: BigInt(source.size), buildId: null });
    return file;
  } catch (error) {
    source.close();
    throw error;
  }
}
