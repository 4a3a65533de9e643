import { symbolHolds } from "../../ctypes/symbol-extent.js";
import type { Value } from "../../domain/value.js";
import { SHN, STT } from "../../elf/constants.js";
import { dynamicSymbolTable, isVisibleOutside } from "../../elf/dynamic-exports.js";
import type { ElfReader } from "../../elf/reader.js";
import type { SymbolEntry } from "../../elf/symbol-index.js";
import type { SymbolTable } from "../../elf/symbol-table.js";
import { relocationTable } from "../../elf/tables.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { hex, type Integer } from "../../support/numbers.js";
import { checkOptions } from "../../support/options.js";
import * as is from "../journal/answers.js";
import { keys } from "../journal/keys.js";
import { DynamicLinkage } from "./exports.js";
import { checkProcess, moduleMeant, rawProcessOf, requireFile, scopesOf } from "./loader-scopes.js";
import { loaderName } from "./search-scopes.js";
import type { Module } from "../modules/module.js";
import type { Process } from "../process.js";
import { threadLocalBlock } from "./thread-local.js";
import { Thread } from "../thread.js";
import { addressOf } from "../queries/what-is.js";

/** What `dladdr` puts in a `Dl_info`. */
export interface DlAddress {
  /** The module's path as the loader has it, or the program's first argument. */
  readonly file: string;
  /** The module's first address. */
  readonly base: bigint;
  /** The dynamic symbol that holds the address, or null. */
  readonly symbol: string | null;
  /** Where that symbol starts, or null. */
  readonly address: bigint | null;
}

/** The definition that `dlsym` finds. */
export interface DlSymbol {
  readonly name: string;
  readonly version: string | null;
  /** The name of the module that defines it. */
  readonly module: string;
  /** An "indirect function" is an IFUNC, whose code a resolver chooses when the program runs. */
  readonly kind: "function" | "indirect function" | "variable" | "thread-local" | "label";
  /** What `dlsym` would return; null if only running the program's code could tell. */
  readonly address: bigint | null;
  /** Why `address` is null. */
  readonly reason?: string;
}

/** Where `dlsym` looks, and for what. A module is a row of `modules`, or its name. */
export interface DlsymOptions {
  /** The version, as for `dlvsym`. */
  readonly version?: string;
  /** Searches this module and what it needs, as with a handle from `dlopen`. */
  readonly handle?: Module | string;
  /** Searches as `RTLD_NEXT` does for code in this module. */
  readonly after?: Module | string;
  /** Whose copy of a thread-local variable is meant; by default, the thread that stopped. */
  readonly thread?: Thread;
}

const KINDS: Readonly<Record<number, DlSymbol["kind"]>> = {
  [STT.NOTYPE]: "label",
  [STT.OBJECT]: "variable",
  [STT.COMMON]: "variable",
  [STT.FUNC]: "function",
  [STT.TLS]: "thread-local",
  [STT.IFUNC]: "indirect function",
};

const resolverSlots = new WeakMap<ElfReader, Map<bigint, bigint>>();

/**
 * Whether the loader would give a symbol as an answer. Unlike for the linker, an import with a value counts: it is the
 * PLT entry that stands for a function whose address the program takes.
 */
function isFoundByLoader(table: SymbolTable, index: number): boolean {
  if (!isVisibleOutside(table, index) || !(table.type(index) in KINDS)) return false;
  return (
    table.shndx(index) !== SHN.UNDEF ||
    (table.value(index) !== 0n && !table.elf.architecture.elf?.importValuesArePrivate)
  );
}

function hasVersion(linkage: DynamicLinkage, index: number, wanted: string | undefined): boolean {
  const { table } = linkage;
  if (wanted === undefined) return linkage.isDefault(index);
  return table.versionOf(index)?.name === wanted || table.parts.versions.size === 0n;
}

/** The first export called `name` in `scope`. Throws if a module that might have it has no file. */
export function findExport(
  scope: readonly Module[],
  name: string,
  version?: string,
): (SymbolEntry & { module: Module }) | null {
  for (const module of scope) {
    const linkage = DynamicLinkage.of(requireFile(module));
    if (!linkage) continue;
    const { table } = linkage;
    const index = linkage
      .withLinkerName(name)
      .find((at) => isFoundByLoader(table, at) && hasVersion(linkage, at, version));
    if (index !== undefined) return { module, table, index };
  }
  return null;
}

/** Where the loader stored each resolver's choice, by the resolver's address in the file. */
function slotsOfResolvers(elf: ElfReader): Map<bigint, bigint> {
  const slots = new Map<bigint, bigint>();
  for (const { type, addend, offset } of relocationTable(elf))
    if (type.endsWith("IRELATIVE") && addend) slots.set(addend, offset);
  return slots;
}

type Placement = Pick<DlSymbol, "address" | "reason">;

