// Turns "let it run" or "step this thread" into orders for the stub, getting each thread past the trap that it rests on
// and delivering the signals that it is owed.
import { stackPointerName } from "../../arch/registers.js";
import { hexDigits } from "../../bytes/integers.js";
import type { Extent } from "../../dwarf/ranges.js";
import { readPrefix } from "../../memory/reading.js";
import { attempt } from "../../support/errors.js";
import type { Remote } from "./remote.js";
import type { HeldSignal, LoneMove, Order } from "./runner.js";
import { signalDigits, UNNAMED_SIGNAL } from "./signal-codes.js";
import { successorsOf } from "./successors.js";
import type { RemoteThread } from "./threads.js";
import { isOnCode, keyOf, type Trap } from "./traps.js";

const LONGEST_SYSTEM_CALL = 4;
/** A timer that gets in before this many steps in a row is faster than the stub can be talked to. */
const STEP_TRIES = 4;

/** A step that is wanted of one thread. */
export interface WantedStep {
  readonly thread: RemoteThread;
  readonly range: Extent | null;
  /** Whether the other threads wait, and routine signals with them. */
  readonly isAlone: boolean;
  /** Whether to deliver the thread's signal with it, and so to step into the handler. */
  readonly entersHandler: boolean;
}

/** An order, and what it has one thread do. */
export interface Run {
  readonly order: Order;
  readonly stepped?: RemoteThread;
  /** Whether that is the step that was wanted, and not just a means to it. */
  readonly isWantedStep?: boolean;
  /** The address of the access that is being let happen, where a watchpoint traps before it. */
  readonly watchedAddress?: bigint;
  /** Given if the step is made by running to one of these addresses, from the place `from`. */
  readonly outrun?: { readonly to: readonly bigint[]; readonly from: string };
}

function keysAt(traps: readonly Trap[], address: bigint | undefined): string[] {
  return traps.filter((trap) => isOnCode(trap) && trap.address === address).map(keyOf);
}

/** What each thread of a target still has to do before it can simply run. */
export class ThreadMoves {
  /** Where threads have been seen to be, so that a trap there is stepped off and not hit. */
  readonly #resting = new Map<RemoteThread, bigint>();
  /** The threads that went into a system call from under a trap, with the address of the trap. */
  readonly #sleeping = new Map<RemoteThread, bigint>();
  readonly #signals = new Map<RemoteThread, HeldSignal[]>();
  /** Places that a thread left for a signal's handler, and at which it is not to be reported again. */
  readonly #returns = new Set<string>();
  /** Threads whose signal came from the instruction that they are at, or was reported there. */
  readonly #urgent = new Set<RemoteThread>();
  /** The thread whose last step was given up, because signals kept getting in first. */
  starved: RemoteThread | null = null;
  #passesUnnamed = false;
  /** The last instruction that was looked at, since a breakpoint is often left many times over. */
  #lastCode: { readonly address: bigint; readonly digits: string } | null = null;

  constructor(private readonly remote: Remote) {}

  pcOf(thread: RemoteThread): bigint | undefined {
    return thread.registers()[this.remote.architecture.registers?.pc ?? "pc"];
  }

  /** Tells one arrival at an instruction from those of other threads, and of signal handlers. */
  placeOf(thread: RemoteThread): string {
    return `${thread.id} ${this.pcOf(thread)} ${thread.registers()[stackPointerName(this.remote.architecture)]}`;
  }

  /** Notes that whatever is at a thread's instruction has been dealt with. */
  rest(thread: RemoteThread): void {
    const pc = attempt(
      () => this.pcOf(thread),
      () => undefined,
    );
    if (pc !== undefined) this.#resting.set(thread, pc);
  }

  /** Notes that a thread has run an instruction. */
  moved(thread: RemoteThread): void {
    this.#resting.delete(thread);
  }

  /** Whether a thread has come back from a handler to a trap that it had already hit. It is true only once. */
  isBackFromHandler(thread: RemoteThread): boolean {
    return this.#returns.size > 0 && this.#returns.delete(this.placeOf(thread));
  }

  /** Notes that a thread will come back to a place from a handler. */
  expectBack(place: string): void {
    this.#returns.add(place);
  }

  /** Notes a signal to be delivered. One that `isUrgent` does not wait for the thread to get off a trap. */
  owe(thread: RemoteThread, signal: HeldSignal, isUrgent: boolean): void {
    this.#signals.set(thread, [...(this.#signals.get(thread) ?? []), signal]);
    if (isUrgent) this.#urgent.add(thread);
  }

  /** The kind of signal that a thread is owed, if any. */
  owedTo(thread: RemoteThread): "urgent" | "routine" | null {
    return this.#urgent.has(thread) ? "urgent" : this.#signals.has(thread) ? "routine" : null;
  }

