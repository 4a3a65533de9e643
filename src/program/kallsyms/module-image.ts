// Makes a stand-in for a module's file from the symbol table and the BTF that the kernel keeps for it.
import { dataViewOf } from "../../bytes/integers.js";
import { memberPaths } from "../../ctypes/members.js";
import type { Value } from "../../domain/value.js";
import { SHN, STT } from "../../elf/constants.js";
import type { ElfReader } from "../../elf/reader.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { readTerminated } from "../../memory/reading.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { max, min } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { LONGEST_BTF } from "./kernel-image.js";
import { ST, SYMBOL_SIZE, symbolImage, symbolInfo, type Region, type SymbolFields } from "./symbol-image.js";

const MOST_SYMBOLS = 2 ** 20;
const LONGEST_STRINGS = 2 ** 26;
const LONGEST_NAME = 512;
const MOST_MODULES = 2 ** 14;
/** In `struct btf_module`, after its list head. Like `data` at the start of `struct btf`, they have never moved. */
const BTF_MODULE = { module: 16n, btf: 24n } as const;

/** The module's definitions, each with the section that it had in its file as its region. */
function readSymbols(table: Value): SymbolFields[] {
  const count = Number(table.field("num_symtab").read());
  if (count > MOST_SYMBOLS) throw new SeicentoError(`it is said to have ${count} symbols`);
  const entries = dataViewOf(table.domain.memory.read(table.field("symtab").read(), SYMBOL_SIZE * count));
  // Before 5.2, a type letter took the place of st_info.
  const hasLetters = !memberPaths(table.type).has("typetab");
  const symbols: SymbolFields[] = [];
  for (let at = SYMBOL_SIZE; at < entries.byteLength; at += SYMBOL_SIZE) {
    const [stored, region] = [entries.getUint8(at + ST.info), entries.getUint16(at + ST.shndx, true)];
    if (region === SHN.UNDEF || region >= SHN.LORESERVE) continue;
    const letter = String.fromCharCode(stored);
    const isLetter = hasLetters && /[a-z]/i.test(letter);
    symbols.push({
      nameOffset: entries.getUint32(at + ST.name, true),
      address: entries.getBigUint64(at + ST.value, true),
      size: entries.getBigUint64(at + ST.size, true),
      info: isLetter ? symbolInfo(letter, "tT".includes(letter) ? STT.FUNC : STT.OBJECT) : stored,
      region,
    });
  }
  return symbols;
}

function readStrings(table: Value, symbols: readonly SymbolFields[]): Uint8Array {
  const { memory } = table.domain;
  const start: bigint = table.field("strtab").read();
  const last = symbols.reduce((furthest, { nameOffset }) => Math.max(furthest, nameOffset), 0);
  if (last > LONGEST_STRINGS) throw new SeicentoError("a symbol's name is outside its strings");
  return memory.read(start, last + readTerminated(memory, start + BigInt(last), LONGEST_NAME).length + 1);
}

/** By the module's own numbers for its sections, the addresses that their symbols span. */
function regionsOf(symbols: readonly SymbolFields[]): Map<number, Region> {
  const regions = new Map<number, Region>();
  for (const { region, address, size, info } of symbols) {
    const { start = address, end = address, isCode: hasCode = false } = regions.get(region) ?? {};
    const isCode = hasCode || (info & 0xf) === STT.FUNC;
    const name = isCode ? ".text" : ".data";
    regions.set(region, { name, start: min(start, address), end: max(end, address + size), isCode });
  }
  return regions;
}

/** The module's own pointer to its BTF is cleared once it has loaded, but the list `btf_modules` keeps a copy. */
function readBtf(memory: AddressSpace, list: bigint, module: bigint): Uint8Array | null {
  const pointerAt = (address: bigint): bigint => dataViewOf(memory.read(address, 8)).getBigUint64(0, true);
  for (let node = pointerAt(list), count = 0; node !== list && count < MOST_MODULES; node = pointerAt(node), count++) {
    if (pointerAt(node + BTF_MODULE.module) !== module) continue;
    const start = pointerAt(pointerAt(node + BTF_MODULE.btf));
    const header = dataViewOf(memory.read(start, 24));
    const [headerSize, typesAt, typesSize, stringsAt, stringsSize] = [4, 8, 12, 16, 20].map((at) =>
      header.getUint32(at, true),
    );
    const size = headerSize + Math.max(typesAt + typesSize, stringsAt + stringsSize);
    if (size > LONGEST_BTF) throw new SeicentoError(`It is said to have ${size} bytes`);
    return memory.read(start, size);
  }
  return null;
}

/**
 * An image with the symbols of a `struct module` at their run-time addresses, and its split BTF. `btfModules` is the
 * address of the kernel's `btf_modules`, or null if it has none. Throws if the symbols cannot be read.
 */
export function moduleImage(
  module: Value,
  btfModules = module.domain.namespace.findSymbol("btf_modules")?.address ?? null,
): ElfReader {
  const name = module.field("name").string();
  const [symbols, strings] = attempt(
    () => {
      const table = module.field("kallsyms").deref();
      const symbols = readSymbols(table);
      return [symbols, readStrings(table, symbols)] as const;
    },
    (error) => {
      throw new SeicentoError(`The kernel's symbols for ${visible(name)} cannot be read: ${error.message}`);
    },
  );
  const btf = attempt(
    () => (btfModules === null ? null : readBtf(module.domain.memory, btfModules, module.address!)),
    (error) => error,
  );
  const regions = regionsOf(symbols);
  const indexes = new Map([...regions.keys()].map((section, index) => [section, index]));
  const image = symbolImage(name, {
    regions: [...regions.values()],
    strings,
    count: symbols.length,
    symbol: (index) => ({ ...symbols[index], region: indexes.get(symbols[index].region)! }),
    btf: btf instanceof SeicentoError ? null : btf,
  });
  if (btf instanceof SeicentoError) image.warn(`The BTF of ${visible(name)} cannot be read. ${btf.message}`);
  return image;
}
