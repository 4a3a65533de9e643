import { dataViewOf } from "../bytes/integers.js";
import { lazy } from "../support/lazy.js";
import { compare, max, partitionPoint } from "../support/numbers.js";
import { encodeText } from "../support/text.js";
import { ET, SHF, SHN, STB, STT } from "./constants.js";
import { hasContents } from "./sections.js";
import type { SymbolTable } from "./symbol-table.js";

const AT_SIGN = 0x40;
const DOLLAR = 0x24;
const FULL_STOP = 0x2e;
const BYTES_HASHED = 512;
const LOOKUPS_BEFORE_SORTING = 16;
const LAST_ADDRESS = 2n ** 64n - 1n;

/** One entry of one symbol table. */
export interface SymbolEntry {
  readonly table: SymbolTable;
  readonly index: number;
}

/** A symbol's name and version, whether the version is in a table or, as in `.symtab`, part of the name. */
export function versionedName({ table, index }: SymbolEntry): { name: string; version: string } {
  const full = table.name(index);
  const at = full.indexOf("@", 1);
  return at < 0
    ? { name: full, version: table.version(index) ?? "" }
    : { name: full.slice(0, at), version: full.slice(at) };
}

/** Whether a symbol is code. */
export function isFunction({ table, index }: SymbolEntry): boolean {
  const type = table.type(index);
  if (type === STT.NOTYPE) return ((table.section(index)?.flags ?? 0) & SHF.EXECINSTR) !== 0;
  return type === STT.FUNC || type === STT.IFUNC;
}

/** Whether a symbol defines something in the program, unlike an import, a file name or an assembler's marker. */
export function isDefinition(table: SymbolTable, index: number): boolean {
  const type = table.type(index);
  const nameOffset = table.nameOffset(index);
  if (type === STT.SECTION || type === STT.FILE || nameOffset === 0 || table.shndx(index) === SHN.UNDEF) return false;
  const initial = table.parts.strings().bytes[nameOffset];
  if (initial === DOLLAR) return !table.elf.architecture.mappingSymbols?.test(table.name(index));
  return initial !== FULL_STOP || !table.name(index).startsWith(".L");
}

/** A symbol's address before any load bias; null if it is undefined, absolute, common or thread-local. */
export function addressOf(table: SymbolTable, index: number): bigint | null {
  const type = table.type(index);
  if (type === STT.TLS || table.sectionIndex(index) === null) return null;
  const { elf } = table;
  const section = table.section(index);
  if (section && !(section.flags & SHF.ALLOC)) return null;
  const value = table.value(index);
  const address = elf.header.type === ET.REL ? BigInt.asUintN(64, value + (section?.loadAddress ?? 0n)) : value;
  if (type !== STT.FUNC && type !== STT.IFUNC) return address;
  if (section && section.name === elf.architecture.descriptorSection && hasContents(section)) {
    const at = Number(address - section.loadAddress);
    const descriptor = elf.salvage(null, () => elf.sectionSource(section).read(at, 8));
    return (descriptor && dataViewOf(descriptor).getBigUint64(0, elf.header.littleEndian)) || address;
  }
  return elf.architecture.modeInLowBit ? address & ~1n : address;
}

/** Hashes a name up to its version. */
function hashName(bytes: Uint8Array, start: number): number {
  const end = Math.min(bytes.length, start + BYTES_HASHED);
  let hash = 0;
  for (let at = start; at < end && bytes[at] !== 0 && bytes[at] !== AT_SIGN; at++)
    hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash ^ (hash >>> 15);
}

/** Lower is better: the default version, then an exported name, then the one with fewest leading underscores. */
function rank(entry: SymbolEntry): number {
  const { name, version } = versionedName(entry);
  const binding = entry.table.binding(entry.index);
  const underscores = Math.min(/^_*/.exec(name)![0].length, 3);
  const isOld = version !== "" && !version.startsWith("@@");
  return (isOld ? 16 : 0) + (binding === STB.LOCAL ? 8 : 0) + 2 * underscores + (binding === STB.WEAK ? 1 : 0);
}

function bestFirst(entries: SymbolEntry[]): SymbolEntry[] {
  return entries.length < 2 ? entries : entries.sort((a, b) => rank(a) - rank(b));
}

/** Finds definitions by name and by address. Symbols are numbered through all the tables, and held in typed arrays. */
export class SymbolIndex {
  readonly #count: number;
  #lookups = 0;
  readonly #byName = lazy(() => this.#hashNames());
  readonly #byAddress = lazy(() => this.#sortAddresses());

  constructor(readonly tables: readonly SymbolTable[]) {
    this.#count = tables.reduce((total, table) => total + table.count, 0);
  }

