import type { RelocationKind } from "../arch/architecture.js";
import { Cursor } from "../bytes/cursor.js";
import { dataViewOf, decodeUnsigned, encodeInteger } from "../bytes/integers.js";
import { cached } from "../support/lazy.js";
import { ET, SHF, SHN, STT } from "./constants.js";
import type { ElfReader } from "./reader.js";
import type { Relocation, RelocationTable } from "./relocations.js";
import { describeSection, type Section } from "./sections.js";

const WIDE_ENTRY_SIZE = 24;

/** How to apply a type of relocation, or undefined if that is not known. */
export function kindOf(elf: ElfReader, type: number): RelocationKind | undefined {
  const { relocationKinds, relocations } = elf.architecture;
  return relocationKinds[relocations.shortName(type)];
}

/** Where a section is taken to start, if not at its `loadAddress`. */
export type SectionStarts = (section: Section) => bigint | undefined;

/** The value of a relocation's symbol; null if only a linker or the running program could know it. */
function symbolValue(
  elf: ElfReader,
  { symbols }: RelocationTable,
  index: number,
  bias: bigint,
  starts?: SectionStarts,
): bigint | null {
  if (index === 0) return 0n;
  if (!symbols || index >= symbols.count) return null;
  const type = symbols.type(index);
  const value = symbols.value(index);
  if (symbols.shndx(index) === SHN.ABS || type === STT.TLS) return value;
  if (elf.placement && symbols.shndx(index) === SHN.UNDEF) return elf.placement.symbol(symbols.name(index));
  if (symbols.sectionIndex(index) === null || type === STT.IFUNC) return null;
  if (elf.header.type !== ET.REL) return value + bias;
  const section = symbols.section(index);
  return section && !(section.flags & SHF.TLS) ? value + (starts?.(section) ?? section.loadAddress) : value;
}

/** Rewrites a LEB128 number without changing its length. */
function changeUleb(place: Uint8Array, change: (old: bigint) => bigint): void {
  const cursor = new Cursor(place, true, "A relocated number");
  let value = change(cursor.bigLeb(false));
  for (let at = 0; at < cursor.position; at++, value >>= 7n) place[at] = (place[at] & 0x80) | Number(value & 0x7fn);
}

/** What a relocation needs to know besides its own entry. */
interface RelocationSite {
  readonly table: RelocationTable;
  /** The bytes from the place on, which are changed. */
  readonly place: Uint8Array;
  readonly address: bigint;
  readonly bias: bigint;
  readonly starts?: SectionStarts;
}

/** Applies a relocation if its symbol is defined in the file. Returns false if its place is cut short. */
export function applyRelocation(
  elf: ElfReader,
  relocation: Relocation,
  kind: RelocationKind,
  site: RelocationSite,
): boolean {
  const { table, place, address, bias, starts } = site;
  if (kind.operation === "none") return true;
  const { littleEndian, wordSize } = elf.header;
  const bits = kind.bits === "word" ? wordSize * 8 : kind.bits === "uleb" ? 8 : kind.bits;
  const size = Math.ceil(bits / 8);
  if (place.length < size) return false;
  const isRelative = kind.operation === "relative" || (kind.operation === "absoluteOrRelative" && !relocation.symbol);
  const symbol = isRelative ? bias : symbolValue(elf, table, relocation.symbol, bias, starts);
  if (symbol === null) return true;

  const change = (old: bigint): bigint => {
    const sum = symbol + (relocation.addend ?? old);
    if (kind.operation === "add") return old + sum;
    if (kind.operation === "subtract") return old - sum;
    if (kind.operation === "pcRelative") return sum - address;
    return kind.operation === "slot" ? symbol : sum >> BigInt(kind.shift ?? 0);
  };
  if (kind.bits === "uleb") {
    elf.salvage(undefined, () => changeUleb(place, change));
  } else {
    const mask = (1n << BigInt(bits)) - 1n;
    const old = decodeUnsigned(place.subarray(0, size), littleEndian);
    place.set(encodeInteger((old & ~mask) | (change(old & mask) & mask), size, littleEndian));
  }
  return true;
}