function placeIndirect(process: Process, module: Module, resolver: bigint): Placement {
  const elf = requireFile(module);
  const slot = cached(resolverSlots, elf, () => slotsOfResolvers(elf)).get(resolver);
  const raw = rawProcessOf(process);
  const chosen = slot === undefined ? null : raw.word(slot + module.bias);
  // Until it is relocated, a slot holds what the file does.
  if (chosen && module.bias !== 0n && process.moduleAt(chosen)) return { address: chosen };
  return { address: null, reason: `its resolver at ${hex(raw.wrap(resolver + module.bias))} would have to be run` };
}

/** The address of one thread's copy of the thread-local variable at `offset` in a module's block. */
export function threadLocalAddress(thread: Thread | null, module: Module, offset: bigint): bigint {
  if (!thread) throw new SeicentoError("It is thread-local, and no thread has stopped; choose one from threads");
  return threadLocalBlock(thread.process.stackHost, thread.id, thread.registers, module) + offset;
}

function place(process: Process, found: SymbolEntry & { module: Module }, thread: Thread | null): Placement {
  const { module, table, index } = found;
  const value = table.value(index);
  if (table.type(index) === STT.IFUNC) return placeIndirect(process, module, value);
  if (table.type(index) === STT.TLS) {
    if (process.target.withoutRegisters)
      return { address: null, reason: "it is thread-local, which needs connectGdb()" };
    return attempt(
      (): Placement => ({ address: threadLocalAddress(thread, module, value) }),
      (error) => ({ address: null, reason: error.message }),
    );
  }
  return { address: table.shndx(index) === SHN.ABS ? value : rawProcessOf(process).wrap(value + module.bias) };
}

/** What `dlsym` or `dlvsym` would find in a process, by default with `RTLD_DEFAULT`; null if it would find nothing. */
export function dlsym(process: Process, name: string, options: DlsymOptions = {}): DlSymbol | null {
  checkProcess("dlsym", process);
  checkOptions("dlsym", options, ["version", "handle", "after", "thread"]);
  const { version, handle, after, thread = process.crashedThread } = options;
  if (typeof name !== "string" || typeof (version ?? "") !== "string")
    throw new SeicentoError('dlsym() needs text for a name and a version, as in dlsym(core, "malloc")');
  if (handle !== undefined && after !== undefined) throw new SeicentoError("dlsym() takes handle or after, not both");
  if (thread !== null && !(thread instanceof Thread))
    throw new SeicentoError("The option thread must be a row of the process's threads");
  const start = moduleMeant(process, after ?? handle);
  const key = keys.dlsym({ name, version, module: start, isAfter: after !== undefined, threadId: thread?.id });
  return process.journal.answer(key, is.nullable(is.dlSymbol), () => {
    const scopes = scopesOf(process);
    const found = findExport(after === undefined ? scopes.of(start) : scopes.after(start), name, version);
    if (!found) return null;
    const { module, table, index } = found;
    const own = table.versionOf(index)?.name ?? null;
    return {
      name,
      version: own,
      module: module.name,
      kind: KINDS[table.type(index)],
      ...place(process, found, thread),
    };
  });
}

/** Of the exports that hold `offset`, the one that starts last; of aliases, the first in the table. */
function exportHolding(table: SymbolTable, offset: bigint): number | null {
  let best: number | null = null;
  for (let index = 0; index < table.count; index++) {
    const start = table.value(index);
    if (start > offset || (best !== null && start <= table.value(best))) continue;
    if (!symbolHolds({ address: start, size: table.size(index) }, offset)) continue;
    if (isFoundByLoader(table, index) && table.type(index) !== STT.TLS && table.shndx(index) !== SHN.ABS) best = index;
  }
  return best;
}

/** What `dladdr` would say of an address, from dynamic symbols only; null if no module holds it. */
export function dladdr(process: Process, address: Integer | Value): DlAddress | null {
  checkProcess("dladdr", process);
  const at = addressOf("dladdr", address);
  const module = process.moduleAt(at);
  if (!module) return null;
  return process.journal.answer(keys.dladdr(at), is.nullable(is.dlAddress), () => {
    const raw = rawProcessOf(process);
    const elf = requireFile(module);
    const offset = raw.wrap(at - module.bias);
    // A module's last page runs on past its last segment.
    if (elf.loadSegments.every((load) => offset >= load.address + load.memorySize)) return null;
    const file = (module.isExecutable ? process.target.arguments()[0] : loaderName(raw, module)) ?? module.path;
    const table = dynamicSymbolTable(elf);
    const index = table ? exportHolding(table, offset) : null;
    if (!table || index === null) return { file, base: module.start, symbol: null, address: null };
    return { file, base: module.start, symbol: table.name(index), address: raw.wrap(table.value(index) + module.bias) };
  });
}
