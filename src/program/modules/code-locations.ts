// Turns a location such as `main` or `list.c:12` into the addresses of its code.
import { TAG } from "../../dwarf/constants.js";
import type { Entry } from "../../dwarf/entry.js";
import { matchName, splitName } from "../../dwarf/qualified-names.js";
import { extentsOf } from "../../dwarf/ranges.js";
import { SHN } from "../../elf/constants.js";
import { versionedName } from "../../elf/symbol-index.js";
import { checkNesting } from "../../support/limits.js";
import { compare } from "../../support/numbers.js";
import { PcInfo } from "../stack/pc-info.js";
import type { ModuleNamespace } from "./module-namespace.js";
import type { Process } from "../process.js";

/** Where a function's body starts, so that its arguments can be read there. Any other address is left as it is. */
function pastPrologue(process: Process, address: bigint): bigint {
  const module = process.moduleAt(address);
  const entry = module && PcInfo.at(module, address).subprogram();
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
    const call = module && PcInfo.at(module, address).levels()[0].call?.[0];
    byCall.set(call ? `${module.start} ${call.unit.header.start} ${call.offset}` : String(address), address);
  }
  return [...byCall.values()];
}

/** Where each copy of one of `originals` starts, among the entries inside `scope`. */
function copiesInside(scope: Entry, originals: readonly Entry[], depth = 0): bigint[] {
  checkNesting(depth, "A DWARF entry");
  return [...scope.children()].flatMap((child) => {
    const isCode = child.tag === TAG.subprogram || child.tag === TAG.inlined_subroutine;
    if (!isCode && child.tag !== TAG.lexical_block && child.tag !== TAG.namespace) return [];
    const own = isCode && originals.some((original) => original.is(child.origin)) ? extentsOf(child).slice(0, 1) : [];
    return [...own.map(({ start }) => start), ...copiesInside(child, originals, depth + 1)];
  });
}

/** The inlined and specialised copies of a function, which have no symbol of its name. */
function copyAddresses({ debugInfo, bias }: ModuleNamespace, name: string): bigint[] {
  const parts = splitName(name);
  if (!debugInfo || parts.length === 0) return [];
  const entries = [...debugInfo.names.candidates(parts[parts.length - 1], "inlined")].filter(
    (entry) => matchName(parts, entry) === "exact",
  );
  const originals = entries.map(({ origin }) => origin);
  return [...new Set(entries.map(({ unit }) => unit))]
    .flatMap(({ root }) => debugInfo.salvage([], () => copiesInside(root, originals)))
    .map((address) => address + bias);
}

/** The functions called `name` in the first module that has any. */
function functionAddresses(process: Process, name: string): bigint[] {
  for (const { namespace } of process.target.modules()) {
    // The symbol tables say quickly whether a library is worth a search of its debug info.
    const isWorthwhile =
      namespace &&
      (process.target.modules()[0].namespace === namespace ||
        name.includes("::") ||
        namespace.elfSymbols.findSymbols(name).length > 0);
    if (!isWorthwhile) continue;
    const found = namespace.findSymbols(name).filter(({ kind, address }) => kind === "function" && address !== null);
    const addresses = [...found.map(({ address }) => address!), ...copyAddresses(namespace, name)];
    if (addresses.length > 0) return addresses;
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
