import type { FrameRow } from "../../dwarf/cfi.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { isContextStart } from "./context-start.js";
import { PcInfo } from "./pc-info.js";
import type { Module } from "../modules/module.js";
import { tailCallsBetween } from "./tail-calls.js";
import { mendedGuess } from "./unwind/frame-records.js";
import type { Machine, Registers, Step } from "./unwind/step.js";
import { UNWINDERS, type Unwinder } from "./unwind/unwinders.js";

/** Go's runtime makes it seem that an interrupted instruction called these, though it has not yet run. */
const INJECTED_CALLS = /^runtime\.(sigpanic0?|asyncPreempt)$/;

/** What takes the place of the usual rules in a kernel. */
export interface KernelUnwinding {
  readonly unwinders: readonly Unwinder[];
  isCode(address: bigint): boolean;
  isUserMode(registers: Registers): boolean;
}

/** The process, as far as walking a stack needs it. */
export interface StackHost extends Machine {
  /** Whether bit 0 of a return address chooses an instruction set. */
  readonly modeInLowBit: boolean;
  modules(): readonly Module[];
  moduleAt(address: bigint): Module | null;
  isCode(address: bigint): boolean;
  readonly kernel?: KernelUnwinding;
}

/** What the unwinder knew as it reached a frame. */
interface UnwindState {
  /** `stopped` at its program counter, as the innermost frame or by a signal; or in a `call` or `tail call` before it. */
  readonly how: "stopped" | "call" | "tail call";
  readonly guessed: boolean;
  /** An address inside the jump, for a tail call. */
  readonly instruction?: bigint;
  /** 1 in a compressed instruction set such as Thumb, and otherwise 0. */
  readonly mode: number;
  readonly calleeFrameAddress: bigint | null;
  /** Frames at which the stack did not grow. Any loop must pass through one. */
  readonly turningPoints: Set<string>;
}

/** One running call of a real function: a frame of the machine's stack, before inlining is taken into account. */
export class PhysicalFrame {
  readonly pc: bigint;
  readonly module: Module | null;
  #step?: Step | string;
  #caller?: PhysicalFrame | string | null;
  #isTrampoline?: boolean;

  private constructor(
    readonly host: StackHost,
    readonly registers: Registers,
    readonly state: UnwindState,
  ) {
    this.pc = registers[host.facts.pc];
    this.module = host.moduleAt(this.#instruction);
  }

  /** The innermost physical frame of a thread. */
  static innermost(host: StackHost, registers: Registers, isInCall = false): PhysicalFrame {
    const missing = [host.facts.pc, host.facts.sp].find((name) => registers[name] === undefined);
    if (missing) throw new SeicentoError(`The thread's ${missing} register is not known, so it has no backtrace`);
    return new PhysicalFrame(host, registers, {
      how: isInCall ? "call" : "stopped",
      guessed: false,
      mode: host.facts.modeOf?.(registers) ?? 0,
      calleeFrameAddress: null,
      turningPoints: new Set(),
    });
  }

  /** Its place in the code. A trampoline is returned to without having called anything. */
  get code(): PcInfo | null {
    return (
      this.module && PcInfo.at(this.module, this.isTrampoline || this.#isContextStart ? this.pc : this.#instruction)
    );
  }

  /** How to get to the caller; null if that could not be found. */
  get step(): Step | null {
    this.#step ??= attempt(
      () => this.#unwind(),
      (error) => error.message,
    );
    return typeof this.#step === "string" ? null : this.#step;
  }

  get isTrampoline(): boolean {
    return (this.#isTrampoline ??= this.step?.method === "signal frame");
  }

  get caller(): PhysicalFrame | null {
    if (this.#caller === undefined) {
      this.#caller = this.#findCaller();
      // A stack overflow leaves very many frames, and few are looked into, so the step is found again if it is wanted.
      if (!this.isTrampoline) this.#step = undefined;
    }
    return typeof this.#caller === "string" ? null : this.#caller;
  }

  /** Why there is no caller; null if there is one, or if this is properly the outermost frame. */
  get problem(): string | null {
    return !this.caller && typeof this.#caller === "string" ? this.#caller : null;
  }

  /** A return address may be in the next line, or past the end of the function, so the call itself is looked up. */
  get #instruction(): bigint {
    return this.state.instruction ?? (this.state.how === "stopped" ? this.pc : this.pc - 1n);
  }

  get #isContextStart(): boolean {
    const { host, state } = this;
    return !host.kernel && state.how === "call" && !this.isTrampoline && isContextStart(host, this.module, this.pc);
  }

