import { namedColumns } from "../collections/columns.js";
import { arrayRows } from "../collections/rows.js";
import { Table } from "../collections/table.js";
import type { CSymbol } from "../ctypes/namespace.js";
import { globalScope, type Scope } from "../domain/c/scope.js";
import { Domain } from "../domain/domain.js";
import type { Value } from "../domain/value.js";
import { ExtentMap } from "../dwarf/extent-map.js";
import type { Extent } from "../dwarf/ranges.js";
import { spanAt } from "../memory/ranges.js";
import type { AddressSpace } from "../memory/address-space.js";
import { notConstructible } from "../support/arguments.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { cached } from "../support/lazy.js";
import type { Diagnosis } from "./diagnosis.js";
import { keys } from "./journal/keys.js";
import { markSignal } from "./signal-mark.js";
import type { Frame } from "./stack/frame.js";
import type { StackHost } from "./stack/physical-frame.js";
import * as is from "./journal/answers.js";
import { auxvTable, type AuxiliaryEntry } from "./linux/auxv.js";
import { Journal } from "./journal/journal.js";
import { JournalledNamespace } from "./journal/journalled-namespace.js";
import type { Module } from "./modules/module.js";
import { ProgramNamespace } from "./modules/program-namespace.js";
import type { Mapping, Signal, Target, ThreadState } from "./target.js";
import { Thread } from "./thread.js";

const PF_X = 1;

const moduleMaps = new WeakMap<readonly Module[], ExtentMap<Extent & { module: Module }>>();

function moduleIn(modules: readonly Module[], address: bigint): Module | null {
  const piecesOf = (module: Module): (Extent & { module: Module })[] =>
    module.extents.map(({ start, end }) => ({ start, end, module }));
  return cached(moduleMaps, modules, () => new ExtentMap(modules.flatMap(piecesOf))).at(address)[0]?.module ?? null;
}

/** An argument as a shell would need it written. */
function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A running or dumped program: a domain with threads and modules. */
export class Process extends Domain {
  /** @internal Set by analysis/diagnosis/, which is in a later layer. */
  static diagnose: (process: Process) => Diagnosis | null;
  /** @internal */
  readonly target: Target;
  /** @internal */
  readonly journal: Journal;
  readonly #threads = new WeakMap<ThreadState, Thread>();

  /** @internal */
  constructor(target: Target) {
    if (typeof target?.modules !== "function") throw notConstructible("Process", "openCore(), attach() or launch()");
    const list = {
      modules: () => target.modules(),
      moduleAt: (address: bigint) => moduleIn(target.modules(), address),
    };
    const journal = new Journal();
    const isInModule = (address: bigint): boolean => list.moduleAt(address) !== null;
    super(new JournalledNamespace(new ProgramNamespace(target.abi, list), journal, isInModule), target.memory);
    this.journal = journal;
    this.target = target;
  }

  /** @internal */
  override get title(): string {
    return this.target.title;
  }

  /** Its bytes. */
  override get memory(): AddressSpace {
    return this.journal.memory ?? super.memory;
  }

  /** The architecture, as in "x86-64". */
  get machine(): string {
    return this.target.architecture.name;
  }

