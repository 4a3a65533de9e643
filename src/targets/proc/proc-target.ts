import fs from "node:fs";
import type { Architecture } from "../../arch/architecture.js";
import { FileSource } from "../../bytes/file-source.js";
import type { Abi } from "../../ctypes/abi.js";
import { ElfReader } from "../../elf/reader.js";
import { discoverModules, moduleWarnings } from "../../program/modules/discovery.js";
import type { ProgramOptions } from "../../program/modules/module-files.js";
import type { Module } from "../../program/modules/module.js";
import { parseMaps } from "../../program/linux/proc-maps.js";
import { readAuxv } from "../../program/raw-process.js";
import type { Mapping, Target, ThreadState } from "../../program/target.js";
import { SeicentoError } from "../../support/errors.js";
import { decodeText } from "../../support/text.js";
import { ownFiles } from "./own-files.js";
import { ProcessGone, type ProcFolder } from "./proc-folder.js";
import { ProcMemory } from "./proc-memory.js";

/** A list of mappings this long, some thousand lines, takes too long to read for every lookup of a name. */
const LONG_MAPS = 64 * 1024;
/** Such a list is trusted for this many times as long as it took to read, if the process has not changed size. */
const PATIENCE = 10;
const FILE_LINE = /^([\da-f]+)-\S+ \S+ \S+ (\S+ \d+) +\/.*$/gm;

/** One reading of the list of mappings. */
interface Layout {
  readonly text: string;
  readonly mappings: readonly Mapping[];
}

/** The modules, with what they were worked out from. */
interface Survey {
  readonly modules: readonly Module[];
  readonly layout: Layout | null;
  /** The auxiliary vector and the mappings of files. */
  readonly evidence: string;
  /** The device and inode of the file that is mapped at each address. */
  readonly inodes: ReadonlyMap<bigint, string>;
}

function kindOf(folder: ProcFolder): { architecture: Architecture; abi: Abi } {
  const descriptor = folder.use("exe", (path) => fs.openSync(path, "r"));
  const source = new FileSource(`/proc/${folder.pid}/exe`, undefined, descriptor);
  try {
    const { architecture, abi } = new ElfReader(source);
    return { architecture, abi };
  } finally {
    source.close();
  }
}

/** A running Linux process, seen through `/proc`. */
export class ProcTarget implements Target {
  readonly title: string;
  readonly architecture: Architecture;
  readonly abi: Abi;
  readonly memory: ProcMemory;
  readonly withoutRegisters: string;
  readonly #folder: ProcFolder;
  readonly #options: ProgramOptions;
  /** Modules that have been unloaded stay open for as long as their types are in use. */
  #unloaded: WeakRef<Module>[] = [];
  #layout: Layout | null = null;
  #survey: Survey = { modules: [], layout: null, evidence: "", inodes: new Map() };
  #trusted: { size: number; until: number } | null = null;
  #threads = new Map<number, ThreadState>();

  constructor(folder: ProcFolder, options: ProgramOptions) {
    this.#folder = folder;
    this.#options = options;
    this.title = `pid ${folder.pid}`;
    this.withoutRegisters = `Registers and backtraces need a stopped process: use attach(${folder.pid}, { stop: true }), or connectGdb()`;
    ({ architecture: this.architecture, abi: this.abi } = kindOf(folder));
    this.memory = new ProcMemory(folder, () => this.mappings());
  }

  mappings(): readonly Mapping[] {
    return this.#readLayout().mappings;
  }

  /** After the process has exited these are the last that were seen, so that its types can still be looked up. */
  modules(): readonly Module[] {
    try {
      this.refresh();
    } catch (error) {
      if (!(error instanceof ProcessGone)) throw error;
    }
    return this.#survey.modules;
  }

