// A Linux kernel as the parts of a `Target`. It is the same for a dump and for a live guest, with or without vmlinux.
import type { KernelAbi } from "../../arch/kernel.js";
import { SHF } from "../../elf/constants.js";
import { UNLOADED_SECTIONS } from "../../elf/sections.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { spanAt } from "../../memory/ranges.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { cached, lazy } from "../../support/lazy.js";
import { max, min } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import type { ProgramOptions } from "../modules/module-files.js";
import { Module, type ModuleMatch } from "../modules/module.js";
import type { KernelUnwinding } from "../stack/physical-frame.js";
import type { Mapping } from "../target.js";
import { panickedCpu, possibleCpus, presentCpus, type PresentCpu } from "./cpus.js";
import type { KernelFacts } from "./facts.js";
import { KernelGlobals } from "./globals.js";
import { GuardedMemory, type Guard } from "./guarded-memory.js";
import { moduleBuildId, modulePerCpuRange, moduleRanges, moduleSections, moduleStructs } from "./loaded-modules.js";
import type { ModuleRange } from "./loaded-modules.js";
import type { KernelMachine } from "./machine.js";
import { labelled, labelledMappings, regionLabels, type Label } from "./mappings.js";
import { ModuleFiles, moduleNameOf, type LoadedModule } from "./module-files.js";
import { OrcTables } from "./orc-tables.js";
import { overlay, type Span } from "./spans.js";
import { numberIn } from "./structs.js";
import { TaskState, type TaskHome } from "./task-state.js";
import { TASK, taskStructs } from "./tasks.js";
import { kernelUnwinders } from "./unwinders.js";
import { matchVmlinux, VMLINUX } from "./vmlinux.js";

/** A fault below this is far more likely to come from a null pointer than from a per-CPU variable. */
const NULL_PAGE = 4096n;
const PER_CPU =
  "it is the address of a per-CPU variable, of which each CPU has a copy; use perCpu() from seicento/linux";
const FREED = "the kernel freed it once it had started, with the rest of its __init code and data";
const UNLOADED = "it is in a part of a module that the kernel has freed, such as its __init code, or never loaded";

/** What is known of a loadable module besides its `Module`. */
interface Loaded extends LoadedModule {
  readonly ranges: readonly ModuleRange[];
  readonly perCpu: Span | null;
}

/** The kernel in a machine. What changes as it runs is read again at each moment. */
export class Kernel {
  readonly memory: AddressSpace;
  readonly facts: KernelFacts;
  readonly unwinding: KernelUnwinding;
  readonly #machine: KernelMachine;
  readonly #options: ProgramOptions;
  readonly #abi: KernelAbi;
  readonly #vmlinux: Module;
  readonly #loaded = new WeakMap<Module, Loaded>();
  /** The loadable modules whose files have been looked for. */
  readonly #matched = new WeakSet<Module>();
  #modules: readonly Module[];
  /** By address and pid, so that a task is the same thread for as long as it lives. */
  readonly #tasks = new Map<string, TaskState>();