  #unwind(): Step | string {
    const { host, registers, pc, module, state } = this;
    const instruction = this.#instruction;
    const row = module && PcInfo.at(module, instruction).row();
    const isStopped = state.how === "stopped";
    const callee = { host, registers, pc, instruction, module, row, isStopped, mode: state.mode };
    const rowBefore = (address: bigint): FrameRow | null => {
      const home = host.moduleAt(address - 1n);
      return home && PcInfo.at(home, address - 1n).row();
    };
    for (const unwinder of host.kernel?.unwinders ?? UNWINDERS) {
      const step = unwinder(callee);
      if (step) return mendedGuess({ host, registers, isStopped, rowBefore }, step);
    }
    const where = !module
      ? "is in no module"
      : module.elf
        ? `has no unwind table in ${visible(module.name)}`
        : `is in ${visible(module.name)}, whose file is not available (${module.status})`;
    return `${hex(this.pc)} ${where}, and there is no frame pointer to follow`;
  }

  #findCaller(): PhysicalFrame | string | null {
    const { host, step, state } = this;
    if (this.#isContextStart) return null;
    if (!step) return this.#step as string;
    const address = step.registers[host.facts.pc];
    const isInjected = INJECTED_CALLS.test(this.code?.levels().at(-1)?.function ?? "");
    const wasInterrupted = step.method === "signal frame" || step.method === "entry frame";
    const how = wasInterrupted || isInjected ? "stopped" : "call";
    if (address === undefined || (address === 0n && how === "call")) return step.problem ?? null;
    const pc = host.modeInLowBit ? address & ~1n : address;
    const special = host.facts.exceptionFrames?.meaningOf(address);
    if (special === "reset") return null;
    if (how === "call" && !special && !host.isCode(pc - 1n) && !host.isCode(pc)) {
      return `The return address ${hex(pc)} is not in any code, so the stack has probably been overwritten`;
    }
    const { frameAddress } = step;
    if (state.calleeFrameAddress !== null && frameAddress <= state.calleeFrameAddress) {
      const key = `${pc} ${frameAddress}`;
      // A kernel moves to an interrupt stack in the middle of a function.
      const isSameStack = how === "call" && state.how === "call" && !host.kernel;
      const goesBack = isSameStack && frameAddress < state.calleeFrameAddress;
      if (goesBack || pc === this.pc || state.turningPoints.has(key))
        return "The frames repeat or go backwards, so the stack has probably been overwritten";
      state.turningPoints.add(key);
    }
    const registers = pc === address ? step.registers : { ...step.registers, [host.facts.pc]: pc };
    if (registers[host.facts.sp] === undefined) return "The caller's stack pointer could not be read";
    const guessed = step.method !== "unwind table" && !wasInterrupted;
    const mode = how === "stopped" ? (host.facts.modeOf?.(registers) ?? 0) : Number(address - pc);
    return this.#withTailCalls(
      new PhysicalFrame(host, registers, { ...state, how, guessed, mode, calleeFrameAddress: frameAddress }),
    );
  }

  /** `caller`, behind any functions that ended by jumping towards this one. */
  #withTailCalls(caller: PhysicalFrame): PhysicalFrame {
    const { host } = this;
    const [from, to] = [caller.code, this.code];
    // A kernel's backtraces are read beside those in its log, which have no tail calls.
    if (!from || !to || caller.state.how !== "call" || caller.state.guessed || host.kernel) return caller;
    return tailCallsBetween(from, to, host.modules()).reduce((outer, { pc, instruction }) => {
      const jumper = new PhysicalFrame(
        host,
        { ...caller.registers, [host.facts.pc]: pc },
        { ...caller.state, how: "tail call", instruction },
      );
      jumper.#step = { ...this.step!, savedAt: {} };
      jumper.#caller = outer;
      return jumper;
    }, caller);
  }
}
