import { PF } from "../../elf/constants.js";
import type { ElfReader } from "../../elf/reader.js";
import { spanAt } from "../../memory/ranges.js";
import type { Module } from "../../program/modules/module.js";
import { AUX, type RawProcess } from "../../program/raw-process.js";
import type { Mapping } from "../../program/target.js";
import { attempt } from "../../support/errors.js";
import { compare, max, min } from "../../support/numbers.js";
import type { MappedFile } from "./core-notes.js";

const VSYSCALL = 0xffffffffff600000n;

/** The mappings that a core lists, as segments, as mapped files or both. gcore has no segment for what it leaves out. */
export function readMappings(elf: ElfReader, files: readonly MappedFile[]): Mapping[] {
  const byStart = new Map<bigint, Mapping>();
  for (const { start, end, offset, path } of files)
    byStart.set(start, { start, end, size: end - start, permissions: null, path, offset, dumped: 0n });
  for (const { address: start, memorySize: size, size: stored, offset, flags } of elf.loadSegments) {
    const permissions = (flags & PF.R ? "r" : "-") + (flags & PF.W ? "w" : "-") + (flags & PF.X ? "x" : "-");
    const dumped = max(0n, min(min(stored, size), BigInt(elf.source.size) - offset));
    const whole = byStart.get(start) ?? { start, end: start + size, size, path: null, offset: 0n };
    const { end, path } = whole;
    byStart.set(start, { start, end, size: whole.size, permissions, path, offset: whole.offset, dumped });
  }
  let reached = 0n;
  return [...byStart.values()]
    .sort((a, b) => compare(a.start, b.start))
    .filter(({ start, end }) => start >= reached && end > start && (reached = end));
}

/** The last byte of the heap that `brk` grows, which only the C library knows. */
function heapTop(process: RawProcess, modules: readonly Module[]): bigint | null {
  for (const module of modules.filter(({ name, isExecutable }) => isExecutable || /^libc[.-]/.test(name))) {
    const [symbol] = attempt(
      () => [...(module.namespace?.elfSymbols.symbolsNamed("__curbrk") ?? [])],
      () => [],
    );
    const top = symbol?.address ? process.word(symbol.address) : null;
    if (top) return top - 1n;
  }
  return null;
}

/** The module's file and the offset in it, for a mapping that the core gave no path. */
function fileOf(mapping: Mapping, module: Module | undefined): Partial<Mapping> {
  const address = mapping.start - (module?.bias ?? 0n);
  const load = module?.elf?.loadSegments.findLast(
    (segment) => segment.address < address + mapping.size && address < segment.address + segment.size,
  );
  return load ? { path: module!.path, offset: max(0n, load.offset + address - load.address) } : {};
}

/** The mappings, with labels for the anonymous ones that can be recognised. */
export function labelMappings(process: RawProcess, modules: readonly Module[]): Mapping[] {
  const { auxv, mappings } = process.facts;
  const labels = new Map<Mapping | undefined, string>();
  const label = (address: bigint | null | undefined, text: string): unknown =>
    address && labels.set(process.mappingAt(address), text);
  label(heapTop(process, modules), "[heap]");
  label(auxv.get(AUX.RANDOM) ?? auxv.get(AUX.EXECFN), "[stack]");
  label(auxv.get(AUX.SYSINFO_EHDR), "[vdso]");
  if (process.wordSize === 8) label(VSYSCALL, "[vsyscall]");
  const owners = mappings.some(({ path }) => path) ? [] : modules.toSorted((a, b) => compare(a.start, b.start));
  return mappings.map((mapping) => {
    if (mapping.path !== null) return mapping;
    const path = labels.get(mapping);
    return { ...mapping, ...(path ? { path } : fileOf(mapping, spanAt(owners, mapping.start))) };
  });
}
