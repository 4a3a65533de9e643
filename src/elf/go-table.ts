// Reads `.gopclntab`, the table of functions, lines and frame sizes that a Go program keeps even when it is stripped.
import { Cursor, stringAt } from "../bytes/cursor.js";
import { decodeUnsigned } from "../bytes/integers.js";
import type { SourceLocation } from "../ctypes/namespace.js";
import type { AddressSpace, Range } from "../memory/address-space.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { cached } from "../support/lazy.js";
import { checkNesting } from "../support/limits.js";
import { partitionPoint } from "../support/numbers.js";
import { loadedMemory } from "./loaded-memory.js";
import type { ElfReader } from "./reader.js";
import { hasContents } from "./sections.js";

/** Where things are in each version of the table. `dataWord` counts words of the runtime's `moduledata`. */
interface Layout {
  readonly functionSize: number;
  readonly dataWord: number;
  readonly inlinedCall: { readonly size: number; readonly name: number; readonly parent: number };
}

/** By magic number: Go 1.18 and 1.19, and Go 1.20 and later. */
const LAYOUTS: Readonly<Record<number, Layout>> = {
  0xfffffff0: { functionSize: 40, dataWord: 38, inlinedCall: { size: 20, name: 12, parent: 16 } },
  0xfffffff1: { functionSize: 44, dataWord: 40, inlinedCall: { size: 16, name: 4, parent: 8 } },
};
const TEXT_WORD = 22;
/** Offsets in the runtime's `_func`. */
const FUNCTION = { entry: 0, name: 4, frameSizes: 16, files: 20, lines: 24, tableCount: 28, unit: 32 } as const;
const [INLINE_INDEX_TABLE, INLINE_TREE_DATA] = [2, 3];
const ABSENT = 0xffffffff;
const LONGEST_MODULE_SEARCH = 2 ** 22;

/** A function that is running at some address, perhaps inlined into the next. */
export interface GoCall {
  readonly function: string;
  readonly source: SourceLocation | null;
}

/** What the table needs of the rest of its program. */
interface GoProgram {
  readonly memory: AddressSpace;
  /** Where the table is loaded. */
  readonly address: bigint;
  /** The section that holds the runtime's `moduledata`. */
  readonly data: Range;
}

/** A Go program's table. Addresses are those of the file. */
export class GoTable {
  readonly #table: Cursor;
  readonly #layout: Layout;
  readonly #read: (address: bigint, length: number) => bigint;
  readonly #quantum: number;
  readonly #count: number;
  readonly #starts: Record<"names" | "units" | "files" | "values" | "functions", number>;
  readonly #text: bigint;
  readonly #functionData: bigint;