  /** Brings the modules up to date. */
  refresh(): void {
    const trusted = this.#trusted;
    if (trusted && performance.now() < trusted.until && trusted.size === this.#size()) return;
    const size = (this.#layout?.text.length ?? 0) > LONG_MAPS ? this.#size() : null;
    const began = performance.now();
    const layout = this.#readLayout();
    const ended = performance.now();
    if (layout !== this.#survey.layout) this.#survey = this.#resurvey(layout);
    this.#trusted = size === null ? null : { size, until: ended + PATIENCE * (ended - began) };
  }

  auxv(): ReadonlyMap<number, bigint> {
    return readAuxv(this.#folder.bytes("auxv"), this.abi);
  }

  threads(): readonly ThreadState[] {
    const registers = (): never => {
      throw new SeicentoError(this.withoutRegisters);
    };
    const threads = this.#folder.tasks().map(({ id, name }) => {
      const known = this.#threads.get(id);
      return known?.name === name ? known : { id, name, registers };
    });
    this.#threads = new Map(threads.map((thread) => [thread.id, thread]));
    return threads;
  }

  eventThread(): null {
    return null;
  }

  signal(): null {
    return null;
  }

  arguments(): readonly string[] {
    const bytes = this.#folder.bytes("cmdline");
    const words: string[] = [];
    for (let start = 0, end; start < bytes.length; start = end + 1) {
      end = bytes.indexOf(0, start);
      if (end < 0) end = bytes.length;
      words.push(decodeText(bytes.subarray(start, end)));
    }
    // A program that sets its own title pads it with NULs, which are not empty arguments.
    return words.length > 2 && words.slice(1).every((word) => word === "") ? words.slice(0, 1) : words;
  }

  warnings(): readonly string[] {
    return moduleWarnings(this.modules(), this.#options);
  }

  close(): void {
    for (const module of [...this.#survey.modules, ...this.#unloaded.map((held) => held.deref())]) module?.close();
    this.memory.close();
    this.#folder.close();
  }

  #size(): number {
    return parseInt(this.#folder.text("statm"));
  }

  #readLayout(): Layout {
    const text = this.#folder.text("maps");
    if (text !== this.#layout?.text) this.#layout = { text, mappings: parseMaps(text) };
    return this.#layout;
  }

  #resurvey(layout: Layout): Survey {
    const before = this.#survey;
    const auxv = this.auxv();
    const files = [...layout.text.matchAll(FILE_LINE)];
    const evidence = [...auxv.values(), ...files.map(([line]) => line)].join("\n");
    // In the middle of an exec there is no auxiliary vector yet, so the next look must not be skipped.
    const settled = auxv.size > 0 ? layout : null;
    if (evidence === before.evidence) return { ...before, layout: settled };

    this.#checkKind();
    this.memory.reopen();
    const { memory, abi } = this;
    const { mappings } = layout;
    const inodes = new Map(files.map(([, start, inode]) => [BigInt(`0x${start}`), inode]));
    const modules = discoverModules(
      { memory, abi, machine: this.architecture.machine, mappings, auxv, ownFiles: (path) => this.#ownFiles(path) },
      this.#options,
      before.modules.filter(({ start }) => inodes.get(start) === before.inodes.get(start)),
    );
    const kept = new Set(modules);
    const dropped = before.modules.filter((module) => !kept.has(module)).map((module) => new WeakRef(module));
    this.#unloaded = [...this.#unloaded.filter((held) => held.deref()), ...dropped];
    return { modules, layout: settled, evidence, inodes };
  }

  #checkKind(): void {
    const { architecture, abi } = kindOf(this.#folder);
    if (architecture.machine === this.architecture.machine && abi.pointerSize === this.abi.pointerSize) return;
    const kind = `${abi.pointerSize * 8}-bit ${architecture.name}`;
    throw new SeicentoError(`Process ${this.#folder.pid} is now running a ${kind} program; attach to it again`);
  }

  #ownFiles(path: string): string[] {
    try {
      // Reading the mappings first shows that the pid still belongs to this process.
      const mappings = this.mappings();
      return ownFiles(this.#folder.publicPath, mappings, path);
    } catch (error) {
      if (error instanceof ProcessGone) return [];
      throw error;
    }
  }
}