/** A section's bytes once they are relocated, and the relocations of data that we do not know how to apply. */
export interface Relocated {
  readonly bytes: Uint8Array;
  readonly unapplied: readonly Relocation[];
}

/**
 * Gives a function that applies a table's entry if it only stores 32 or 64 bits, and says whether it did. Nearly all of
 * those in debug info do, and a large kernel module has millions, so it works without `bigint`.
 */
function plainStorer(
  elf: ElfReader,
  table: RelocationTable,
  bytes: Uint8Array,
  starts?: SectionStarts,
): (index: number) => boolean {
  const entries = table.wideEntries?.();
  if (!entries) return () => false;
  const view = dataViewOf(bytes);
  const sizes = new Map<number, number>();
  const symbols = new Map<number, readonly [low: number, high: number] | null>();
  function sizeOf(type: number): number {
    const kind = kindOf(elf, type);
    const isPlain = kind?.operation === "absolute" && !kind.shift && !kind.isForDataOnly;
    return isPlain && (kind.bits === 32 || kind.bits === 64) ? kind.bits / 8 : 0;
  }
  function halvesOf(symbol: number): readonly [number, number] | null {
    const value = symbolValue(elf, table, symbol, 0n, starts);
    return value === null ? null : [Number(BigInt.asUintN(32, value)), Number(BigInt.asUintN(32, value >> 32n))];
  }
  return (index) => {
    const at = index * WIDE_ENTRY_SIZE;
    const offset = entries.getUint32(at, true);
    const type = entries.getUint32(at + 8, true);
    const symbol = entries.getUint32(at + 12, true);
    const size = sizes.get(type) ?? cached(sizes, type, () => sizeOf(type));
    if (size === 0 || entries.getUint32(at + 4, true) !== 0 || offset + size > bytes.length) return false;
    const value = symbols.get(symbol) ?? cached(symbols, symbol, () => halvesOf(symbol));
    if (!value) return false;
    const low = value[0] + entries.getUint32(at + 16, true);
    view.setUint32(offset, low, true);
    if (size === 8)
      view.setUint32(offset + 4, value[1] + entries.getUint32(at + 20, true) + (low < 2 ** 32 ? 0 : 1), true);
    return true;
  };
}

/** Applies an object's relocations to a copy of one section. Those that patch instructions are left. */
export function relocateSection(
  elf: ElfReader,
  section: Section,
  tables: readonly RelocationTable[],
  original: Uint8Array,
  starts?: SectionStarts,
): Relocated {
  const bytes = new Uint8Array(original);
  const unapplied: Relocation[] = [];
  const isCode = section.flags & SHF.EXECINSTR || section.name === elf.architecture.descriptorSection;
  for (const table of tables) {
    const storePlain = plainStorer(elf, table, bytes, starts);
    for (let index = 0, count = table.count(); index < count; index++) {
      if (storePlain(index)) continue;
      const relocation = table.get(index);
      const kind = kindOf(elf, relocation.type);
      if (relocation.type === 0 || (isCode && (!kind || kind.isForDataOnly))) continue;
      const place = bytes.subarray(Number(relocation.offset));
      const address = section.loadAddress + relocation.offset;
      if (!kind) {
        const name = elf.architecture.relocations.fullName(relocation.type);
        elf.warn(`${describeSection(section)} has relocations of type ${name}, which are not applied`);
        // Nothing in an object can be read by its offset in thread-local storage.
        if (!isThreadLocal(table, relocation)) unapplied.push(relocation);
      } else if (!applyRelocation(elf, relocation, kind, { table, place, address, bias: 0n, starts })) {
        elf.warn(`${describeSection(section)} has relocations past its end`);
      }
    }
  }
  return { bytes, unapplied };
}

function isThreadLocal({ symbols }: RelocationTable, { symbol }: Relocation): boolean {
  return symbols !== undefined && symbol < symbols.count && symbols.type(symbol) === STT.TLS;
}