  constructor(table: Cursor, program: GoProgram) {
    const wordSize = table.at(7).u8();
    if (wordSize !== 4 && wordSize !== 8) throw new SeicentoError("The Go table has an impossible word size");
    this.#read = (at, length) =>
      decodeUnsigned(program.memory.read(BigInt.asUintN(64, at), length), table.littleEndian);
    this.#table = table;
    this.#layout = LAYOUTS[table.at(0).u32()];
    if (!this.#layout) throw new SeicentoError("The Go table is of a version that is not known");
    this.#quantum = table.at(6).u8();
    this.#count = table.at(8).uint(wordSize);
    const header = table.at(8 + 3 * wordSize);
    const [names, units, files, values, functions] = Array.from({ length: 5 }, () => header.uint(wordSize));
    this.#starts = { names, units, files, values, functions };
    if (functions + 8 * this.#count > table.bytes.length) throw new SeicentoError("The Go table is truncated");
    const module = this.#findModuleData(program, wordSize);
    this.#text = this.#read(module + BigInt(TEXT_WORD * wordSize), wordSize);
    this.#functionData = this.#read(module + BigInt(this.#layout.dataWord * wordSize), wordSize);
  }

  /** The calls at an address, innermost first; null if it is in no Go function. */
  callsAt(address: bigint): GoCall[] | null {
    const found = this.#functionAt(address);
    if (!found) return null;
    const { record } = found;
    const { size, name, parent } = this.#layout.inlinedCall;
    const calls: GoCall[] = [];
    for (let { offset } = found; ; checkNesting(calls.length, "A chain of inlined Go calls")) {
      const source = this.#sourceAt(record, offset);
      const tree = this.#inlineTree(record);
      const index = tree ? this.#valueAt(tree.indices, offset) : -1;
      if (!tree || index < 0) return [...calls, { function: this.#name(this.#u32(record + FUNCTION.name)), source }];
      const field = (at: number): number => Number(this.#read(tree.address + BigInt(index * size + at), 4));
      calls.push({ function: this.#name(field(name)), source });
      offset = field(parent);
    }
  }

  /** How far the stack pointer has moved since its function was entered; null if the address is in no Go function. */
  frameSizeAt(address: bigint): number | null {
    const found = this.#functionAt(address);
    const size = found ? this.#valueAt(this.#u32(found.record + FUNCTION.frameSizes), found.offset) : -1;
    return size < 0 ? null : size;
  }

  /** The runtime's own description of the program starts with the address of this table, and then of its names. */
  #findModuleData({ address: table, data }: GoProgram, wordSize: number): bigint {
    const size = Math.min(Number(data.length), LONGEST_MODULE_SEARCH);
    for (let offset = 0; offset + 2 * wordSize <= size; offset += wordSize) {
      const at = data.start + BigInt(offset);
      if (this.#read(at, wordSize) !== table) continue;
      if (this.#read(at + BigInt(wordSize), wordSize) === table + BigInt(this.#starts.names)) return at;
    }
    throw new SeicentoError("Nothing in the Go program refers to its table");
  }

  #u32(offset: number): number {
    return this.#table.at(offset).u32();
  }

  #name(offset: number): string {
    return stringAt(this.#table.bytes, this.#starts.names + offset);
  }

  /** Where the function's record is in the table, and how far into the function the address is. */
  #functionAt(address: bigint): { record: number; offset: number } | null {
    const { functions } = this.#starts;
    const inText = Number(address - this.#text);
    // One more entry holds the end of the last function.
    const after = partitionPoint(this.#count + 1, (index) => this.#u32(functions + 8 * index) <= inText);
    if (after === 0 || after > this.#count) return null;
    const record = functions + this.#u32(functions + 8 * after - 4);
    return { record, offset: inText - this.#u32(record + FUNCTION.entry) };
  }

  /** Runs one of the tables of changes to a value. It gives -1 where the table says nothing. */
  #valueAt(table: number, offset: number): number {
    if (table === 0) return -1;
    const cursor = this.#table.at(this.#starts.values + table);
    for (let [value, reached] = [-1, 0]; ;) {
      const change = cursor.uleb();
      if (change === 0 && reached > 0) return -1;
      value += change % 2 ? -(change + 1) / 2 : change / 2;
      reached += cursor.uleb() * this.#quantum;
      if (offset < reached) return value;
    }
  }

  #sourceAt(record: number, offset: number): SourceLocation | null {
    const [file, line] = [FUNCTION.files, FUNCTION.lines].map((at) => this.#valueAt(this.#u32(record + at), offset));
    if (file < 0 || line <= 0) return null;
    const name = this.#u32(this.#starts.units + 4 * (this.#u32(record + FUNCTION.unit) + file));
    return name === ABSENT ? null : { file: stringAt(this.#table.bytes, this.#starts.files + name), line, column: 0 };
  }

  #inlineTree(record: number): { indices: number; address: bigint } | null {
    const end = record + this.#layout.functionSize;
    const [tableCount, dataCount] = [this.#u32(record + FUNCTION.tableCount), this.#table.at(end - 1).u8()];
    if (tableCount <= INLINE_INDEX_TABLE || dataCount <= INLINE_TREE_DATA) return null;
    const offset = this.#u32(end + 4 * (tableCount + INLINE_TREE_DATA));
    if (offset === ABSENT) return null;
    return { indices: this.#u32(end + 4 * INLINE_INDEX_TABLE), address: this.#functionData + BigInt(offset) };
  }
}

const tables = new WeakMap<ElfReader, GoTable | null>();

function readGoTable(elf: ElfReader): GoTable | null {
  const section = elf.section(".gopclntab") ?? elf.section(".data.rel.ro.gopclntab");
  const data = elf.section(".go.module") ?? elf.section(".noptrdata");
  if (!section || !data || !hasContents(section)) return null;
  const cursor = new Cursor(elf.sectionBytes(section), elf.header.littleEndian, "The Go table");
  return new GoTable(cursor, {
    memory: loadedMemory(elf),
    address: section.loadAddress,
    data: { start: data.loadAddress, length: data.size },
  });
}

/** The answer to a question about a file's Go table; null if it has none that can be read. */
export function askGoTable<T>(elf: ElfReader | null, question: (table: GoTable) => T): T | null {
  const orNull = <Result>(action: () => Result): Result | null => attempt(action, () => null);
  const table = elf && cached(tables, elf, () => orNull(() => readGoTable(elf)));
  return table && orNull(() => question(table));
}