  /** The definitions of `name`, best first. `name@VERSION` or `name@@VERSION` chooses a version. */
  named(wanted: string): SymbolEntry[] {
    const { heads, next } = this.#byName();
    const found: SymbolEntry[] = [];
    for (let id = heads[hashName(encodeText(wanted), 0) & (heads.length - 1)]; id >= 0; id = next[id]) {
      const entry = this.#entry(id);
      if (!isDefinition(entry.table, entry.index)) continue;
      const { name, version } = versionedName(entry);
      if (wanted === name || wanted === name + version || wanted === name + version.replace("@@", "@"))
        found.push(entry);
    }
    return bestFirst(found.reverse());
  }

  /** The symbol that holds an unbiased address. One with no size reaches to the next symbol or its section's end. */
  covering(address: bigint): SymbolEntry | null {
    const quick = this.#lookups++ < LOOKUPS_BEFORE_SORTING ? this.#sizedCovering(address) : null;
    if (quick) return quick;
    const { ids, starts, reach } = this.#byAddress();
    const last = partitionPoint(ids.length, (at) => starts[at] <= address) - 1;
    const sized: SymbolEntry[] = [];
    let innermost: bigint | null = null;
    for (let at = last; at >= 0 && reach[at] > address && (innermost ?? starts[at]) === starts[at]; at--) {
      const entry = this.#entry(ids[at]);
      if (address >= starts[at] + entry.table.size(entry.index)) continue;
      sized.push(entry);
      innermost = starts[at];
    }
    if (sized.length > 0) return bestFirst(sized.reverse())[0];

    const nearest: SymbolEntry[] = [];
    for (let at = last; at >= 0 && starts[at] === starts[last]; at--) nearest.push(this.#entry(ids[at]));
    if (nearest.some(({ table, index }) => table.size(index) > 0n)) return null;
    const labels = nearest.filter(({ table, index }) => {
      const section = table.section(index);
      return address === starts[last] || (section && address < section.loadAddress + section.size);
    });
    return bestFirst(labels.reverse())[0] ?? null;
  }

  /** One pass over the tables, which for a few lookups beats sorting them. Null leaves the answer to the sorted index. */
  #sizedCovering(address: bigint): SymbolEntry | null {
    const elf = this.tables[0]?.elf;
    if (!elf || elf.header.type === ET.REL || elf.architecture.descriptorSection) return null;
    const holders = this.tables.flatMap((table) =>
      table.around(address).flatMap((index) => {
        const start = isDefinition(table, index) ? addressOf(table, index) : null;
        return start !== null && start <= address && address < start + table.size(index)
          ? [{ table, index, start }]
          : [];
      }),
    );
    const innermost = holders.reduce((latest, { start }) => max(latest, start), 0n);
    return bestFirst(holders.filter(({ start }) => start === innermost))[0] ?? null;
  }

  #entry(id: number): SymbolEntry {
    let position = 0;
    while (id >= this.tables[position].count) id -= this.tables[position++].count;
    return { table: this.tables[position], index: id };
  }

  #eachDefinition(visit: (table: SymbolTable, index: number, id: number) => void): void {
    let id = 0;
    for (const table of this.tables) {
      for (let index = 0; index < table.count; index++, id++) if (isDefinition(table, index)) visit(table, index, id);
    }
  }

  #hashNames(): { heads: Int32Array; next: Int32Array } {
    const heads = new Int32Array(2 ** Math.ceil(Math.log2(this.#count + 1))).fill(-1);
    const next = new Int32Array(this.#count);
    let first = 0;
    for (const table of this.tables) {
      const [names, { bytes }] = [table.definedNames(), table.parts.strings()];
      for (let index = 0; index < names.length; index++) {
        if (names[index] === 0) continue;
        const bucket = hashName(bytes, names[index]) & (heads.length - 1);
        next[first + index] = heads[bucket];
        heads[bucket] = first + index;
      }
      first += table.count;
    }
    return { heads, next };
  }

  /** `reach` is the furthest end of any symbol so far, which bounds the search for one that encloses others. */
  #sortAddresses(): { ids: Uint32Array; starts: BigUint64Array; reach: BigUint64Array } {
    const exact = new BigUint64Array(this.#count);
    const rounded = new Float64Array(this.#count);
    const ends = new BigUint64Array(this.#count);
    const placed: number[] = [];
    this.#eachDefinition((table, index, id) => {
      const address = addressOf(table, index);
      if (address === null) return;
      const end = address + table.size(index);
      exact[id] = address;
      rounded[id] = Number(address);
      ends[id] = end > LAST_ADDRESS ? LAST_ADDRESS : end;
      placed.push(id);
    });
    const ids = Uint32Array.from(placed.sort((a, b) => rounded[a] - rounded[b] || compare(exact[a], exact[b])));
    const starts = new BigUint64Array(ids.length);
    const reach = new BigUint64Array(ids.length);
    for (let at = 0, furthest = 0n; at < ids.length; at++) {
      starts[at] = exact[ids[at]];
      reach[at] = furthest = max(furthest, ends[ids[at]]);
    }
    return { ids, starts, reach };
  }
}
