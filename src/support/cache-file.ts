// Files that only save time. Each starts with a checksum, so a damaged one is passed over and then written afresh.
import { Buffer } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import { builtin } from "./builtins.js";
import { writeAtomically } from "./files.js";

const CHECKSUM_SIZE = 32;

function checksumOf(content: Uint8Array, madeFrom: string): Buffer {
  return builtin("crypto").createHash("sha256").update(`${madeFrom}\0`).update(content).digest();
}

/** What `writeCache` stored, if it is whole and `madeFrom` still describes its source. */
export function readCache(file: string, madeFrom: string): Buffer | undefined {
  let stored: Buffer;
  try {
    stored = fs.readFileSync(file);
  } catch {
    return undefined;
  }
  const content = stored.subarray(CHECKSUM_SIZE);
  return checksumOf(content, madeFrom).equals(stored.subarray(0, CHECKSUM_SIZE)) ? content : undefined;
}

/** Stores `content` if it can. A full disk or a read-only home only makes the next start slower. */
export function writeCache(file: string, madeFrom: string, content: Uint8Array): void {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    writeAtomically(file, [checksumOf(content, madeFrom), content]);
  } catch {
    return;
  }
}
