// What grew between two heaps.
import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import type { CType } from "../../ctypes/types.js";
import { compare } from "../../support/numbers.js";
import type { Heap, TypeTotal } from "./heap.js";

/** How the used blocks of one type changed. */
export interface TypeGrowth {
  readonly name: string;
  readonly type: CType | null;
  /** How many more blocks there are, and how many more bytes; negative if there are fewer. */
  readonly count: number;
  readonly size: bigint;
  /** The bytes in each heap. */
  readonly before: bigint;
  readonly after: bigint;
}

/** The types whose blocks differ in number or size, with the most growth first. */
export function heapGrowth(before: Heap, after: Heap): Table<TypeGrowth> {
  const [old, now] = [before, after].map(
    (heap) => new Map<string, TypeTotal>(heap.byType.toArray().map((row) => [row.name, row])),
  );
  const rows = [...new Set([...old.keys(), ...now.keys()])].map((name): TypeGrowth => {
    const [a, b] = [old.get(name), now.get(name)];
    const sizes = { before: a?.size ?? 0n, after: b?.size ?? 0n };
    return {
      name,
      type: (b ?? a)!.type,
      count: (b?.count ?? 0) - (a?.count ?? 0),
      size: sizes.after - sizes.before,
      ...sizes,
    };
  });
  const changed = rows.filter(({ count, size }) => count !== 0 || size !== 0n).sort((a, b) => compare(b.size, a.size));
  const columns = ["name", "count", "size", "before", "after"].map((name) => ({ name, format: "decimal" as const }));
  return new Table(arrayRows(changed), { columns, noun: "changed type" });
}
