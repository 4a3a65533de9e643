import { FileSource } from "../bytes/file-source.js";
import type { Table } from "../collections/table.js";
import type { Domain } from "../domain/domain.js";
import { noteLoaded } from "../domain/inventory.js";
import { closeOnError, SeicentoError } from "../support/errors.js";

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
  return closeOnError(source, () => {
    const file = read(source);
    noteLoaded({ name: path, kind: file.kind, machine: null, size: BigInt(source.size), buildId: null });
    return file;
  });
}
