import { FileSource } from "../bytes/file-source.js";
import type { Namespace } from "../ctypes/namespace.js";
import { clp64le } from "../ctypes/roots.js";
import { Domain } from "../domain/domain.js";
import { noteLoaded } from "../domain/inventory.js";
import { CopyOnWrite } from "../memory/copy-on-write.js";
import { sourceMemory } from "../memory/segmented-memory.js";

class FileDomain extends Domain {
  readonly #source: FileSource;

  constructor(source: FileSource, namespace: Namespace) {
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

/** Any file as a domain whose addresses are its offsets. Writes change a private copy, never the file. */
export function openFile(path: string, namespace: Namespace = clp64le): Domain {
  const source = new FileSource(path);
  const domain = new FileDomain(source, namespace);
  noteLoaded({ name: path, kind: "file", machine: null, size: BigInt(source.size), buildId: null });
  return domain;
}
