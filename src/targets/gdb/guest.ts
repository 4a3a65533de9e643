// The `Target` for a QEMU guest that runs Linux: the same kernel as in a dump, over the stub's memory and CPUs.
import { dirname } from "node:path";
import type { Architecture } from "../../arch/architecture.js";
import type { Abi } from "../../ctypes/abi.js";
import type { AddressSpace, MemoryWindow, Range } from "../../memory/address-space.js";
import { readPrefix } from "../../memory/reading.js";
import { WindowedMemory } from "../../memory/windowed-memory.js";
import type { KernelFacts } from "../../program/kernel/facts.js";
import { Kernel } from "../../program/kernel/kernel.js";
import type { ProgramOptions } from "../../program/modules/module-files.js";
import type { Module } from "../../program/modules/module.js";
import type { KernelUnwinding } from "../../program/stack/physical-frame.js";
import type { Mapping, Signal, Target, ThreadState } from "../../program/target.js";
import { closeOnError } from "../../support/errors.js";
import type { Integer } from "../../support/numbers.js";
import type { Hardware } from "../vmcore/hardware.js";
import { pagedMachine } from "../vmcore/kernel-machine.js";
import { LinkSymbols } from "../vmcore/link-symbols.js";
import { isStillRunning, kernelByCpus, type LocatedKernel } from "../vmcore/locate-kernel.js";
import { GuestMemory } from "./guest-memory.js";
import type { GdbOptions, Remote } from "./remote.js";
import { TRAP } from "./stop-packet.js";
import type { RemoteThread } from "./threads.js";

const NOT_STARTED =
  "No running Linux kernel was found in the guest, so its threads are its CPUs, and symbols are where vmlinux has " +
  "them. That changes once the kernel has started. To stop it before then, boot it with nokaslr";

/** A kernel that has been found, for as long as it runs. */
interface Found {
  readonly located: LocatedKernel;
  readonly kernel: Kernel;
  /** Whether vmlinux is its own. */
  readonly isMatched: boolean;
  /** It is filled in when the kernel has got as far as making it. */
  readonly vmcoreinfo: Map<string, string>;
}

/** Whichever address space is the right one now. */
class ChangingMemory extends WindowedMemory {
  constructor(private readonly current: () => AddressSpace) {
    super();
  }

  window(address: bigint): MemoryWindow {
    const memory = this.current();
    return memory.window?.(address) ?? { start: address, bytes: memory.read(address, 1) };
  }

  override read(address: Integer, length: Integer): Uint8Array {
    return this.current().read(address, length);
  }

  override write(address: Integer, bytes: Uint8Array): void {
    this.current().write(address, bytes);
  }

  override isMapped(address: Integer, length?: Integer): boolean {
    return this.current().isMapped(address, length);
  }

  ranges(): readonly Range[] {
    return this.current().ranges();
  }
}

