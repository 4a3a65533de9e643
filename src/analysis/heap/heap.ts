// `heapOf`: the tables through which users see the analysis of a heap.
import { namedColumns, type Column } from "../../collections/columns.js";
import { arrayRows, indexedRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { writtenName } from "../../ctypes/spelling.js";
import { ArrayType, type CType } from "../../ctypes/types.js";
import type { Value } from "../../domain/value.js";
import { PLACE } from "../../program/libc/malloc/block-list.js";
import { rememberHeap, setBlockTyper } from "../../program/libc/malloc/block-note.js";
import { readMalloc, surveyMalloc } from "../../program/libc/malloc/malloc-heap.js";
import { Process } from "../../program/process.js";
import { addressOf } from "../../program/queries/what-is.js";
import { notConstructible, wrongArgument } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { compare, hex, type Integer } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { Analysis } from "./analysis.js";
import { HeapBlock } from "./block.js";
import { spellChain } from "./chain-spelling.js";
import { Chains } from "./chains.js";
import { type DominatorTree, findDominators, OTHER_HOLDERS } from "./dominators.js";
import { type Evidence, labelOf } from "./evidence.js";

/** A used block that nothing reaches. */
export interface Leak extends HeapBlock {
  /** The address of the leaked block that leads to it, or its own if none does. */
  readonly leader: bigint;
  /** For a leader, the bytes of its whole group; otherwise null. */
  readonly groupSize: bigint | null;
}

/** The used blocks of one type. Arrays of any length count as one type. */
export interface TypeTotal {
  /** The type's name, or in brackets what is known of blocks that have none. */
  readonly name: string;
  readonly type: CType | null;
  readonly count: number;
  readonly size: bigint;
}

/** A variable or a block, with all that would be freed if it let go. */
export interface Retainer {
  /** The variable's name, or null for a block. */
  readonly variable: string | null;
  readonly address: bigint | null;
  readonly type: CType | null;
  /** The bytes of the blocks that can be reached only through it, its own included. */
  readonly retained: bigint;
  /** How many blocks those are. */
  readonly count: number;
}

/** Something wrong with a heap. */
export interface HeapProblem {
  readonly kind: "broken header" | "broken free list" | "dangling pointer";
  /** The block that is affected, or for a list that is broken at its head, that link. */
  readonly address: bigint;
  /** The block that probably overflowed or was written after it was freed, or where the dangling pointer is; or null. */
  readonly suspect: bigint | null;
  readonly message: string;
}

function columns(names: string): Column[] {
  const typeName = (row: unknown): string | null => {
    const { type } = row as { type: CType | null };
    return type && writtenName(type);
  };
  return namedColumns(names, "size groupSize retained").map((column) =>
    column.name === "type" ? { ...column, read: typeName } : column,
  );
}

function totalsByType({ blocks, typing: { types } }: Analysis): TypeTotal[] {
  const byVerdict = new Map<Evidence | null, { count: number; size: number }>();
  for (let block = 0; block < blocks.count; block++) {
    if (blocks.isFree(block)) continue;
    const verdict = blocks.places[block] === PLACE.threadCache ? null : types.verdict(block);
    let total = byVerdict.get(verdict);
    if (!total) byVerdict.set(verdict, (total = { count: 0, size: 0 }));
    total.count++;
    total.size += blocks.sizes[block];
  }
  const byName = new Map<string, TypeTotal>();
  for (const [verdict, { count, size }] of byVerdict) {
    const name = verdict ? labelOf(verdict) : THREAD_CACHES;
    const element = verdict?.shape?.type ?? null;
    const type = element && verdict!.isArray ? new ArrayType(element, null) : element;
    const before = byName.get(name);
    byName.set(name, { name, type, count: count + (before?.count ?? 0), size: BigInt(size) + (before?.size ?? 0n) });
  }
  return [...byName.values()].sort((a, b) => compare(b.size, a.size) || compare(a.name, b.name));
}

/** @internal What malloc's own blocks are filed under. */
export const THREAD_CACHES = "(malloc's thread caches)";

function problemsOf({ malloc, blocks, typing }: Analysis): HeapProblem[] {
  const broken = malloc.damage.map(({ kind, address, suspect, message }) => {
    const type = suspect >= 0 ? typing.types.typeOf(suspect) : null;
    return {
      kind,
      address: BigInt(address),
      suspect: suspect < 0 ? null : BigInt(blocks.addresses[suspect]),
      message: type ? `${message} (a ${writtenName(type)})` : message,
    };
  });
  const dangling = typing.dangling.map(({ name, from, block }) => ({
    kind: "dangling pointer" as const,
    address: BigInt(blocks.addresses[block]),
    suspect: from ? BigInt(from) : null,
    message: `${name}${from ? `, at ${hex(from)},` : ""} points into this freed block`,
  }));
  return [...broken, ...dangling];
}

/** The blocks of a process's glibc heap, as they were when `heapOf` was called. */
export class Heap {
  /** @internal */
  readonly analysis: Analysis;
  /** @internal */
  readonly dominators: () => DominatorTree = lazy(() => findDominators(this.analysis));
  readonly #moment: number | undefined;
  readonly #chains = lazy(() => new Chains(this.analysis));
  readonly #byType = lazy(() => totalsByType(this.analysis));
  readonly #largestFirst = lazy(() => {
    const { count, blocks, bytes } = this.dominators();
    const nodes = new Int32Array(count).map((_, node) => node).filter((node) => node > 0 && blocks[node] > 0);
    return nodes.sort((a, b) => bytes[b] - bytes[a] || a - b);
  });

  /** @internal */
  constructor(analysis: Analysis) {
    if (!(analysis instanceof Analysis)) throw notConstructible("Heap", "heapOf(process)");
    this.analysis = analysis;
    this.#moment = analysis.process.target.moment;
  }

  /** Every block, used or free, by address. */
  get blocks(): Table<HeapBlock> {
    const rows = indexedRows(this.analysis.blocks.count, (index) => new HeapBlock(this.analysis, index));
    return new Table(rows, {
      columns: columns("address size state type why"),
      noun: "block",
      notes: () => this.warnings,
    });
  }

  /** The used blocks by type, with the most bytes first. */
  get byType(): Table<TypeTotal> {
    return new Table(arrayRows(this.#byType), { columns: columns("name count size"), noun: "type" });
  }

  /** The used blocks that nothing reaches. Each leader comes before its group, and the largest group first. */
  get leaks(): Table<Leak> {
    const { analysis } = this;
    if (analysis.malloc.gap) throw new SeicentoError(`Leaks cannot be told. ${analysis.malloc.gap}`);
    const { inOrder, leaders, groupSizes } = analysis.leaks();
    const rows = indexedRows(inOrder.length, (index) => {
      const block = inOrder[index];
      const groupSize = leaders[block] === block ? BigInt(groupSizes.get(block)!) : null;
      return Object.assign(new HeapBlock(analysis, block), {
        leader: BigInt(analysis.blocks.addresses[leaders[block]]),
        groupSize,
      });
    });
    return new Table(rows, {
      columns: columns("address size state type leader groupSize"),
      noun: "leaked block",
      notes: () => this.warnings,
    });
  }

  /** Variables and blocks by their retained size, with the largest first. */
  get retainers(): Table<Retainer> {
    const rows = indexedRows(
      () => this.#largestFirst().length,
      (index) => this.#retainer(this.#largestFirst()[index]),
    );
    return new Table(rows, { columns: columns("variable address type retained count"), noun: "retainer" });
  }

  /** Broken headers and free lists, and then typed pointers into freed blocks. */
  get problems(): Table<HeapProblem> {
    return new Table(arrayRows(problemsOf(this.analysis)), {
      columns: columns("kind address suspect message"),
      noun: "problem",
    });
  }

  /** What could not be read, and anything else that puts the results in doubt. */
  get warnings(): readonly string[] {
    const { malloc, references } = this.analysis;
    const unread = `${plural(references.unread, "byte")} of writable memory could not be read, so a block that only they point to looks leaked.`;
    return references.unread > 0 ? [...malloc.warnings, unread] : malloc.warnings;
  }

  /** The block that holds an address, or null. */
  blockAt(address: Integer | Value | HeapBlock): HeapBlock | null {
    const index = this.#indexOf("blockAt", address);
    return index < 0 ? null : new HeapBlock(this.analysis, index);
  }

  /** The shortest chain from a variable to the block that holds an address, as a C expression; null if there is none. */
  pathTo(address: Integer | Value | HeapBlock): string | null {
    const index = this.#indexOf("pathTo", address);
    if (index < 0) throw new SeicentoError("pathTo() needs an address that is in a block of the heap");
    if (this.analysis.process.target.moment !== this.#moment)
      throw new SeicentoError("The program has run since heapOf() was called; call it again");
    const chain = this.#chains().to(index);
    return chain && spellChain(this.analysis, chain);
  }

  /** @internal What to call a subject of the dominator tree that is no block. */
  holderName(subject: number): string {
    const { blocks, variables } = this.analysis;
    const variable = variables[subject - blocks.count];
    if (!variable) return OTHER_HOLDERS[subject - blocks.count - variables.length];
    return variable.scope ? `${variable.name} in ${variable.scope}` : variable.name;
  }

  #indexOf(caller: string, subject: Integer | Value | HeapBlock): number {
    return this.analysis.blocks.indexOf(
      Number(subject instanceof HeapBlock ? subject.address : addressOf(caller, subject)),
    );
  }

  #retainer(node: number): Retainer {
    const { blocks, variables, typing } = this.analysis;
    const tree = this.dominators();
    const subject = tree.subjects[node];
    const totals = { retained: BigInt(tree.bytes[node]), count: tree.blocks[node] };
    if (subject < blocks.count)
      return {
        variable: null,
        address: BigInt(blocks.addresses[subject]),
        type: typing.types.typeOf(subject),
        ...totals,
      };
    const value = variables[subject - blocks.count]?.value;
    return {
      variable: this.holderName(subject),
      address: value?.address ?? null,
      type: value?.type ?? null,
      ...totals,
    };
  }
}

/** Walks the glibc heap of a core or a stopped target, and gives its blocks their types. */
export function heapOf(process: Process): Heap {
  if (!(process instanceof Process)) throw wrongArgument("heapOf", "a core or a stopped target", process);
  const { target } = process;
  if (target.kernel) throw new SeicentoError("heapOf() reads the heap of glibc's malloc, and a kernel has none");
  if (target.withoutRegisters)
    throw new SeicentoError(
      "heapOf() needs a process that holds still. Use attach(pid, { stop: true }), or open a core of it",
    );
  if (process.journal.backend && !process.journal.memory)
    throw new SeicentoError("heapOf() needs all of a process's memory, which a recording does not have");
  const analysis = new Analysis(process, readMalloc(surveyMalloc(target)));
  rememberHeap(process, analysis.malloc, (block) => analysis.typing.types.typeOf(block));
  return new Heap(analysis);
}

setBlockTyper((process, malloc) => {
  const { types } = new Analysis(process, malloc).typing;
  return (block) => types.typeOf(block);
});
