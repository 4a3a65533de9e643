import { hexDigits } from "../../bytes/integers.js";
import type { Value } from "../../domain/value.js";
import type { Process } from "../../program/process.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import type { Breakpoint } from "./breakpoint.js";
import { snapshot, type Breakpoints } from "./breakpoints.js";
import type { Remote } from "./remote.js";
import { GDB_SIGNAL, isRoutine, parseStopReply, type StopReply } from "./stop-reply.js";
import { Stop } from "./stop.js";
import type { RemoteThread } from "./threads.js";
import { isOnCode, type Trap } from "./traps.js";

/** The hardware may report any address in the aligned word that a watched value shares. */
const WATCH_GRAIN = 8n;
const STEP_PATIENCE_MS = 1000;
/** What x86 Linux says of a SIGTRAP from the debug hardware, and not of one from `int3` or `raise`. */
const DEBUG_TRAP_CODES: readonly unknown[] = ["TRAP_BRKPT", "TRAP_HWBKPT"];

/**
 * What the target was last set going for. To leave a breakpoint, or to let a watched access happen where the trap comes
 * before it, is one step with those traps lifted.
 */
interface Run {
  readonly purpose: "continue" | "step" | "leave breakpoint" | "finish access";
  /** The thread that is being stepped. */
  readonly thread?: RemoteThread;
  readonly watchedAddress?: bigint;
  /** The place of the breakpoint that is being left. */
  readonly leaving?: string;
  /** What the user asked for. */
  readonly asked: "continue" | "step";
}

function haveSameBytes(a: Value, b: Value): boolean {
  return attempt(
    () => Buffer.compare(a.bytes(), b.bytes()) === 0,
    () => false,
  );
}