  readonly #globals = lazy((): KernelGlobals => {
    const { namespace, match } = this.#vmlinux;
    if (!namespace) throw new SeicentoError(`The kernel's symbols are not known. ${match.warning}`);
    return new KernelGlobals(namespace, this.#machine.memory);
  });
  readonly #files = lazy(() => new ModuleFiles(this.#machine, this.#options, this.#vmlinux.elf!, this.#globals()));
  readonly #orc = lazy(
    () => new OrcTables(this.#abi.orc, this.#globals(), this.#vmlinux, (module) => this.#loaded.get(module)?.struct),
  );
  readonly #code = lazy(() => [this.#between("_text", "_etext"), this.#between("_sinittext", "_einittext")]);
  readonly #modulesMoment = (): number | undefined => this.#machine.modulesMoment ?? this.#machine.moment;
  readonly #problems = this.#perMoment(() => new Set<string>());
  readonly #cpus = this.#perMoment((): PresentCpu[] => presentCpus(this.#globals(), this.#machine, this.#abi));
  readonly #guards = this.#perMoment((): Guard[] => this.#orElse([], () => this.#findGuards()), this.#modulesMoment);

  /** vmlinux, and then the loadable modules, the latest first. */
  readonly modules = this.#perMoment((): readonly Module[] => this.#findModules(), this.#modulesMoment);
  /** The idle task of each CPU, and then the others by pid. */
  readonly threads = this.#perMoment((): readonly TaskState[] => this.#findTasks());
  readonly mappings = this.#perMoment((): Mapping[] =>
    labelledMappings(
      this.#machine,
      this.#orElse([], () => this.#labels()),
    ),
  );

  constructor(machine: KernelMachine, options: ProgramOptions) {
    const { kernel: abi, name } = machine.architecture;
    if (!abi) throw new SeicentoError(`Only x86-64 kernels can be opened, and this one is for ${name}`);
    this.#machine = machine;
    this.#options = options;
    this.#abi = abi;
    this.#vmlinux = this.#placeVmlinux(matchVmlinux(machine, options));
    this.#modules = [this.#vmlinux];
    this.memory = new GuardedMemory(machine.memory, this.#guards);
    this.facts = {
      release: machine.release ?? this.#orElse(null, () => this.#releaseInBanner()),
      kaslrOffset: machine.kaslrOffset,
      vmcoreinfo: machine.vmcoreinfo,
      cpus: this.#perMoment(() => possibleCpus(this.#globals())),
      panickedCpu: () => this.#orElse(null, () => panickedCpu(this.#globals())),
      memoryUnder: (pgd) => machine.memoryUnder(pgd),
      perCpuVariableAt: (address) => this.#perCpuVariableAt(address),
    };
    this.unwinding = {
      unwinders: kernelUnwinders(this.#abi, this.#orc),
      isCode: (address) => this.#isCode(address),
      isUserMode: this.#abi.isUserMode,
    };
  }

  /** The task that was running on the CPU that panicked; null if none did. */
  crashedTask(): TaskState | null {
    const number = this.facts.panickedCpu();
    return this.#taskOn(this.#cpusIfKnown().find((cpu) => cpu.number === number));
  }

  /** The task that one of the machine's `cpus()` is running, by its index there. */
  taskOnCpu(index: number): TaskState | null {
    const state = this.#machine.cpus()[index];
    return this.#taskOn(this.#cpusIfKnown().find((cpu) => cpu.state === state));
  }

  /** The parameters that it was booted with. */
  commandLine(): string[] {
    const read = (): string => this.#globals().text(this.#globals().read("saved_command_line") ?? 0n);
    return this.#orElse("", read).match(/(?:"[^"]*"|\S)+/g) ?? [];
  }

  /** The files of loadable modules are looked for only as they are needed, so only those have been judged. */
  warnings(): string[] {
    const modules = this.modules();
    const names = new Set(modules.map(({ name }) => name));
    const unused = Object.keys(this.#options.files ?? {}).filter((key) => !names.has(moduleNameOf(key)));
    const opened = modules.filter((module) => module.isExecutable || this.#matched.has(module));
    return [
      ...opened.flatMap(({ match }) => match.warning ?? match.elf?.source.change?.() ?? []),
      ...unused.map((key) => `The option files names ${visible(key)}, but no module is called that`),
      ...this.#problems(),
    ];
  }

  close(): void {
    for (const module of this.#modules) module.close();
  }

  /** Remembers what `find` gives until `clock` advances. */
  #perMoment<T>(find: () => T, clock = (): number | undefined => this.#machine.moment): () => T {
    let known: { moment: number | undefined; value: T } | undefined;
    return () => {
      const moment = clock();
      if (!known || known.moment !== moment) known = { moment, value: find() };
      return known.value;
    };
  }

  /** What `read` gives, unless the kernel has no symbols or is damaged; the warnings say which. */
  #orElse<T>(fallback: T, read: () => T): T {
    if (!this.#vmlinux.elf) return fallback;
    return attempt(read, (error) => {
      this.#problems().add(error.message);
      return fallback;
    });
  }

  #between(first: string, last: string): Span {
    const [start, end] = [this.#globals().find(first), this.#globals().find(last)];
    return start === null || end === null ? { start: 0n, end: 0n } : { start, end };
  }

  #releaseInBanner(): string | null {
    return /^Linux version (\S+)/.exec(this.#globals().text(this.#globals().address("linux_banner")))?.[1] ?? null;
  }

  #cpusIfKnown(): readonly PresentCpu[] {
    return this.#vmlinux.elf ? this.#cpus() : [];
  }

  #taskOn(cpu: PresentCpu | undefined): TaskState | null {
    return cpu ? this.#taskAt(cpu.current) : null;
  }

  #placeVmlinux(match: ModuleMatch): Module {
    const bias = match.file === null ? 0n : this.#machine.kaslrOffset;
    const sections =
      match.elf?.sections.filter(({ flags, loadAddress }) => flags & SHF.ALLOC && loadAddress > 0n) ?? [];
    const start = sections.map(({ loadAddress }) => loadAddress).reduce(min, sections[0]?.loadAddress ?? 0n);
    const end = sections.map(({ loadAddress, size }) => loadAddress + size).reduce(max, 0n);
    return new Module({
      path: VMLINUX,
      start: start + bias,
      end: end + bias,
      bias,
      buildId: this.#machine.buildId ?? (match.status === "matched" ? match.elf!.buildId : null),
      linkMap: null,
      isExecutable: true,
      options: this.#options,
      match: () => match,
      siblings: () => this.#modules,
    });
  }

  /** Modules that were there at the moment before are kept, with what they have read. */
  #findModules(): readonly Module[] {
    const identity = ({ name, struct, ranges }: Loaded): string =>
      [name, struct.address, ...ranges.map(({ start }) => start)].join();
    const before = this.#modules.slice(1);
    const known = new Map(before.map((module) => [identity(this.#loaded.get(module)!), module]));
    const now = this.#orElse([], () => this.#readModules()).map(
      (loaded) => known.get(identity(loaded)) ?? this.#newModule(loaded),
    );
    for (const module of before) if (!now.includes(module)) module.close();
    const isSame = now.length === before.length && now.every((module, index) => module === before[index]);
    return isSame ? this.#modules : (this.#modules = [this.#vmlinux, ...now]);
  }

  #readModules(): Loaded[] {
    const globals = this.#globals();
    const head = globals.find("modules");
    const structs =
      head === null ? [] : moduleStructs(globals.domain, head, (problem) => this.#problems().add(problem));
    return structs.flatMap((struct) =>
      this.#orElse([], (): Loaded[] => {
        const sections = lazy(() => moduleSections(struct, globals));
        const buildId = (): string | null =>
          attempt(
            () => moduleBuildId(globals.domain, sections()),
            () => null,
          );
        const [name, ranges] = [struct.field("name").string(), moduleRanges(struct)];
        return ranges.length > 0
          ? [{ name, struct, buildId, sections, ranges, perCpu: modulePerCpuRange(struct) }]
          : [];
      }),
    );
  }

  #newModule(loaded: Loaded): Module {
    const { name, ranges } = loaded;
    const end = ranges.reduce((reach, range) => (range.start === reach ? range.end : reach), ranges[0].start);
    const module: Module = new Module({
      path: name,
      start: ranges[0].start,
      end,
      extents: ranges,
      bias: 0n,
      buildId: loaded.buildId(),
      linkMap: null,
      isExecutable: false,
      options: this.#options,
      match: () => {
        this.#matched.add(module);
        return this.#files().match(loaded);
      },
      siblings: () => this.#modules,
    });
    this.#loaded.set(module, loaded);
    return module;
  }

  /** Null if there is no task there that can be read. */
  #taskAt(address: bigint): TaskState | null {
    const globals = this.#globals();
    const struct = globals.domain.at(address, TASK);
    const id = address === 0n ? null : this.#orElse(null, () => Number(numberIn(struct, "pid")));
    if (id === null) return null;
    return cached(this.#tasks, `${address} ${id}`, () => {
      const { pc, sp } = this.#machine.architecture.registers!;
      const home: TaskHome = { abi: this.#abi, globals, cpus: this.#cpus, programCounter: pc, stackPointer: sp };
      // Every idle task has pid 0.
      const key = id || -1 - (this.#cpus().find(({ idle }) => idle === address)?.number ?? 0);
      return new TaskState(home, struct, id, key);
    });
  }

  #findTasks(): TaskState[] {
    const globals = this.#globals();
    const cpus = this.#cpus();
    const listed = taskStructs(globals.domain, globals.address("init_task"), (problem) =>
      this.#problems().add(problem),
    );
    const addresses = new Set([...cpus.map(({ idle }) => idle), ...listed.map(({ address }) => address!)]);
    // A task that is exiting runs for a while after it has left the list.
    for (const { current } of cpus) addresses.add(current);
    const tasks = new Set([...addresses].flatMap((address) => this.#taskAt(address) ?? []));
    for (const [identity, task] of this.#tasks) if (!tasks.has(task)) this.#tasks.delete(identity);
    return [...tasks].sort((a, b) => a.id - b.id);
  }

  #isCode(address: bigint): boolean {
    const holds = ({ start, end }: Span): boolean => start <= address && address < end;
    if (holds(this.#vmlinux)) return this.#code().some(holds);
    const range = this.modules()
      .flatMap((module) => this.#loaded.get(module)?.ranges ?? [])
      .find(holds);
    // BPF programs and ftrace's trampolines are put among the modules.
    return range ? range.kind === "code" : holds(this.#abi.moduleArea) && this.#machine.memory.isMapped(address);
  }

  /** The per-CPU pointers that each module's per-CPU variables have. */
  #perCpuSpans(): (Span & { module: Module })[] {
    return this.modules().flatMap((module) => {
      const span = module.isExecutable
        ? this.#between("__per_cpu_start", "__per_cpu_end")
        : this.#loaded.get(module)!.perCpu;
      return span ? [{ ...span, module }] : [];
    });
  }

  #findGuards(): Guard[] {
    const globals = this.#globals();
    const isMultiprocessor = globals.find("__per_cpu_offset") !== null;
    const perCpu = this.#perCpuSpans().map(({ start, end }) => ({
      start: max(start, NULL_PAGE),
      end,
      reason: PER_CPU,
    }));
    // The kernel fills the pages as it frees them, and they may have been used for anything since.
    const hasStarted = (globals.read("system_state", 4) ?? 0n) >= 2n;
    const freed = hasStarted ? [{ ...this.#between("__init_begin", "__init_end"), reason: FREED }] : [];
    return overlay([...freed, { ...UNLOADED_SECTIONS, reason: UNLOADED }], isMultiprocessor ? perCpu : []);
  }

  #perCpuVariableAt(address: bigint): ReturnType<NonNullable<KernelFacts["perCpuVariableAt"]>> {
    const spans = this.#perCpuSpans();
    for (const { number, perCpuOffset } of this.facts.cpus()) {
      const pointer = BigInt.asUintN(64, address - perCpuOffset);
      const home = spans.find((span) => spanAt([span], pointer));
      const symbol = home?.module.namespace?.elfSymbols.symbolCovering(pointer);
      if (symbol) return { name: symbol.name, offset: pointer - symbol.address!, cpu: number };
    }
    return null;
  }

  #labels(): Label[] {
    const globals = this.#globals();
    const modules = this.modules().flatMap((module) => module.extents.map((span) => labelled(module.name, span)));
    const area = this.#between("__per_cpu_start", "__per_cpu_end");
    const perCpu = this.facts.cpus().map(({ number, perCpuOffset }) => {
      const start = BigInt.asUintN(64, area.start + perCpuOffset);
      return labelled(`[per-CPU variables of CPU ${number}]`, { start, end: start + area.end - area.start });
    });
    const first = this.#between("__start_init_task", "__end_init_task");
    const { start, end } = first.end > first.start ? first : this.#between("__start_init_stack", "__end_init_stack");
    const stacks = this.threads().flatMap((thread) => {
      const base = this.#orElse(0n, () => thread.task.stack);
      return base ? [labelled("[stack]", { start: base, end: base + end - start })] : [];
    });
    return [modules, perCpu, stacks].reduce(overlay, regionLabels(this.#abi, globals));
  }
}
