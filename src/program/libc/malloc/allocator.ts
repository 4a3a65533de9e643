// Finds out whose malloc a process uses, so that no other allocator's memory is read as glibc's.
import { attempt, SeicentoError } from "../../../support/errors.js";
import { visible } from "../../../support/text.js";
import type { Module } from "../../modules/module.js";

/** The minor versions of glibc 2 whose layouts are known. */
const [OLDEST, NEWEST] = [28, 43];

/** A symbol that only each allocator defines, and the names that its library goes by. */
const OTHERS: readonly { name: string; symbols: readonly string[]; library?: RegExp }[] = [
  { name: "jemalloc", symbols: ["mallctl", "je_mallctl", "_rjem_mallctl", "_rjem_malloc"], library: /^libjemalloc/ },
  { name: "tcmalloc", symbols: ["tc_malloc", "TCMallocInternalMalloc"], library: /^libtcmalloc/ },
  { name: "mimalloc", symbols: ["mi_malloc"], library: /^libmimalloc/ },
  { name: "a sanitizer's allocator", symbols: ["__sanitizer_get_allocated_size"], library: /^lib[atl]san\./ },
  { name: "musl's malloc", symbols: ["__malloc_context", "__libc_malloc_impl"], library: /^(ld-musl|libc\.musl)/ },
  { name: "Go's allocator", symbols: ["runtime.mallocgc"] },
];

/** The module that holds glibc's malloc. */
export interface Glibc {
  readonly module: Module;
  /** The N of glibc 2.N, or a little less; null for a static program, which does not say. */
  readonly version: number | null;
  /** A module whose own `malloc` comes before glibc's, and may or may not call it. */
  readonly interposer: Module | null;
}

function defines(module: Module, name: string): boolean {
  return attempt(
    () => Boolean(module.namespace?.elfSymbols.findSymbols(name).at(0)?.address),
    () => false,
  );
}

function refusal(allocator: string, module: Module): SeicentoError {
  return new SeicentoError(
    `This process uses ${allocator} (in ${visible(module.name)}), and only glibc's malloc can be read`,
  );
}

function refuseOthers(module: Module): void {
  if (module.elf?.section(".go.buildinfo") || module.elf?.section(".gopclntab"))
    throw refusal("Go's allocator", module);
  if (module.elf?.interpreter?.includes("ld-musl")) throw refusal("musl's malloc", module);
  for (const { name, symbols, library } of OTHERS)
    if (library?.test(module.name) || symbols.some((symbol) => defines(module, symbol))) throw refusal(name, module);
}

function versionOf(libc: Module): number | null {
  const minors = (libc.elf?.versions ?? []).map(({ name }) => Number(/^GLIBC_2\.(\d+)$/.exec(name ?? "")?.[1] ?? 0));
  const version = Math.max(0, ...minors);
  if (version > 0 && (version < OLDEST || version > NEWEST))
    throw new SeicentoError(
      `This process uses glibc 2.${version}, and the layout of its heap is known only from 2.${OLDEST} to 2.${NEWEST}`,
    );
  return version || null;
}

/** Finds glibc among `modules`, which are in load order. Throws, naming the allocator, if the process uses another. */
export function findGlibc(modules: readonly Module[]): Glibc {
  const libc = modules.find(({ name }) => /^libc(\.so\.6|-2\.\d+\.so)/.test(name));
  const program = modules.find(({ isExecutable }) => isExecutable);
  // A library that is loaded after the C library cannot replace its malloc.
  const earlier = libc ? modules.slice(0, modules.indexOf(libc)) : modules;
  const interposer = earlier.find((module) => defines(module, "malloc")) ?? null;
  for (const module of earlier) if (module === program || module === interposer || !module.elf) refuseOthers(module);
  if (libc) return { module: libc, version: versionOf(libc), interposer };
  if (!program)
    throw new SeicentoError("Neither the process's executable nor its C library is known, so its heap cannot be found");
  return { module: program, version: null, interposer: null };
}