/** Runs and stops a target, and decides which of the stub's stops the user should hear of. */
export class Execution {
  /** The last stop that the user should hear of; null from when the target is resumed until the next. */
  current: Stop | null;
  #run: Run = { purpose: "continue", asked: "continue" };
  /** The traps that were in the target when it was last resumed. One may have been removed since. */
  #armed: readonly Trap[] = [];
  /** Every address that has had a breakpoint. Another thread's hit may be reported long after it is removed. */
  readonly #everArmed = new Set<bigint | undefined>();
  #wasInterrupted = false;
  /** Hits that were reported before a signal got in the way, and that will happen again after its handler. */
  readonly #repeats = new Set<string>();
  #stubRewinds = false;
  readonly #hasVCont = lazy(() => {
    const offer = this.remote.stub.ask("vCont?").split(";");
    return ["c", "C", "s", "S"].every((action) => offer.includes(action));
  });

  constructor(
    private readonly process: Process,
    private readonly remote: Remote,
    private readonly breakpoints: Breakpoints,
  ) {
    this.current = this.#stopAt("start");
    remote.stub.link.driver = new WeakRef(this);
  }

  /** Sets the target running, or one thread stepping. */
  resume(asked: Run["asked"], stepped?: RemoteThread): void {
    this.remote.checkStopped();
    this.#wasInterrupted = false;
    for (const { parts } of this.breakpoints.all) if (parts.value) parts.seen = snapshot(parts.value);
    this.#proceed(asked, stepped);
  }

  /** Sees the step off a breakpoint through, unless it blocks, so that the target is really running. */
  getGoing(): void {
    const reply = this.#run.purpose === "leave breakpoint" ? this.remote.stub.link.stopReply(STEP_PATIENCE_MS) : null;
    if (reply !== null) this.#settle(reply, true);
  }

  /** The next stop that matters; null if there is none within `timeout` milliseconds. */
  wait(timeout: number): Stop | null {
    const deadline = performance.now() + timeout;
    while (!this.current) {
      const reply = this.remote.lastStop ? null : this.remote.stub.link.stopReply(deadline - performance.now());
      if (!this.remote.lastStop && reply === null) return null;
      this.#settle(reply, true);
      if (performance.now() > deadline) break;
    }
    return this.current;
  }

  /** Stops the target, if it is running. */
  interrupt(): Stop {
    this.#wasInterrupted = true;
    if (!this.current) this.#settle(this.remote.lastStop ? null : this.remote.stub.link.interrupt(), false);
    return (this.current ??= this.#stopAt("interrupt"));
  }

  /** A program that has hit a breakpoint unheard may be in the middle of an instruction, and cannot be left there. */
  prepareToLeave(): void {
    const { remote } = this;
    if (remote.lastStop || this.#armed.length === 0 || !remote.architecture.remote?.trapAdvances) return;
    const reply = (remote.lastStop = parseStopReply(remote.stub.link.interrupt() ?? ""));
    if (reply.kind !== "stopped" || reply.code !== GDB_SIGNAL.trap) return;
    const thread = remote.eventThread()!;
    if (thread !== this.#run.thread && reply.watchedAddress === null && !reply.isBreakpoint) this.#rewind(thread);
  }

  /** Takes in a stop reply, or with null looks again at the last, and resumes if it does not matter and that is allowed. */
  #settle(reply: string | null, mayResume: boolean): void {
    const { remote } = this;
    const before = this.#run;
    try {
      if (reply !== null) remote.lastStop = parseStopReply(reply);
      this.current = remote.lastStop && this.#explain(remote.lastStop, mayResume);
    } catch (error) {
      // The target is stopped whatever went wrong, and a faulty condition must not leave it looking busy.
      remote.lastStop ??= this.#run === before ? parseStopReply("S00") : null;
      if (remote.lastStop) this.current = this.#stopAt("interrupt");
      throw error;
    }
    if (!this.current && remote.lastStop && mayResume)
      this.#proceed(this.#run.asked, this.#run.asked === "step" ? this.#run.thread : undefined);
  }

  #explain(reply: StopReply, mayResume: boolean): Stop | null {
    const { remote } = this;
    const run = this.#run;
    if (reply.kind !== "stopped") {
      const stop = new Stop(
        reply.kind,
        reply.kind === "exited" ? { exitStatus: reply.code } : { signal: remote.signal() },
      );
      remote.stub.link.close();
      return stop;
    }
    if (reply.code === GDB_SIGNAL.interrupt || reply.code === GDB_SIGNAL.none) return this.#stopAt("interrupt");
    if (reply.code !== GDB_SIGNAL.trap)
      return isRoutine(reply.code) ? null : this.#stopAt("signal", { signal: remote.signal() });

    const thread = remote.eventThread()!;
    const watchedAddress = reply.watchedAddress ?? run.watchedAddress ?? this.#unnamedWatch(reply, thread);
    if (
      watchedAddress !== undefined &&
      run.purpose !== "finish access" &&
      remote.architecture.remote?.watchesTrapEarly
    ) {
      if (mayResume)
        this.#send(
          { purpose: "finish access", thread, watchedAddress, asked: run.asked },
          (trap) => !isOnCode(trap) || trap.address === this.#pcOf(thread),
        );
      return null;
    }
    const hasStepped = thread === run.thread;
    if (!hasStepped && watchedAddress === undefined && !reply.isBreakpoint) this.#rewind(thread);
    const pc = this.#pcOf(thread);
    const hit =
      (watchedAddress === undefined ? null : this.#watchHit(watchedAddress)) ??
      (hasStepped && run.asked === "step" ? this.#stopAt("step") : this.#breakHit(pc));
    const isLateHit = reply.isBreakpoint && this.#everArmed.has(pc);
    const isOurs = hasStepped || watchedAddress !== undefined || this.#hadTrapAt(pc) || isLateHit;
    if (!isOurs && reply.isBreakpoint) this.#passOwnTrap(thread);
    return (
      hit ??
      (isOurs
        ? null
        : this.#wasInterrupted
          ? this.#stopAt("interrupt")
          : this.#stopAt("signal", { signal: remote.signal() }))
    );
  }

  /** A busy virtual machine can lose x86's record of which debug register fired, and the stub then gives a bare SIGTRAP. */
  #unnamedWatch(reply: StopReply, thread: RemoteThread): bigint | undefined {
    const watches = [...this.breakpoints.all].map(({ parts }) => parts).filter(({ value }) => value);
    if (watches.length === 0 || reply.isBreakpoint || thread === this.#run.thread) return undefined;
    if (!this.remote.architecture.remote?.trapAdvances || this.#hadTrapAt(this.#pcOf(thread))) return undefined;
    if (!DEBUG_TRAP_CODES.includes(this.remote.signal()?.code)) return undefined;
    const changed = watches.find(({ seen, value }) => !haveSameBytes(seen!, snapshot(value!)));
    return (changed ?? (watches.length === 1 ? watches[0] : undefined))?.traps[0].address;
  }

  /** The stub also winds back to a trap instruction of the program's own, which would then be hit for ever. */
  #passOwnTrap(thread: RemoteThread): void {
    const { registers, remote: facts } = this.remote.architecture;
    const pc = this.#pcOf(thread);
    if (pc === undefined || !facts?.trapAdvances) return;
    const [[length, instruction]] = Object.entries(facts.traps);
    if (hexDigits(this.remote.memory.read(pc, Number(length))) === instruction)
      thread.setRegister(registers!.pc, pc + BigInt(length));
  }

  #hadTrapAt(pc: bigint | undefined): boolean {
    return this.#armed.some((trap) => isOnCode(trap) && trap.address === pc);
  }

  /** A stub that does not name the reason may leave the program counter just past the trap instruction. */
  #rewind(thread: RemoteThread): void {
    const { registers, remote: facts } = this.remote.architecture;
    const pc = this.#pcOf(thread);
    if (pc === undefined || !facts?.trapAdvances) return;
    const trap = this.#armed.find(
      ({ kind, address, length }) => kind === "software" && address + BigInt(length) === pc,
    );
    const isOnTrap = this.#armed.some(({ kind, address }) => kind === "software" && address === pc);
    if (!trap) this.#stubRewinds ||= isOnTrap;
    // Between two traps, only what the stub has done before tells which was hit.
    else if (!this.#hadTrapAt(pc) || !this.#stubRewinds || this.remote.memory.isPlanted(trap.address))
      thread.setRegister(registers!.pc, trap.address);
  }

  /** Tells one arrival at an instruction from those of other threads, and of signal handlers. */
  #placeOf(thread: RemoteThread): string {
    return `${thread.id} ${this.#pcOf(thread)} ${thread.registers()[this.remote.architecture.registers?.sp ?? "sp"]}`;
  }

  #breakHit(pc: bigint | undefined): Stop | null {
    if (this.#repeats.delete(this.#placeOf(this.remote.eventThread()!))) return null;
    const here = [...this.breakpoints.all].filter(({ parts }) =>
      parts.traps.some((trap) => isOnCode(trap) && trap.address === pc),
    );
    for (const breakpoint of here) {
      const stop = this.#hit("breakpoint", breakpoint);
      if (stop) return stop;
    }
    return null;
  }

  #watchHit(address: bigint): Stop | null {
    const covers = (trap: Trap, grain: bigint): boolean =>
      !isOnCode(trap) &&
      address >= trap.address - (trap.address % grain) &&
      address < trap.address + BigInt(trap.length);
    const within = (grain: bigint): Breakpoint[] =>
      [...this.breakpoints.all].filter(({ parts }) => parts.traps.some((trap) => covers(trap, grain)));
    for (const breakpoint of within(1n).length ? within(1n) : within(WATCH_GRAIN)) {
      const { parts } = breakpoint;
      const [oldValue, newValue] = [parts.seen!, (parts.seen = snapshot(parts.value!))];
      const wasWrite = parts.kind === "read" && parts.traps[0].kind === "access" && !haveSameBytes(oldValue, newValue);
      const stop = wasWrite ? null : this.#hit("watchpoint", breakpoint, { oldValue, newValue });
      if (stop) return stop;
    }
    return null;
  }

  #hit(reason: Stop["reason"], breakpoint: Breakpoint, details: Partial<Stop> = {}): Stop | null {
    const stop = this.#stopAt(reason, { breakpoint, ...details });
    const { condition } = breakpoint.parts;
    if (condition && !stop.frame)
      throw new SeicentoError(`The condition of ${breakpoint} needs a frame, but the stack cannot be read`);
    if (condition && !condition(stop.frame!)) return null;
    breakpoint.parts.hits++;
    return stop;
  }

  #stopAt(reason: Stop["reason"], details: Partial<Stop> = {}): Stop {
    const thread = this.process.crashedThread;
    return new Stop(reason, { thread, frame: thread?.frame ?? null, ...details });
  }

  #pcOf(thread: RemoteThread): bigint | undefined {
    return thread.registers()[this.remote.architecture.registers?.pc ?? "pc"];
  }

  #proceed(asked: Run["asked"], stepped?: RemoteThread): void {
    const thread = stepped ?? this.remote.eventThread()!;
    const pc = this.breakpoints.all.size > 0 ? this.#pcOf(thread) : undefined;
    const isHere = (trap: Trap): boolean => isOnCode(trap) && trap.address === pc;
    // Some stubs would stop again at once at a breakpoint under the program counter.
    if (asked === "step") this.#send({ purpose: "step", thread, asked }, isHere);
    else if (!this.breakpoints.traps.some(isHere)) this.#send({ purpose: "continue", asked });
    else if (Object.values<number>(GDB_SIGNAL).includes(this.remote.lastStop!.code))
      this.#send({ purpose: "leave breakpoint", thread, asked, leaving: this.#placeOf(thread) }, isHere);
    else {
      // A step would only enter the signal's handler, which comes back to the breakpoint.
      if (this.#run.leaving === this.#placeOf(thread)) this.#repeats.add(this.#run.leaving);
      this.#send({ purpose: "continue", asked });
    }
  }

  #send(run: Run, isInTheWay?: (trap: Trap) => boolean): void {
    const { remote } = this;
    this.breakpoints.arrange(isInTheWay);
    const packet = this.#resumePacket(run.thread);
    this.#armed = this.breakpoints.traps;
    for (const { address } of this.#armed.filter(isOnCode)) this.#everArmed.add(address);
    if (this.#armed.length === 0) this.#repeats.clear();
    this.#run = run;
    remote.forget();
    // A cell may be interrupted while the packet is on its way, and the target must not then look stopped.
    const before = [remote.lastStop, this.current] as const;
    [remote.lastStop, this.current] = [null, null];
    try {
      remote.stub.link.resume(packet);
    } catch (error) {
      [remote.lastStop, this.current] = before;
      throw error;
    }
  }

  /** A signal that stopped the program is delivered as it goes on, unless it was the debugger's own. */
  #resumePacket(stepped?: RemoteThread): string {
    const { stub, lastStop } = this.remote;
    const signalled = this.remote.eventThread()!;
    const isOwn = Object.values<number>(GDB_SIGNAL).includes(lastStop!.code) || (stepped && stepped !== signalled);
    const letter = stepped ? "s" : "c";
    const action = isOwn ? letter : letter.toUpperCase() + lastStop!.code.toString(16).padStart(2, "0");
    const { remoteId } = stepped ?? signalled;
    if (remoteId === null) return action;
    if (this.#hasVCont()) return action === "c" ? "vCont;c" : `vCont;${action}:${remoteId}${stepped ? "" : ";c"}`;
    stub.ask("Hc", stepped ? remoteId : "-1");
    return action;
  }
}
