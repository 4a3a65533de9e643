import { extentsOf } from "../dwarf/ranges.js";
import { SHN } from "../elf/constants.js";
import { versionedName } from "../elf/symbol-index.js";
import { compare } from "../support/numbers.js";
import { CodePoint } from "./code-point.js";
import type { Process } from "./process.js";

/** Where a function's body starts, so that its arguments can be read there. Any other address is left as it is. */
function pastPrologue(process: Process, address: bigint): bigint {
  const module = process.moduleAt(address);
  const entry = module && CodePoint.at(module, address).subprogram();
  const code = entry && extentsOf(entry).find(({ start }) => start + module.bias === address);
  return code ? (entry.unit.lines?.afterPrologue(code) ?? code.start) + module.bias : address;
}

/** The first instruction for a line in each function or inlined call that has some; or for the next line that has. */
function lineAddresses(process: Process, file: string, wanted: number): bigint[] {
  const later = [...process.namespace.lineAddresses(file)].filter(({ line }) => line >= wanted);
  const nearest = later.reduce((least, { line }) => Math.min(least, line), Infinity);
  const byCall = new Map<string, bigint>();
  for (const { address } of later
    .filter(({ line }) => line === nearest)
    .sort((a, b) => compare(b.address, a.address))) {
    const module = process.moduleAt(address);
    const call = module && CodePoint.at(module, address).levels()[0].call?.[0];
    byCall.set(call ? `${module.start} ${call.unit.header.start} ${call.offset}` : String(address), address);
  }
  return [...byCall.values()];
}

/** The functions called `name` in the first module that has any. */
function functionAddresses(process: Process, name: string): bigint[] {
  for (const { namespace } of process.target.modules()) {
    // The symbol tables say quickly whether a library is worth a search of its debug info.
    const isWorthwhile =
      namespace &&
      (process.target.modules()[0].namespace === namespace ||
        name.includes("::") ||
        namespace.plain.findSymbols(name).length > 0);
    const found = isWorthwhile
      ? namespace.findSymbols(name).filter(({ kind, address }) => kind === "function" && address !== null)
      : [];
    if (found.length > 0) return Array.from(found, ({ address }) => address!);
  }
  return [];
}

/** The addresses to stop at for a function's name or `file:line`; none if no loaded module has it. */
export function addressesOfLocation(process: Process, location: string): bigint[] {
  const [, file, line] = /^(.*[^:]):(\d+)$/s.exec(location) ?? [];
  const found = file ? lineAddresses(process, file, Number(line)) : functionAddresses(process, location);
  return [...new Set(found.map((address) => pastPrologue(process, address)))].sort(compare);
}

/** Whether the executable needs a symbol from some library, which may not be loaded yet. */
export function isImported(process: Process, name: string): boolean {
  return (process.target.modules()[0]?.elf?.symbolTables ?? []).some((table) => {
    for (let index = 1; index < table.count; index++)
      if (table.shndx(index) === SHN.UNDEF && versionedName({ table, index }).name === name) return true;
    return false;
  });
}
