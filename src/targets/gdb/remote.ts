// The `Target` for a program behind a gdb stub: its threads, memory, mappings and modules.
import type { Architecture } from "../../arch/architecture.js";
import type { Abi } from "../../ctypes/abi.js";
import type { Range } from "../../memory/address-space.js";
import { discoverModules, moduleWarnings } from "../../program/modules/discovery.js";
import { readLinkMap } from "../../program/libc/link-map.js";
import { dynamicAddress } from "../../program/modules/loaded-image.js";
import type { ProgramOptions } from "../../program/modules/module-files.js";
import type { Module } from "../../program/modules/module.js";
import { parseMaps } from "../../program/linux/proc-maps.js";
import { RawProcess, readAuxv } from "../../program/raw-process.js";
import { readSignalInfo } from "../../program/linux/signals.js";
import { startArguments } from "../../program/linux/start-arguments.js";
import type { Mapping, Signal, Target } from "../../program/target.js";
import { SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { compare } from "../../support/numbers.js";
import { decodeText } from "../../support/text.js";
import { readDescription, registerLayout } from "./description.js";
import type { GdbLink } from "./link.js";
import { identifyMachine } from "./machine.js";
import { RemoteMemory } from "./memory.js";
import { RegisterFile } from "./registers.js";
import { GDB_SIGNAL, parseStopReply, signalOf, type StopReply } from "./stop-reply.js";
import { Stub } from "./stub.js";
import { processOf, RemoteThreads, type RemoteThread } from "./threads.js";
import { elementsOf } from "./xml.js";

/** Where to find a remote program's files, and how to treat its stub. */
export interface GdbOptions extends ProgramOptions {
  /** The machine, as in "aarch64", if neither the stub nor an executable says. */
  readonly architecture?: string;
  /** How many milliseconds the stub has to answer a request; 10,000 by default. */
  readonly timeout?: number;
  /** Whether to fetch and cache whole pages. By default only for a process, since reading a device can change it. */
  readonly readAhead?: boolean;
}

function readMemoryMap(stub: Stub): Mapping[] | null {
  const regions = elementsOf(stub.transferText("memory-map") ?? "").flatMap(({ name, attributes }) => {
    const [start, size] = [attributes.start, attributes.length].map((text) =>
      /^(0x[\da-f]+|\d+)$/i.test(text ?? "") ? BigInt(text!) : null,
    );
    if (name !== "memory" || start === null || !size) return [];
    return [
      {
        start,
        end: start + size,
        size,
        permissions: null,
        path: `[${attributes.type ?? "memory"}]`,
        offset: 0n,
        dumped: null,
      },
    ];
  });
  return regions.length ? regions.sort((a, b) => compare(a.start, b.start)) : null;
}

function rangesOf(mappings: readonly Mapping[]): Range[] {
  return mappings.map(({ start, size }) => ({ start, length: size }));
}

/** A program behind a gdb stub, as a target. What it knows of the program is dropped whenever that runs. */
export class Remote implements Target {
  readonly stub: Stub;
  readonly architecture: Architecture;
  readonly abi: Abi;
  readonly memory: RemoteMemory;
  readonly allThreads: RemoteThreads;
  readonly pid: number | null;
  readonly arguments = lazy((): string[] => {
    const listed = this.#procFile("cmdline");
    return listed ? listed.split("\0").slice(0, -1) : (startArguments(this.#raw([])) ?? []);
  });
  /** Null while the program runs. */
  lastStop: StopReply | null;
  moment = 0;
  readonly #options: GdbOptions;
  readonly #auxv: ReadonlyMap<number, bigint>;
  readonly #memoryMap: Mapping[] | null;
  #mappings: Mapping[] | null = null;
  #modules: readonly Module[] = [];
  #libraries: string | null = null;
  #modulesAreFresh = false;

  constructor(
    readonly title: string,
    link: GdbLink,
    options: GdbOptions,
  ) {
    const stub = (this.stub = new Stub(link));
    this.#options = options;
    // gdbserver describes no machine until a thread is selected.
    stub.ask("Hg", stub.supports("multiprocess") ? "p0.0" : "0");
    this.lastStop = parseStopReply(link.request("?"));
    if (this.lastStop.kind !== "stopped") throw new SeicentoError("The stub has no running program");
    const description = readDescription(stub);
    ({ architecture: this.architecture, abi: this.abi } = identifyMachine(description, options));
    const facts = this.architecture.registers;
    const essential = new Set(
      facts && [
        ...facts.coreLayout.flatMap(({ names }) => names),
        ...Object.values(facts.dwarf),
        ...facts.threadLocal.pointer,
      ],
    );
    const registers = new RegisterFile(
      stub,
      registerLayout(description, this.architecture),
      this.abi.littleEndian,
      essential,
    );
    const checkStopped = (): void => this.checkStopped();
    this.allThreads = new RemoteThreads(stub, registers, checkStopped);
    this.pid = processOf(this.eventThread()!.remoteId);
    this.#auxv = readAuxv(stub.transfer("auxv") ?? new Uint8Array(0), this.abi);
    this.#memoryMap = readMemoryMap(stub);
    this.memory = new RemoteMemory(stub, {
      readAhead: options.readAhead ?? this.#auxv.size > 0,
      map: this.#memoryMap && rangesOf(this.#memoryMap),
      ranges: () =>
        this.mappings().length
          ? rangesOf(this.mappings())
          : [{ start: 0n, length: 1n << BigInt(8 * this.abi.pointerSize) }],
      checkStopped,
      onWrite: () => void this.allThreads.revision++,
    });
  }

  get isStopped(): boolean {
    return this.lastStop?.kind === "stopped" && !this.stub.link.isClosed;
  }

  /** Throws, saying why, unless the program is there and stopped. */
  checkStopped(): void {
    if (this.isStopped) return;
    if (this.lastStop && this.lastStop.kind !== "stopped") throw new SeicentoError("The program has ended");
    throw new SeicentoError(
      this.stub.link.isClosed
        ? "The connection to the stub is closed; connect again"
        : "The target is running; wait() for it or stop() it first",
    );
  }

  /** Drops all that was true only while the program was stopped. */
  forget(): void {
    this.moment++;
    this.memory.forget();
    this.allThreads.forget();
    this.#mappings = null;
    this.#modulesAreFresh = false;
  }

  modules(): readonly Module[] {
    if (this.#modulesAreFresh || !this.isStopped) return this.#modules;
    // Finding modules takes many requests, so it is done again only when the loader's list has changed.
    const libraries = this.#loaderList();
    if (libraries !== this.#libraries) {
      const before = this.#modules;
      this.#modules = discoverModules(this.#raw(this.mappings()).facts, this.#options, before);
      for (const module of before) if (!this.#modules.includes(module)) module.close();
    }
    this.#libraries = libraries;
    this.#modulesAreFresh = true;
    return this.#modules;
  }

  mappings(): readonly Mapping[] {
    return this.#memoryMap ?? (this.isStopped ? (this.#mappings ??= parseMaps(this.#procFile("maps") ?? "")) : []);
  }

  auxv(): ReadonlyMap<number, bigint> {
    return this.#auxv;
  }

  threads(): readonly RemoteThread[] {
    return this.lastStop && this.lastStop.kind !== "stopped" ? [] : this.allThreads.list();
  }

  eventThread(): RemoteThread | null {
    return this.isStopped ? this.allThreads.withId(this.lastStop!.thread) : null;
  }

  signal(): Signal | null {
    const { lastStop, architecture } = this;
    if (!lastStop || lastStop.kind === "exited" || lastStop.code === GDB_SIGNAL.none) return null;
    const plain = signalOf(lastStop.code, architecture.machine);
    if (!this.isStopped) return plain;
    this.allThreads.select(this.eventThread()!);
    const details = this.stub.transfer("siginfo");
    const detailed = details && details.length >= 32 ? readSignalInfo(details, this.abi, architecture.machine) : null;
    return detailed?.name === plain.name ? detailed : plain;
  }

  warnings(): readonly string[] {
    return moduleWarnings(this.modules(), this.#options);
  }

  close(): void {
    this.stub.link.close();
    this.forget();
    for (const module of this.#modules) module.close();
  }

  #raw(mappings: readonly Mapping[]): RawProcess {
    return new RawProcess({
      memory: this.memory,
      abi: this.abi,
      machine: this.architecture.machine,
      mappings,
      auxv: this.#auxv,
    });
  }

  #loaderList(): string {
    const listed = this.stub.transferText("libraries-svr4");
    if (listed !== null) return listed;
    const [executable] = this.#modules;
    const raw = this.#raw([]);
    const dynamic = executable?.elf
      ? dynamicAddress(raw, { segments: executable.elf.segments, bias: executable.bias })
      : null;
    return (dynamic === null ? [] : readLinkMap(raw, dynamic)).map(({ name, bias }) => `${name} ${bias}`).join("\n");
  }

  #procFile(name: string): string | null {
    const bytes = this.pid !== null && this.isStopped ? this.stub.readFile(`/proc/${this.pid}/${name}`) : null;
    return bytes && decodeText(bytes);
  }
}
