import { arrayRows } from "../collections/rows.js";
import { Table } from "../collections/table.js";

/** Something that has been opened. It holds only facts, so that listing it does not keep a file open. */
export interface LoadedDomain {
  /** The path or address, as it was given. */
  readonly name: string;
  /** What it is, as in "ELF executable". */
  readonly kind: string;
  readonly machine: string | null;
  /** Bytes in the file. */
  readonly size: bigint | null;
  readonly buildId: string | null;
}

const loaded = new Map<string, LoadedDomain>();

/** Adds to what `domains` lists. Opening the same thing again replaces its entry. */
export function noteLoaded(entry: LoadedDomain): void {
  loaded.set(`${entry.kind}\0${entry.name}`, entry);
}

/** The files and targets that have been opened, oldest first. */
export function domains(): Table<LoadedDomain> {
  const columns = [
    { name: "name" },
    { name: "kind" },
    { name: "machine" },
    { name: "size", format: "decimal" as const },
    { name: "buildId" },
  ];
  return new Table(arrayRows([...loaded.values()]), { columns, noun: "domain" });
}
