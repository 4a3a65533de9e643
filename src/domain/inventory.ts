// The list of everything that has been opened, for `domains()` and a notebook's record of its inputs.
import { snapshotFile } from "../bytes/fingerprint.js";
import { arrayRows } from "../collections/rows.js";
import { Table } from "../collections/table.js";
import { attempt } from "../support/errors.js";

const HASH_DIGITS_SHOWN = 12;

/** Something that has been opened. It holds only facts, so that listing it does not keep a file open. */
export interface LoadedDomain {
  /** The path or address, as it was given. */
  readonly name: string;
  /** What it is, as in "ELF executable". */
  readonly kind: string;
  readonly machine: string | null;
  /** Bytes in the file, as it is stored. */
  readonly size: bigint | null;
  /** For a core or a process, that of its executable. */
  readonly buildId: string | null;
  /** Worked out when first read. Null for a live target, and for a file that has changed or gone by then. */
  readonly sha256: string | null;
  /** Whether `sha256` is of the whole file or, past 64 MiB, of its size, its ends and samples between them. */
  readonly hashed: "whole" | "sampled" | null;
}

/** What is saved with a run about one file that it opened. */
export interface Input {
  readonly name: string;
  readonly size: number;
  readonly buildId: string | null;
  readonly sha256: string;
  readonly hashed: string;
}

const loaded = new Map<string, LoadedDomain>();

/** Adds to what `domains` lists, replacing any entry for the same thing. With a `size`, `name` is a file's path. */
export function noteLoaded(facts: Omit<LoadedDomain, "sha256" | "hashed">): void {
  const file = attempt(
    () => (facts.size === null ? null : snapshotFile(facts.name)),
    () => null,
  );
  loaded.set(`${facts.kind}\0${facts.name}`, {
    ...facts,
    size: file?.size ?? facts.size,
    get sha256() {
      return file?.fingerprint()?.sha256 ?? null;
    },
    get hashed() {
      return file?.fingerprint()?.hashed ?? null;
    },
  });
}

/** The files that have been opened and can be identified, each once. */
export function openedInputs(): Input[] {
  const inputs = new Map<string, Input>();
  for (const { name, size, buildId, sha256, hashed } of loaded.values()) {
    if (!sha256 || !hashed) continue;
    inputs.set(name, {
      buildId: buildId ?? inputs.get(name)?.buildId ?? null,
      hashed,
      name,
      sha256,
      size: Number(size),
    });
  }
  return [...inputs.values()];
}

function shortHash(row: unknown): string | null {
  const { size, sha256, hashed } = row as LoadedDomain;
  if (!sha256) return size === null ? null : "(changed or gone)";
  return `${sha256.slice(0, HASH_DIGITS_SHOWN)}…${hashed === "sampled" ? " (sampled)" : ""}`;
}

/** The files and targets that have been opened, oldest first. */
export function domains(): Table<LoadedDomain> {
  const columns = [
    { name: "name" },
    { name: "kind" },
    { name: "machine" },
    { name: "size", format: "decimal" as const },
    { name: "buildId" },
    { name: "sha256", read: shortHash },
  ];
  const rows = [...loaded.values()];
  const notes = (): string[] =>
    rows.some(({ hashed }) => hashed === "sampled")
      ? ["A sampled hash covers the file's size, its first and last 4 MiB, and 256 pieces of 16 KiB between them."]
      : [];
  return new Table(arrayRows(rows), { columns, noun: "domain", notes });
}
