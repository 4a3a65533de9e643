// What the walkers share: a table that is read only as far as it is needed, and that says what damage it met.
import type { Column } from "../collections/columns.js";
import { Cursor } from "../bytes/cursor.js";
import { arrayRows, streamedRows, type Rows } from "../collections/rows.js";
import { Table } from "../collections/table.js";
import { isStruct, type CType } from "../ctypes/types.js";
import type { Domain } from "../domain/domain.js";
import { visitor } from "../domain/lists.js";
import { toLink } from "../domain/printers/words.js";
import { asValue, type Value } from "../domain/value.js";
import type { View } from "../domain/view.js";
import { hasMember } from "../program/kernel/structs.js";
import { describeArgument } from "../support/arguments.js";
import { MemoryFault, SeicentoError, UnrecordedFault } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { checkOptions } from "../support/options.js";
import { visible } from "../support/text.js";

/** Past this many problems, a walk is only following garbage. */
const MOST_PROBLEMS = 100;
const PROBLEMS_SHOWN = 5;

/** A table of what could be read from a structure that may be damaged. */
export interface Walk<Row> extends Table<Row> {
  /** What was wrong or left out, in sentences. Asking reads the whole structure. */
  readonly problems: readonly string[];
}

/** What a container's entries are. */
export interface EntryOptions {
  /** The type that its entries point to. */
  readonly type?: string | CType;
}

/** The state of one walk: the nodes that it has been to, and the damage that it has met. */
export class Walker {
  readonly problems: string[] = [];
  readonly #isNew = visitor();
  #isLost = false;

  constructor(readonly domain: Domain) {}

  report(problem: string): void {
    if (!this.#isLost) this.problems.push(problem);
  }

  /** The bytes of a node. It gives null, and reports why, if they cannot be read or the walk has been there. */
  enter(address: bigint, size: number): Cursor | null {
    if (this.problems.length >= MOST_PROBLEMS) {
      this.report("There is too much damage to go on.");
      this.#isLost = true;
      return null;
    }
    if (!this.#isNew(toLink(address))) {
      this.report(`The node at ${hex(address)} is reached twice, so there is a cycle or a shared branch.`);
      return null;
    }
    const { memory, abi } = this.domain;
    const bytes = orReport(this.problems, `The branch at ${hex(address)}`, () => memory.read(address, size));
    return bytes && new Cursor(bytes, abi.littleEndian, "A node");
  }
}

/** How a table presents itself. */
interface WalkStyle {
  readonly noun: string;
  readonly columns: readonly Column[];
}

function tableWithProblems<Row>(rows: Rows<Row>, problems: () => readonly string[], style: WalkStyle): Walk<Row> {
  const notes = (): string[] => {
    const hidden = problems().length - PROBLEMS_SHOWN;
    return [...problems().slice(0, PROBLEMS_SHOWN), ...(hidden > 0 ? [`.problems has ${hidden} more.`] : [])];
  };
  return Object.defineProperty(new Table(rows, { ...style, notes }), "problems", { get: problems }) as Walk<Row>;
}

/** A table of rows that have been read already. */
export function listedTable<Row>(rows: readonly Row[], problems: readonly string[], style: WalkStyle): Walk<Row> {
  return tableWithProblems(arrayRows(rows), () => problems, style);
}

/** A table with a `row` for each thing that `walk` finds. If it is interrupted, it is run again with a new walker. */
export function walkTable<Found, Row>(
  domain: Domain,
  walk: (walker: Walker) => Iterable<Found>,
  { row, ...style }: WalkStyle & { row(found: Found): Row },
): Walk<Row> {
  let walker: Walker;
  const found = streamedRows(() => walk((walker = new Walker(domain))));
  const problems = (): readonly string[] => (found.count(), walker.problems);
  return tableWithProblems({ ...found, get: (index) => row(found.get(index)) }, problems, style);
}

/** What `read` gives. If the kernel's memory does not have it, this adds to `problems` and gives null. */
export function orReport<T>(problems: string[], what: string, read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof MemoryFault) || error instanceof UnrecordedFault) throw error;
    problems.push(`${what} is left out. ${error.message}.`);
    return null;
  }
}

/** The struct that `caller` was given, itself or by a pointer or a view. It must have one of `members`. */
export function structIn(caller: string, subject: unknown, needed: string, members: readonly string[]): Value {
  const value = asValue(subject);
  const struct = value?.type.resolved.kind === "pointer" ? value.deref() : value;
  if (struct && isStruct(struct.type.resolved) && members.some((member) => hasMember(struct, member))) return struct;
  const refusal = struct?.type.resolved.refusal;
  if (refusal) throw new SeicentoError(`${caller}() needs ${needed}, but ${refusal}`);
  const given = value ? `a value of type ${visible(value.type.name)}` : describeArgument(subject);
  throw new SeicentoError(`${caller}() needs ${needed}, or a pointer to one, not ${given}`);
}

/** The type in a walker's options, or null. */
export function entryType(caller: string, domain: Domain, options: EntryOptions): CType | null {
  checkOptions(caller, options, ["type"]);
  return options.type === undefined ? null : domain.type(options.type);
}

/** What a slot of an xarray or a maple tree holds. */
export interface SlotContents {
  /** The pointer that is stored; null if the entry is an integer. */
  readonly pointer: bigint | null;
  /** The integer that `xa_mk_value()` made it from; null if it is a pointer. */
  readonly value: bigint | null;
  /** A view of what it points to; null if it is an integer, or if no `type` was given. */
  readonly entry: View;
}

/** Tells a pointer from an integer, which has its lowest bit set. */
export function slotContents(domain: Domain, word: bigint, type: CType | null): SlotContents {
  if (word & 1n) return { pointer: null, value: word >> 1n, entry: null };
  return { pointer: word, value: null, entry: type && domain.at(word, type).view };
}

/** The columns for `SlotContents`. */
export function slotColumns(type: CType | null): Column[] {
  return [{ name: "pointer" }, { name: "value", format: "decimal" }, ...(type ? [{ name: "entry" }] : [])];
}

/** Whether an entry is the container's own, such as a pointer to a node, and not one that was stored. */
export function isInternal(word: bigint): boolean {
  return (word & 3n) === 2n;
}

/** Whether an entry points to a node. The smaller internal entries are siblings and markers. */
export function isNode(word: bigint): boolean {
  return isInternal(word) && word > 4096n;
}

/** A stored word, and the indexes that it covers. */
export interface Slot {
  readonly first: bigint;
  readonly last: bigint;
  readonly word: bigint;
}

/** Whether a slot holds something that was stored. At the bottom level, that may be a pointer that is only even. */
export function isStored(word: bigint): boolean {
  return word !== 0n && (!isInternal(word) || isNode(word));
}
