// The `Target` for a program behind a gdb stub: its threads, memory, mappings and modules.
import type { Architecture } from "../../arch/architecture.js";
import type { Abi } from "../../ctypes/abi.js";
import type { Range } from "../../memory/address-space.js";
import { spanAt } from "../../memory/ranges.js";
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
import { compare } from "../../support/numbers.js";
import { decodeText } from "../../support/text.js";
import { ownFiles } from "../proc/own-files.js";
import { readDescription, registerLayout, type Description, type RemoteRegister } from "./description.js";
import type { GdbLink } from "./link.js";
import { LocalProcess } from "./local-process.js";
import { identifyMachine } from "./machine.js";
import { RemoteMemory } from "./memory.js";
import { RegisterFile } from "./registers.js";
import { SignalCodes, signalDigits, UNNAMED_SIGNAL } from "./signal-codes.js";
import { processOf, TRAP, type StopReply } from "./stop-packet.js";
import { parseStopReply } from "./stop-reply.js";
import { oddReply, Stub } from "./stub.js";
import { Traps } from "./traps.js";
import { RemoteThreads, type RemoteThread } from "./threads.js";
import { elementsOf } from "./xml.js";

/** Where to find a remote program's files, and how to treat its stub. */
export interface GdbOptions extends ProgramOptions {
  /** The machine, as in "aarch64", if neither the stub nor an executable says. */
  readonly architecture?: string;
  /** How many milliseconds the stub has to answer a request; 10,000 by default. */
  readonly timeout?: number;
  /** Whether to fetch and cache whole pages. By default only for a process, since reading a device can change it. */
  readonly readAhead?: boolean;
  /** Which process to stay with after a `fork`; the parent by default. The other runs on by itself. */
  readonly follow?: "parent" | "child";
}

