import type { KernelAbi } from "../../arch/kernel.js";
import type { Value } from "../../domain/value.js";
import { SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import type { Registers } from "../stack/unwind/step.js";
import type { ThreadState } from "../target.js";
import type { PresentCpu } from "./cpus.js";
import type { Task } from "./facts.js";
import type { KernelGlobals } from "./globals.js";
import { numberIn } from "./structs.js";
import { taskName } from "./tasks.js";

/** What a task needs of its kernel. */
export interface TaskHome {
  readonly abi: KernelAbi;
  readonly stackPointer: string;
  readonly programCounter: string;
  readonly globals: KernelGlobals;
  /** A new array whenever the machine has run. */
  cpus(): readonly PresentCpu[];
}

/** A task, as a thread. A running one has its CPU's registers, and any other those that it saved as it was switched out. */
export class TaskState implements ThreadState {
  readonly #home: TaskHome;
  readonly #saved = new WeakMap<readonly PresentCpu[], Registers>();

  constructor(
    home: TaskHome,
    readonly struct: Value,
    readonly id: number,
    readonly key: number,
  ) {
    this.#home = home;
  }

  get name(): string {
    return taskName(this.struct);
  }

  get task(): Task {
    return { address: this.struct.address!, cpu: this.cpu?.number ?? null, stack: numberIn(this.struct, "stack") };
  }

  /** The CPU that is running it. */
  get cpu(): PresentCpu | undefined {
    return this.#home.cpus().find(({ current }) => current === this.struct.address);
  }

  get revision(): number | undefined {
    return this.cpu?.state?.revision;
  }

  get setRegister(): ThreadState["setRegister"] {
    const state = this.cpu?.state;
    return state?.setRegister?.bind(state);
  }

  /** A task that has never run will return to the start of a function, which made no call. */
  get isInCall(): boolean {
    if (this.cpu) return false;
    const { globals, abi, programCounter } = this.#home;
    const pc = this.registers()[programCounter];
    return !abi.forkEntries.some((name) => globals.find(name) === pc);
  }

  registers(): Registers {
    const { cpu } = this;
    if (!cpu) return cached(this.#saved, this.#home.cpus(), () => this.#savedRegisters());
    if (cpu.state) return cpu.state.registers();
    throw new SeicentoError(`Task ${this.id} was running on CPU ${cpu.number}, whose registers were not saved`);
  }

  #savedRegisters(): Registers {
    const { globals, abi, stackPointer } = this.#home;
    // The memory that was its stack may be another task's by now.
    if (this.task.stack === 0n) throw new SeicentoError(`Task ${this.id} has exited, and its stack has been freed`);
    const type = globals.struct(abi.switchFrame.tag, abi.switchFrame.user);
    const frame = globals.domain.at(numberIn(this.struct, "thread", "sp"), type);
    const registers = { [stackPointer]: frame.address! + BigInt(frame.type.size) };
    for (const [member, name] of Object.entries(abi.switchFrame.registers)) registers[name] = numberIn(frame, member);
    return registers;
  }
}
