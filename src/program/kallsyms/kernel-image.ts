// Makes a stand-in for vmlinux from the kallsyms tables and the BTF in a kernel's memory.
import { stringAt } from "../../bytes/cursor.js";
import { STT } from "../../elf/constants.js";
import type { ElfReader } from "../../elf/reader.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { min } from "../../support/numbers.js";
import { findKallsyms, notedSymbol } from "./places.js";
import { symbolImage, symbolInfo, type Region, type SymbolFields } from "./symbol-image.js";
import { indexOfSymbol, readKallsyms, type Kallsyms } from "./tables.js";

/** The most bytes of BTF that the kernel itself accepts. */
export const LONGEST_BTF = 16 * 2 ** 20;
const MOST_ALIASES = 256;
const UNDERSCORE = 0x5f;
/** The linker's names for the edges of sections, which share their addresses with real functions. */
const EDGE = /^_([se]?text|[se]inittext|_(start|stop|end)_\w+|_\w+_(start|begin|end))$/;

function addressIn(symbols: Kallsyms, name: string): bigint | undefined {
  return symbols.addresses[indexOfSymbol(symbols, name)];
}

/** The first that holds an address is its region. The last holds all that is left. */
function regionsOf(symbols: Kallsyms, textStart: bigint): Region[] {
  const between = (name: string, first: string, last: string, isCode: boolean): Region[] => {
    const [start, end] = [addressIn(symbols, first), addressIn(symbols, last)];
    return start === undefined || end === undefined ? [] : [{ name, start, end, isCode }];
  };
  const end = addressIn(symbols, "_end") ?? symbols.addresses[symbols.addresses.length - 1];
  return [
    ...between(".text", addressIn(symbols, "_text") ? "_text" : "_stext", "_etext", true),
    ...between(".init.text", "_sinittext", "_einittext", true),
    ...between(".data..percpu", "__per_cpu_start", "__per_cpu_end", false),
    { name: ".data", start: addressIn(symbols, "_etext") ?? textStart, end, isCode: false },
  ];
}

/** A function reaches to the next symbol, as in the kernel's own backtraces. A variable's size is not known. */
function fieldsOf({ strings, nameOffsets, addresses }: Kallsyms, regions: Region[], index: number): SymbolFields {
  const [nameOffset, address] = [nameOffsets[index], addresses[index]];
  const letter = String.fromCharCode(strings[nameOffset - 1]);
  const inside = regions.findIndex(({ start, end }) => start <= address && address < end);
  const atEnd = inside >= 0 ? inside : regions.findIndex(({ end }) => address === end);
  const region = atEnd >= 0 ? atEnd : regions.length - 1;
  const { isCode, end } = regions[region];
  // Newer kernels give data the letter of code too, so the letter alone does not tell.
  if (!isCode || !"tTwW".includes(letter))
    return { nameOffset, address, size: 0n, region, info: symbolInfo(letter, STT.OBJECT) };
  let next = index + 1;
  while (addresses[next] === address && next < index + MOST_ALIASES) next++;
  const isEdge = strings[nameOffset] === UNDERSCORE && EDGE.test(stringAt(strings, nameOffset));
  const size = isEdge ? 0n : min(addresses[next] ?? end, end) - address;
  return { nameOffset, address, size, region, info: symbolInfo(letter, STT.FUNC) };
}

function readBtf(memory: AddressSpace, symbols: Kallsyms): Uint8Array | null {
  const [start, stop] = [addressIn(symbols, "__start_BTF"), addressIn(symbols, "__stop_BTF")];
  if (start === undefined || stop === undefined || stop <= start) return null;
  if (stop - start > LONGEST_BTF) throw new SeicentoError(`It is said to have ${stop - start} bytes`);
  return memory.read(start, stop - start);
}

/** An image with the kernel's symbols at their run-time addresses, and its BTF. Throws if it has no symbols. */
export function kernelImage(memory: AddressSpace, vmcoreinfo: ReadonlyMap<string, string>): ElfReader {
  const textStart = notedSymbol(vmcoreinfo, "_stext");
  if (textStart === null) throw new SeicentoError("The kernel's own symbols cannot be found without its VMCOREINFO");
  const symbols = readKallsyms(memory, findKallsyms(memory, vmcoreinfo, textStart), textStart);
  const regions = regionsOf(symbols, textStart);
  const btf = attempt(
    () => readBtf(memory, symbols),
    (error) => error,
  );
  const image = symbolImage("vmlinux", {
    regions,
    strings: symbols.strings,
    count: symbols.addresses.length,
    symbol: (index) => fieldsOf(symbols, regions, index),
    btf: btf instanceof SeicentoError ? null : btf,
  });
  if (btf instanceof SeicentoError) image.warn(`The kernel's BTF cannot be read. ${btf.message}`);
  return image;
}