  /** Every thread. */
  get threads(): Table<Thread> {
    const threads = this.target.threads().map((state) => this.#threadOf(state));
    const columns = namedColumns(this.target.withoutRegisters ? "id name" : "id name frame");
    return new Table(arrayRows(threads), { columns, noun: "thread" });
  }

  /** The thread that took the signal, that panicked, or that last stopped; null if there is none. */
  get crashedThread(): Thread | null {
    const state = this.target.eventThread();
    return state && this.#threadOf(state);
  }

  /** The frames of the crashed thread, or else of the first. */
  backtrace(): Table<Frame> {
    const thread = this.crashedThread ?? this.threads.at(0);
    if (!thread) throw new SeicentoError("The process has no threads, so it has no backtrace");
    return thread.backtrace();
  }

  /** The signal that ended or stopped it, or null. */
  get signal(): Signal | null {
    return markSignal(this.target.signal());
  }

  /** What went wrong, with the evidence; null if it has neither taken a signal nor deadlocked. */
  get diagnosis(): Diagnosis | null {
    return Process.diagnose(this);
  }

  /** The command that started it, quoted as for a shell. */
  get commandLine(): string {
    return this.target.arguments().map(shellWord).join(" ");
  }

  /** The executable and then the libraries, each with the file and debug info that matched, or why none did. */
  get modules(): Table<Module> {
    return new Table(arrayRows(this.target.modules()), {
      columns: namedColumns("name start end status file debugFile buildId"),
      noun: "module",
    });
  }

  /** What is mapped where. */
  get mappings(): Table<Mapping> {
    const columns = namedColumns("start end size permissions offset dumped path", "size dumped");
    return new Table(arrayRows(this.target.mappings()), { columns, noun: "mapping" });
  }

  /** The auxiliary vector. */
  get auxv(): Table<AuxiliaryEntry> {
    return auxvTable(this.target.auxv(), this.memory);
  }

  /** What is missing, damaged or does not match. */
  get warnings(): readonly string[] {
    return this.target.warnings();
  }

  /** Releases the target and the files of its modules. */
  override close(): void {
    this.target.close();
  }

  /** @internal */
  moduleAt(address: bigint): Module | null {
    return moduleIn(this.target.modules(), address);
  }

  /** @internal */
  mappingAt(address: bigint, mappings = this.target.mappings()): Mapping | null {
    return spanAt(mappings, address) ?? null;
  }

  /** @internal Registers and thread-local variables are those of the thread that stopped. */
  override get scope(): Scope {
    return this.#usualThread()?.scope ?? this.globals;
  }

  /** @internal */
  get globals(): Scope {
    return globalScope(this);
  }

  /** @internal */
  override valueOfSymbol(symbol: CSymbol): Value {
    if (symbol.threadOffset !== undefined && this.target.withoutRegisters)
      return this.unavailable(symbol.type, "it is thread-local, which needs connectGdb()");
    return (
      (symbol.threadOffset !== undefined && this.#usualThread()?.valueOfSymbol(symbol)) || this.sharedValueOf(symbol)
    );
  }

  /** @internal The value of a symbol that is the same in every thread. */
  sharedValueOf(symbol: CSymbol): Value {
    if (symbol.address !== null) return super.valueOfSymbol(symbol);
    const key = keys.symbolValue(symbol.name, symbol.external ? symbol.module : symbol.file);
    return symbol.value === undefined
      ? this.journal.answer(key, is.value, () => super.valueOfSymbol(symbol))
      : super.valueOfSymbol(symbol);
  }

  /** @internal */
  get stackHost(): StackHost {
    const { architecture, abi, memory, signatureMask, unwinding } = this.target;
    const facts = architecture.registers;
    if (facts?.wordSize !== abi.pointerSize)
      throw new SeicentoError(`Stacks of ${abi.pointerSize * 8}-bit ${architecture.name} cannot be unwound`);
    return {
      facts,
      abi,
      memory,
      signatureMask,
      modeInLowBit: architecture.modeInLowBit ?? false,
      modules: () => this.target.modules(),
      moduleAt: (address) => this.moduleAt(address),
      isCode: (address) => unwinding?.isCode(address) ?? this.#isCode(address),
      kernel: unwinding,
    };
  }

  #isCode(address: bigint): boolean {
    if (address < 0n) return false;
    const mappings = this.target.unlabelledMappings?.() ?? this.target.mappings();
    const mapping = this.mappingAt(address, mappings);
    if (mapping?.permissions) return mapping.permissions.includes("x");
    const module = this.moduleAt(address);
    if (!module?.elf) return module !== null || (mappings.length === 0 && this.memory.isMapped(address));
    const offset = address - module.bias;
    return module.elf.loadSegments.some(
      (load) => load.flags & PF_X && offset >= load.address && offset < load.address + load.memorySize,
    );
  }

  #usualThread(): Thread | null {
    return attempt(
      () => this.crashedThread,
      () => null,
    );
  }

  #threadOf(state: ThreadState): Thread {
    return cached(this.#threads, state, () => new Thread(this, state));
  }
}