type Addresses = "virtual" | "physical";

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
  readonly traps = new Traps(this);
  readonly signalCodes: SignalCodes;
  /** Whether it is a program under an operating system, and not a whole machine. */
  readonly isProcess: boolean;
  pid: number | null = null;
  /** Given if the program is on this machine. */
  local: LocalProcess | null = null;
  /** Null while the program runs. */
  lastStop: StopReply | null;
  moment = 0;
  /** As `moment`, but it stands still between the single steps that make up a longer one. */
  coarseMoment = 0;
  /** Set while a trap in the loader tells of every change to the modules, which are then not asked for at each stop. */
  isLoaderWatched = false;
  #options: GdbOptions;
  #auxv: ReadonlyMap<number, bigint>;
  #arguments: readonly string[] | null = null;
  readonly #memoryMap: Mapping[] | null;
  #mappings: Mapping[] | null = null;
  #modules: readonly Module[] = [];
  #libraries: string | null = null;
  #modulesAreFresh = false;
  /** Null while it is being changed. */
  #addresses: Addresses | null = "virtual";

  constructor(
    readonly title: string,
    link: GdbLink,
    options: GdbOptions,
  ) {
    const stub = (this.stub = new Stub(link));
    this.#options = options;
    // gdbserver describes no machine until a thread is selected.
    stub.ask("Hg", stub.supports("multiprocess") && !this.#isLldb ? "p0.0" : "0");
    this.lastStop = parseStopReply(link.request("?"));
    if (this.lastStop.kind !== "stopped") throw new SeicentoError("The stub has no running program");
    const description = readDescription(stub);
    ({ architecture: this.architecture, abi: this.abi } = identifyMachine(description, options));
    this.signalCodes = new SignalCodes(this.architecture.machine, this.#isLldb);
    const checkStopped = (): void => this.checkStopped();
    this.allThreads = new RemoteThreads(stub, this.#registerFile(description), checkStopped);
    this.#auxv = this.#readAuxv();
    this.isProcess = this.#auxv.size > 0;
    this.#memoryMap = readMemoryMap(stub);
    this.memory = new RemoteMemory(stub, {
      readAhead: options.readAhead ?? this.isProcess,
      map: this.#memoryMap && rangesOf(this.#memoryMap),
      ranges: () =>
        this.mappings().length
          ? rangesOf(this.mappings())
          : [{ start: 0n, length: 1n << BigInt(8 * this.abi.pointerSize) }],
      checkStopped,
      beforeAccess: () => this.useAddresses("virtual"),
      onWrite: () => void this.allThreads.revision++,
      readDirectly: (address, length) => this.readDirectly(address, length),
    });
    this.#adopt(processOf(this.eventThread()!.remoteId) ?? this.#askForPid());
    if (options.follow === "child" && !stub.supports("fork-events"))
      throw new SeicentoError("This stub does not report forks, so a child cannot be followed");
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

  /** Chooses how QEMU takes the addresses of reads and writes. It keeps the choice, so that is undone on leaving. */
  useAddresses(kind: Addresses): void {
    if (this.#addresses === kind) return;
    const [virtual, physical] = ["Qqemu.PhyMemMode:0", "Qqemu.PhyMemMode:1"];
    const [packet, undo] = kind === "physical" ? [physical, virtual] : [virtual, null];
    this.#addresses = null;
    const reply = this.stub.link.request(packet, { key: "addresses", packet: undo });
    if (reply !== "OK") throw oddReply(reply, `a change to ${kind} addresses`);
    this.#addresses = kind;
  }

  /** Drops all that was true only while the program was stopped. */
  forget(): void {
    this.moment++;
    this.memory.forget();
    this.allThreads.forget();
    this.#mappings = null;
    this.#modulesAreFresh &&= this.isLoaderWatched;
  }

  /** Has the modules looked at again when they are next wanted. */
  doubtModules(): void {
    this.#modulesAreFresh = false;
  }

  /** Goes over to the child that the last stop was for, which the worker has already done. */
  followChild(): void {
    const child = this.lastStop!.child!;
    this.allThreads.forgetAll();
    this.lastStop = { ...this.lastStop!, thread: child };
    this.#adopt(processOf(child));
  }

  /** Starts afresh with the program that `exec` has put in place of the last. */
  followExec(): void {
    this.traps.forget(this.#isLldb);
    this.allThreads.forgetAll();
    this.isLoaderWatched = false;
    this.forget();
    this.#options = { ...this.#options, executable: undefined, architecture: undefined };
    [this.#libraries, this.#arguments] = [null, null];
    this.allThreads.select(this.eventThread()!);
    const description = readDescription(this.stub);
    const { architecture, abi } = description.architecture ? identifyMachine(description, {}) : this;
    if (architecture.machine !== this.architecture.machine || abi.pointerSize !== this.abi.pointerSize) {
      const fate =
        this.stub.link.farewell === "kill" ? "killed; launch that one itself" : "let go; connect to it again";
      this.close();
      throw new SeicentoError(
        `The program has started one for ${architecture.name}, which cannot be followed from ${this.architecture.name}, so it was ${fate}`,
      );
    }
    this.allThreads.registers = this.#registerFile(description);
    this.#auxv = this.#readAuxv();
    this.#adopt(this.pid);
  }

  /** The packet that has the stub pass on the routine signals, and perhaps the one that it cannot be told to deliver. */
  passPacket(withUnnamed = !this.local && !this.#isLldb): string {
    const codes = [...this.signalCodes.routine, ...(withUnnamed ? [UNNAMED_SIGNAL] : [])];
    return `QPassSignals:${codes.map(signalDigits).join(";")}`;
  }

  /** Memory without the stub's help; null if the program is not on this machine, or a trap would show. */
  readDirectly(address: bigint, length: number): Uint8Array | null {
    return this.local && !this.traps.covers(address, length) ? this.local.read(address, length) : null;
  }

  /** Whether the stub's map says that an address cannot be written, so that no trap instruction can go there. */
  isReadOnly(address: bigint): boolean {
    return ["[rom]", "[flash]"].includes(spanAt(this.#memoryMap ?? [], address)?.path ?? "");
  }

  /** Whether the program has a handler for a signal, as far as can be told. */
  handles(signal: number): boolean {
    const mask = /^SigCgt:\s+([\da-f]+)/m.exec(this.procFile("status") ?? "")?.[1] ?? "0";
    return ((BigInt(`0x${mask}`) >> BigInt(signal - 1)) & 1n) === 1n;
  }

  arguments(): readonly string[] {
    if (this.#arguments) return this.#arguments;
    const listed = this.procFile("cmdline");
    return (this.#arguments = listed ? listed.split("\0").slice(0, -1) : (startArguments(this.#raw([])) ?? []));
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
    return this.#memoryMap ?? (this.isStopped ? (this.#mappings ??= parseMaps(this.procFile("maps") ?? "")) : []);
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
    if (!lastStop || lastStop.kind === "exited" || lastStop.code === 0) return null;
    const plain = this.signalCodes.signalOf(lastStop.code);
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
    this.local?.close();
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
      ownFiles: (path) => (this.local && this.isStopped ? ownFiles(`/proc/${this.pid}`, mappings, path) : []),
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

  /** A file in the program's folder of `/proc`; null if it cannot be had. */
  procFile(name: string): string | null {
    if (this.pid === null || !this.isStopped) return null;
    const bytes = this.local?.file(name) ?? this.stub.readFile(`/proc/${this.pid}/${name}`);
    return bytes && decodeText(bytes);
  }

  get #isLldb(): boolean {
    return this.stub.supports("native-signals");
  }

  #readAuxv(): Map<number, bigint> {
    return readAuxv(this.stub.transfer("auxv") ?? new Uint8Array(0), this.abi);
  }

  #askForPid(): number | null {
    const digits = this.#isLldb ? /^pid:([\da-f]+)/.exec(this.stub.ask("qProcessInfo"))?.[1] : undefined;
    return digits ? parseInt(digits, 16) : null;
  }

  /** Leaves out the registers that gdbserver gets wrong on this processor. It has offered QThreadOptions since the fix. */
  #withoutMisread(layout: RemoteRegister[]): RemoteRegister[] {
    const { stub } = this;
    const misread = this.architecture.remote?.misread;
    const mayMisread = stub.supports("QProgramSignals") && !stub.mentions("QThreadOptions");
    if (!misread || !mayMisread || !layout.some(({ name }) => misread.registers.test(name))) return layout;
    const isAffected = misread.processor.test(decodeText(stub.readFile("/proc/cpuinfo") ?? new Uint8Array(0)));
    return layout.filter(({ name }) => !isAffected || !misread.registers.test(name));
  }

  #registerFile(description: Description): RegisterFile {
    const facts = this.architecture.registers;
    const essential = new Set(
      facts && [
        ...facts.coreLayout.flatMap(({ names }) => names),
        ...Object.values(facts.dwarf),
        ...facts.preserved,
        ...facts.threadLocal.pointer,
      ],
    );
    // A stub that could have described its registers may not have those that we assume, and OpenOCD hangs up if asked.
    const mayAsk = description.registers.length > 0 || !this.stub.supports("qXfer:features:read");
    return new RegisterFile(this.stub, {
      layout: this.#withoutMisread(registerLayout(description, this.architecture)),
      littleEndian: this.abi.littleEndian,
      isEssential: (name) => mayAsk && (essential.has(name) || (facts?.floatingPoint.test(name) ?? false)),
      wholes: facts?.wholes,
    });
  }

  /** Takes `pid` to be the program, and tells the stub and the worker how to treat it. */
  #adopt(pid: number | null): void {
    const { stub, signalCodes } = this;
    this.pid = this.allThreads.pid = pid;
    this.local?.close();
    this.local = pid !== null && this.isProcess ? LocalProcess.behind(stub, pid) : null;
    // Only gdbserver delivers a signal as it detaches, and it is the one that stops a program with a signal.
    const isGdbserver = stub.supports("QProgramSignals");
    const stopCodes = [signalCodes.codeOf("SIGINT"), signalCodes.codeOf("SIGSTOP")];
    stub.link.configure({
      pid: stub.supports("multiprocess") ? pid : null,
      stopsLocally: isGdbserver && this.local !== null,
      stopsBySignal: isGdbserver,
      stopCodes,
      routineCodes: signalCodes.routine,
      followsChild: this.#options.follow === "child",
      sendsRegisters: isGdbserver,
    });
    if (stub.supports("QPassSignals")) stub.link.request(this.passPacket());
    const delivered = signalCodes.all.filter((code) => code !== TRAP && !stopCodes.includes(code));
    if (isGdbserver) stub.link.request(`QProgramSignals:${delivered.map(signalDigits).join(";")}`);
  }
}
