import type { ByteSource } from "../bytes/source.js";
import type { Namespace } from "../ctypes/namespace.js";
import { CopyOnWrite } from "../memory/copy-on-write.js";
import { sourceMemory } from "../memory/segmented-memory.js";
import { Domain } from "./domain.js";

/** A file's bytes, addressed by their offsets. Writes change a private copy. */
export class FileDomain extends Domain {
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