/** Until the kernel has started, and again after a reset, it is the bare machine that its `Remote` is. */
export class Guest implements Target {
  readonly title: string;
  readonly architecture: Architecture;
  readonly abi: Abi;
  readonly memory = new ChangingMemory(() => (this.#stoppedKernel() ?? this.#remote).memory);
  readonly #remote: Remote;
  readonly #options: ProgramOptions;
  readonly #symbols: LinkSymbols;
  readonly #hardware: Hardware;
  #cpus: readonly RemoteThread[] = [];
  #found: Found | null = null;
  /** The moment at which the kernel was last looked for. */
  #lookedAt = -1;
  /** Those of the last stop, which stand while it runs. */
  #modules: readonly Module[] = [];

  private constructor(remote: Remote, options: ProgramOptions, symbols: LinkSymbols) {
    ({ title: this.title, architecture: this.architecture, abi: this.abi } = remote);
    this.#remote = remote;
    this.#options = options;
    this.#symbols = symbols;
    const { title: name, architecture, abi } = remote;
    const physical = new GuestMemory(remote);
    this.#hardware = { name, architecture, abi, physical, vmcoreinfo: new Map(), cpus: () => this.#cpus };
  }

  /** Null unless the stub is QEMU's, and the executable is a Linux kernel for a machine whose paging is known. */
  static behind(remote: Remote, options: GdbOptions): Guest | null {
    if (remote.isProcess || !remote.architecture.paging || options.executable === undefined) return null;
    const symbols = new LinkSymbols(options.executable);
    const isGuest = (): boolean => symbols.isKernel && remote.stub.ask("qqemu.Supported").includes("PhyMemMode");
    if (closeOnError(symbols, isGuest)) return new Guest(remote, options, symbols);
    symbols.close();
    return null;
  }

  get moment(): number {
    return this.#remote.moment;
  }

  get kernel(): KernelFacts | undefined {
    return this.#kernel()?.facts;
  }

  get unwinding(): KernelUnwinding | undefined {
    return this.#kernel()?.unwinding;
  }

  modules(): readonly Module[] {
    if (this.#remote.isStopped) this.#modules = (this.#kernel() ?? this.#remote).modules();
    return this.#modules;
  }

  mappings(): readonly Mapping[] {
    return ((this.#remote.isStopped && this.#kernel()) || this.#remote).mappings();
  }

  auxv(): ReadonlyMap<number, bigint> {
    return this.#remote.auxv();
  }

  threads(): readonly ThreadState[] {
    return ((this.#remote.isStopped && this.#kernel()) || this.#remote).threads();
  }

  /** The task that met a trap. After any other stop, one that has panicked comes first. */
  eventThread(): ThreadState | null {
    const [cpu, kernel] = [this.#remote.eventThread(), this.#kernel()];
    if (!cpu || !kernel) return cpu;
    const isTrapped = this.moment > 0 && this.#remote.lastStop!.code === TRAP;
    return (isTrapped ? null : kernel.crashedTask()) ?? kernel.taskOnCpu(this.#cpus.indexOf(cpu)) ?? cpu;
  }

  /** The CPU that is running the task at `address`; null if none is. */
  cpuRunning(address: bigint): RemoteThread | null {
    const kernel = this.#stoppedKernel();
    return this.#cpus.find((_, index) => kernel?.taskOnCpu(index)?.struct.address === address) ?? null;
  }

  signal(): Signal | null {
    return this.#kernel() ? null : this.#remote.signal();
  }

  arguments(): readonly string[] {
    return (this.#remote.isStopped && this.#kernel()?.commandLine()) || [];
  }

  warnings(): readonly string[] {
    if (!this.#remote.isStopped) return [];
    return this.#kernel()?.warnings() ?? [NOT_STARTED, ...this.#remote.warnings()];
  }

  close(): void {
    this.#remote.close();
    this.#found?.kernel.close();
    this.#symbols.close();
  }

  /** The kernel would take "the target is running" for damage, and remember it. */
  #stoppedKernel(): Kernel | null {
    this.#remote.checkStopped();
    return this.#kernel();
  }

  #kernel(): Kernel | null {
    if (this.#remote.isStopped && this.#lookedAt !== this.moment) {
      this.#look();
      this.#lookedAt = this.moment;
    }
    return this.#found?.kernel ?? null;
  }

  #look(): void {
    if (!this.#cpus.includes(this.#remote.eventThread()!)) this.#cpus = this.#remote.threads();
    const before = this.#found;
    if (before && this.#hasEnded(before)) {
      this.#found = null;
      before.kernel.close();
    }
    if (this.#found?.vmcoreinfo.size) return;
    // A search of the kernel's variables takes seconds. It tells which kernel is there if vmlinux is another's.
    const located = kernelByCpus(this.#hardware, this.#symbols.addressOf, this.#lookedAt < 0);
    if (this.#found) located?.vmcoreinfo.forEach((value, key) => this.#found!.vmcoreinfo.set(key, value));
    else if (located && (located.vmcoreinfo.size > 0 || !this.#isBooting(located))) this.#found = this.#adopt(located);
  }

  /** Its per-CPU areas and its tasks are set up by the time that `system_state` leaves 0. */
  #isBooting({ memory, kaslrOffset }: LocatedKernel): boolean {
    const state = this.#symbols.addressOf("system_state");
    return state === undefined || !readPrefix(memory, state + kaslrOffset, 1)[0];
  }

  /** After a reset with no KASLR, the next kernel is in the very same place. */
  #hasEnded({ located, isMatched }: Found): boolean {
    return !isStillRunning(this.#hardware, located) || (isMatched && this.#isBooting(located));
  }

  #adopt(located: LocatedKernel): Found {
    const remote = this.#remote;
    const vmcoreinfo = new Map(located.vmcoreinfo);
    const machine = {
      ...pagedMachine(this.#hardware, { ...located, vmcoreinfo }),
      nearby: [dirname(this.#options.executable!)],
      mappings: () => located.memory.mappings(),
      get moment(): number {
        return remote.moment;
      },
      get modulesMoment(): number {
        return remote.coarseMoment;
      },
    };
    const kernel = new Kernel(machine, this.#options);
    return { located, vmcoreinfo, kernel, isMatched: kernel.modules()[0].status === "matched" };
  }
}
