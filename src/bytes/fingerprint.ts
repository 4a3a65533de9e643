import fs from "node:fs";
import path from "node:path";
import { builtin } from "../support/builtins.js";
import { attempt } from "../support/errors.js";
import { withFileErrors } from "../support/files.js";
import { lazy } from "../support/lazy.js";
import { expandHome } from "../support/paths.js";
import { FileSource } from "./file-source.js";

// Saved notebooks hold these hashes, so changing any of the figures makes every large input look changed.
const MIB = 2 ** 20;
const LARGEST_WHOLE = 64 * MIB;
const END_SIZE = 4 * MIB;
const SAMPLES = 256;
const SAMPLE_SIZE = 16 * 1024;

/** A SHA-256 of a file. */
export interface Fingerprint {
  readonly sha256: string;
  /** How much of the file went into it. */
  readonly hashed: "whole" | "sampled";
}

/** The offsets and lengths to hash. A core's registers are at its start or, from gcore, at its end. */
function extentsOf(size: number): [number, number][] {
  if (size <= LARGEST_WHOLE) {
    return Array.from({ length: Math.ceil(size / MIB) }, (_, at) => [at * MIB, Math.min(MIB, size - at * MIB)]);
  }
  const stride = Math.floor((size - 2 * END_SIZE) / SAMPLES);
  const samples = Array.from({ length: SAMPLES }, (_, at): [number, number] => [END_SIZE + at * stride, SAMPLE_SIZE]);
  return [[0, END_SIZE], ...samples, [size - END_SIZE, END_SIZE]];
}

function fingerprintOf(source: FileSource): Fingerprint {
  const isWhole = source.size <= LARGEST_WHOLE;
  const hash = builtin("crypto")
    .createHash("sha256")
    .update(isWhole ? "" : `${source.size}\n`);
  const buffer = new Uint8Array(Math.min(source.size, END_SIZE));
  for (const [offset, length] of extentsOf(source.size)) {
    source.readInto(buffer.subarray(0, length), offset);
    hash.update(buffer.subarray(0, length));
  }
  return { sha256: hash.digest("hex"), hashed: isWhole ? "whole" : "sampled" };
}

function isUnchanged(before: fs.BigIntStats, now: fs.BigIntStats): boolean {
  return (["dev", "ino", "size", "mtimeNs"] as const).every((key) => before[key] === now[key]);
}

/** A file as it is now. It is hashed only when asked, which gives null if by then it has changed or gone. */
export interface FileSnapshot {
  readonly size: bigint;
  fingerprint(): Fingerprint | null;
}

/** Notes which file `name` is, without reading it or keeping it open. */
export function snapshotFile(name: string): FileSnapshot {
  const file = path.resolve(expandHome(String(name)));
  const before = withFileErrors("reach", name, () => fs.statSync(file, { bigint: true }));
  function read(): Fingerprint | null {
    const source = new FileSource(file);
    try {
      return isUnchanged(before, fs.fstatSync(source.descriptor, { bigint: true })) ? fingerprintOf(source) : null;
    } finally {
      source.close();
    }
  }
  return { size: before.size, fingerprint: lazy(() => attempt(read, () => null)) };
}
