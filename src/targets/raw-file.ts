import { FileSource } from "../bytes/file-source.js";
import type { Namespace } from "../ctypes/namespace.js";
import { clp64le } from "../ctypes/roots.js";
import type { Domain } from "../domain/domain.js";
import { FileDomain } from "../domain/file-domain.js";
import { noteLoaded } from "../domain/inventory.js";
import { wrongArgument } from "../support/arguments.js";
import { isConvertible } from "../support/text.js";

/** Any file as a domain whose addresses are its offsets. Writes change a private copy, never the file. */
export function openFile(path: string, namespace: Namespace = clp64le): Domain {
  if (!isConvertible(path)) throw wrongArgument("openFile", "a path", path);
  const source = new FileSource(path);
  const domain = new FileDomain(source, namespace);
  noteLoaded({ name: path, kind: "file", machine: null, size: BigInt(source.size), buildId: null });
  return domain;
}
