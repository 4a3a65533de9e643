import fs from "node:fs";
import { dirname } from "node:path";
import type { Architecture } from "../../arch/architecture.js";
import type { Abi } from "../../ctypes/abi.js";
import { noteLoaded } from "../../domain/inventory.js";
import type { ElfReader } from "../../elf/reader.js";
import { CopyOnWrite } from "../../memory/copy-on-write.js";
import { discoverModules, moduleWarnings } from "../../program/modules/discovery.js";
import { checkProgramOptions, type ProgramOptions } from "../../program/modules/module-files.js";
import type { Module } from "../../program/modules/module.js";
import { Process } from "../../program/process.js";
import { RawProcess } from "../../program/raw-process.js";
import { startArguments } from "../../program/linux/start-arguments.js";
import type { Mapping, Signal, Target, ThreadState } from "../../program/target.js";
import { SeicentoError } from "../../support/errors.js";
import { withFileErrors } from "../../support/files.js";
import { lazy } from "../../support/lazy.js";
import { expandHome, withHomeExpanded } from "../../support/paths.js";
import { kernelTarget } from "../vmcore/kernel-target.js";
import { openCoreOrDump, truncationOf } from "./core-file.js";
import { labelMappings, readMappings } from "./core-mappings.js";
import { CoreMemory, dumpedMemory } from "./core-memory.js";
import { CoreNotes } from "./core-notes.js";

/** Where to find the files of the process that a core is from. */
export type CoreOptions = ProgramOptions;

/** A Linux core dump, as a target. */
class CoreTarget implements Target {
  readonly architecture: Architecture;
  readonly abi: Abi;
  readonly memory: CopyOnWrite;
  readonly signatureMask: bigint | undefined;
  readonly mappings = lazy((): Mapping[] => labelMappings(this.#process, this.#modules));
  readonly unlabelledMappings = (): readonly Mapping[] => this.#process.facts.mappings;
  readonly arguments = lazy(
    (): string[] =>
      startArguments(this.#process) ?? (this.#notes.commandLine || this.#notes.name).split(" ").filter(Boolean),
  );
  readonly #warnings = lazy((): string[] => [...this.#damage, ...moduleWarnings(this.#modules, this.#options)]);
  readonly #elf: ElfReader;
  readonly #options: CoreOptions;
  readonly #notes: CoreNotes;
  readonly #process: RawProcess;
  readonly #modules: readonly Module[];
  readonly #files: CoreMemory;
  readonly #damage: string[];

  constructor(
    readonly title: string,
    elf: ElfReader,
    damage: string | null,
    options: CoreOptions,
  ) {
    const written = withFileErrors("open", title, () => fs.statSync(expandHome(title))).mtimeMs;
    const notes = new CoreNotes(elf);
    const dump = dumpedMemory(elf);
    const mappings = readMappings(elf, notes.files);
    this.#elf = elf;
    this.#options = options;
    this.#notes = notes;
    this.architecture = elf.architecture;
    this.abi = elf.abi;
    this.signatureMask = notes.signatureMask;
    this.#process = new RawProcess({
      memory: dump,
      abi: this.abi,
      machine: elf.header.machine,
      mappings,
      auxv: notes.auxv,
      programName: notes.commandLine.split(" ")[0] || notes.name,
      nearby: [dirname(expandHome(title))],
    });
    const modules = (this.#modules = discoverModules(this.#process.facts, options));
    this.#files = new CoreMemory({ core: elf, dump, mappings, sysroot: options.sysroot, written, modules });
    this.memory = new CopyOnWrite(this.#files);
    this.#damage = [damage ?? [], this.#findDamage()].flat();
    noteLoaded({
      name: title,
      kind: "core dump",
      machine: elf.architecture.name,
      size: BigInt(elf.source.size),
      buildId: modules[0]?.buildId ?? null,
    });
  }

  modules(): readonly Module[] {
    return this.#modules;
  }

  auxv(): ReadonlyMap<number, bigint> {
    return this.#notes.auxv;
  }

  threads(): readonly ThreadState[] {
    return this.#notes.threads;
  }

  eventThread(): ThreadState | null {
    return this.#notes.signal ? this.#notes.threads[0] : null;
  }

  signal(): Signal | null {
    return this.#notes.signal;
  }

  warnings(): string[] {
    const files = [this.#elf, ...this.#modules.map(({ elf }) => elf)];
    return [...new Set(files.flatMap((elf) => elf?.source.change?.() ?? [])), ...this.#warnings()];
  }

  close(): void {
    for (const module of this.#modules) module.close();
    this.#files.close();
    this.#elf.source.close();
  }

  #findDamage(): string[] {
    const truncation = truncationOf(this.#elf);
    // What the reader says of a truncated file only repeats that it is.
    const found = truncation ? [truncation] : this.#elf.warnings;
    const hasThreads = this.#notes.threads.length > 0;
    return hasThreads ? found : [...found, "The core has no threads, because the notes that describe them are missing"];
  }
}

/**
 * Opens the core dump of a Linux process or of a whole kernel, which may be compressed, and finds its executable,
 * libraries or modules, and debug info.
 */
export function openCore(path: string, options: CoreOptions = {}): Process {
  if (typeof path !== "string") throw new SeicentoError('openCore() needs a path, as in openCore("core")');
  const expanded = withHomeExpanded(options);
  checkProgramOptions(expanded);
  const { source, elf, damage } = openCoreOrDump(path);
  return new Process(elf ? new CoreTarget(path, elf, damage, expanded) : kernelTarget(path, source, expanded, damage));
}
