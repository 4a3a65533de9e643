import { FileSource } from "../bytes/file-source.js";
import { ArraySource } from "../bytes/source.js";
import { unpackFile } from "../bytes/unpack-file.js";
import { closeOnError, SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import { warn } from "../support/warn.js";
import { isElf } from "./header.js";
import { identify } from "./identify.js";

/**
 * The bytes of what should be an ELF file, which may be compressed. It is refused if any of them are in doubt.
 * `isAlsoWanted` knows the start of another format that will do.
 */
export function openElfSource(path: string, name = path, isAlsoWanted?: (start: Uint8Array) => boolean): FileSource {
  function requireElf(start: Uint8Array): void {
    if (isElf(new ArraySource(start, name)) || isAlsoWanted?.(start)) return;
    throw new SeicentoError(
      `${visible(name)} is not an ELF file: once decompressed, it seems to be ${identify(start)}`,
    );
  }
  const stored = new FileSource(path, name);
  const unpacked = closeOnError(stored, () => unpackFile(stored, requireElf));
  if (!unpacked) return stored;
  const { source, damage, doubtfulFrom } = unpacked;
  if (doubtfulFrom !== null) {
    source.close();
    throw new SeicentoError(damage!);
  }
  if (damage) warn(damage);
  return source;
}