  /** Has a thread take its signals where it is, without first getting off a trap. */
  hurry(thread: RemoteThread): void {
    if (this.#signals.has(thread)) this.#urgent.add(thread);
  }

  /** For when the threads, or their code, have been replaced. */
  forget(): void {
    for (const notes of [this.#resting, this.#sleeping, this.#signals, this.#returns, this.#urgent]) notes.clear();
    this.#lastCode = null;
  }

  /** The order that lets a watched access happen. */
  finishAccess(thread: RemoteThread, traps: readonly Trap[], watchedAddress: bigint, isWantedStep: boolean): Run {
    const lifted = traps.filter((trap) => !isOnCode(trap) || trap.address === this.pcOf(thread)).map(keyOf);
    const alone = { packet: this.#packetFor(thread, "s"), lifted };
    return { order: { alone }, stepped: thread, watchedAddress, isWantedStep };
  }

  /** The next order on the way to `step`, or with null to letting every thread run. */
  next(traps: readonly Trap[], step: WantedStep | null): Run {
    if (this.#passesUnnamed) this.remote.stub.link.request(this.remote.passPacket());
    this.#passesUnnamed = false;
    if (!traps.some(isOnCode)) this.#returns.clear();
    const isAlone = step?.isAlone && !this.#mayBlock(step.thread);
    const stuck = this.#onTraps(traps).filter(([thread]) => !isAlone || thread === step.thread);
    const [thread, address] = stuck.find(([other]) => other !== step?.thread) ?? stuck[0] ?? [];
    if (thread) {
      const isLast = !step && stuck.length === 1 && this.#signals.size === 0;
      return this.#leave(thread, address!, traps, thread === step?.thread, isLast);
    }
    if (step?.entersHandler && this.#signals.has(step.thread)) {
      const lifted = keysAt(traps, this.pcOf(step.thread));
      const alone = { packet: this.#packetFor(step.thread, this.#withSignal(step.thread, "s")), lifted };
      return { order: { alone }, stepped: step.thread, isWantedStep: true };
    }
    if (isAlone) {
      return { ...this.#stepAlone(step.thread, [], traps), isWantedStep: true };
    }
    // A packet delivers one signal to a thread, so a thread that is owed more steps into the handler of each.
    const [crowded] = [...this.#signals].find(([, signals]) => signals.length > 1) ?? [];
    if (crowded) {
      this.#leaveForHandler(crowded, traps);
      return { order: { packet: this.#packetFor(crowded, this.#withSignal(crowded, "s")) }, stepped: crowded };
    }
    for (const signalled of this.#signals.keys()) this.#leaveForHandler(signalled, traps);
    const packet = this.#packetForAll(step);
    this.#resting.clear();
    return { order: { packet }, stepped: step?.thread, isWantedStep: step !== null };
  }

  /** The threads that would hit a trap that they have already hit, each with its address. */
  #onTraps(traps: readonly Trap[]): [RemoteThread, bigint][] {
    const isTrapped = (address: bigint): boolean => traps.some((trap) => isOnCode(trap) && trap.address === address);
    const holds = (test: () => boolean): boolean => attempt(test, () => false);
    const restarting = [...this.#sleeping].filter(([thread, address]) => {
      const isAfter = (): boolean => this.pcOf(thread) === address + BigInt(this.#systemCallAt(address));
      if (isTrapped(address) && holds(isAfter)) return this.#willRestart(thread);
      return !this.#sleeping.delete(thread);
    });
    const resting = [...this.#resting].filter(
      ([thread, pc]) => isTrapped(pc) && !this.#urgent.has(thread) && holds(() => this.pcOf(thread) === pc),
    );
    return [...resting, ...restarting];
  }

  #leave(thread: RemoteThread, address: bigint, traps: readonly Trap[], isWantedStep: boolean, isLast: boolean): Run {
    const { remote } = this;
    const lifted = keysAt(traps, address);
    if (!this.#systemCallAt(address)) {
      // Without vCont, the stub has to be told between the two which threads to resume.
      const packet = isLast && this.#hasVCont ? "vCont;c" : undefined;
      const run = this.#stepAlone(thread, lifted, traps);
      return { ...run, order: { ...run.order, packet: run.outrun ? undefined : packet }, isWantedStep };
    }
    // A system call may wait for another thread, so the trap is out only until the thread is in the kernel.
    if (remote.stub.supports("QCatchSyscalls")) {
      this.#sleeping.set(thread, address);
      const alone: LoneMove = {
        packet: this.#packetFor(thread, "c"),
        lifted,
        before: ["QPassSignals:", "QCatchSyscalls:1"],
        after: ["QCatchSyscalls:0", remote.passPacket()],
      };
      return { order: { alone }, stepped: thread };
    }
    // Other threads may pass the trap unseen meanwhile, which is better than a deadlock.
    const packet = this.#packetFor(thread, "s") + (this.#hasVCont && thread.remoteId !== null ? ";c" : "");
    return { order: { alone: { packet, lifted } }, stepped: thread, isWantedStep };
  }

  /** A stub reports every signal during a step, but not while it runs, so a starved thread runs to the next instruction. */
  #stepAlone(thread: RemoteThread, lifted: string[], traps: readonly Trap[]): Run {
    const { remote } = this;
    const isStarved = this.starved === thread;
    this.starved = null;
    const to = isStarved && remote.stub.supports("QPassSignals") ? successorsOf(remote, this.pcOf(thread)!) : null;
    if (!to) {
      const tries = isStarved ? undefined : STEP_TRIES;
      return { order: { alone: { packet: this.#packetFor(thread, "s"), lifted, tries } }, stepped: thread };
    }
    const keys = to
      .filter((address) => keysAt(traps, address).length === 0)
      .map((address) => keyOf(remote.traps.at(address)));
    const [before, after] = ["Z", "z"].map((letter) => keys.map((key) => letter + key));
    const alone = { packet: this.#packetFor(thread, "c"), lifted, before, after };
    return { order: { alone }, stepped: thread, outrun: { to, from: this.placeOf(thread) } };
  }

  #leaveForHandler(thread: RemoteThread, traps: readonly Trap[]): void {
    const pc = this.#resting.get(thread);
    if (traps.some((trap) => isOnCode(trap) && trap.address === pc) && this.pcOf(thread) === pc)
      this.#returns.add(this.placeOf(thread));
    this.#resting.delete(thread);
  }

  /** The length of the instruction at `address` if it is a system call, and otherwise 0. */
  #systemCallAt(address: bigint): number {
    const { isProcess, architecture, memory } = this.remote;
    const calls = isProcess ? architecture.remote?.systemCalls : undefined;
    if (!calls) return 0;
    if (this.#lastCode?.address !== address)
      this.#lastCode = { address, digits: hexDigits(readPrefix(memory, address, LONGEST_SYSTEM_CALL)) };
    const { digits } = this.#lastCode;
    return (calls.find((call) => digits.startsWith(call))?.length ?? 0) / 2;
  }

  #willRestart(thread: RemoteThread): boolean {
    return this.remote.architecture.remote?.restartsCall?.(thread.registers()) ?? false;
  }

  /** Whether one instruction of a thread may have to wait for another thread. */
  #mayBlock(thread: RemoteThread): boolean {
    if (!this.remote.isProcess) return false;
    const pc = this.pcOf(thread);
    return pc !== undefined && (this.#systemCallAt(pc) > 0 || this.#willRestart(thread));
  }

  get #hasVCont(): boolean {
    return this.remote.stub.resumesWith("c", "C", "s", "S");
  }

  /** The action `c` or `s`, in the form that delivers the thread's next signal. */
  #withSignal(thread: RemoteThread, action: "c" | "s"): string {
    const { remote } = this;
    const [{ code, info }, ...later] = this.#signals.get(thread)!;
    if (later.length > 0) this.#signals.set(thread, later);
    else this.#signals.delete(thread);
    if (later.length === 0) this.#urgent.delete(thread);
    if (code === UNNAMED_SIGNAL) {
      // gdbserver cannot be told to deliver it, but it can be told to let it through when it comes again.
      remote.stub.link.request(remote.passPacket(true));
      this.#passesUnnamed = true;
      remote.local?.send(remote.signalCodes.signalOf(code).number);
      return action;
    }
    if (info !== undefined && remote.stub.supports("qXfer:siginfo:write")) {
      remote.allThreads.select(thread);
      remote.stub.link.request(`qXfer:siginfo:write::0:${info}`);
    }
    return action.toUpperCase() + signalDigits(code);
  }

  /** The packet that resumes one thread and no other. */
  #packetFor({ remoteId }: RemoteThread, action: string): string {
    if (remoteId === null) return action;
    if (this.#hasVCont) return `vCont;${action}:${remoteId}`;
    this.remote.stub.ask("Hc", remoteId);
    return action;
  }

  #packetForAll(step: WantedStep | null): string {
    const { remote } = this;
    const actions = new Map([...this.#signals.keys()].map((thread) => [thread, this.#withSignal(thread, "c")]));
    if (step) {
      const { start, end } = step.range ?? { start: 0n, end: 0n };
      const pc = start < end ? this.pcOf(step.thread)! : -1n;
      const hasRange = pc >= start && pc < end && remote.stub.resumesWith("r");
      actions.set(step.thread, hasRange ? `r${start.toString(16)},${end.toString(16)}` : "s");
    }
    if (remote.eventThread()!.remoteId === null) return [...actions.values()].at(-1) ?? "c";
    if (this.#hasVCont)
      return ["vCont", ...[...actions].map(([{ remoteId }, action]) => `${action}:${remoteId}`), "c"].join(";");
    remote.stub.ask("Hc", step ? step.thread.remoteId! : "-1");
    return [...actions.values()].at(-1) ?? "c";
  }
}
