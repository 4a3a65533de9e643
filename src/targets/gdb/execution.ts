import type { Process } from "../../program/process.js";
import type { Thread } from "../../program/thread.js";
import { attempt } from "../../support/errors.js";
import { snapshot, type Breakpoints } from "./breakpoints.js";
import { Hits, stopOf } from "./hits.js";
import type { Remote } from "./remote.js";
import type { Move } from "./returning.js";
import type { Outcome } from "./runner.js";
import { whenScheduled, type Plan } from "./stepping.js";
import { readStopPacket, TRAP, type StopReply } from "./stop-packet.js";
import { parseStopReply } from "./stop-reply.js";
import { Stop } from "./stop.js";
import { ThreadMoves, type Run, type WantedStep } from "./thread-moves.js";
import type { RemoteThread } from "./threads.js";

/** How long `cont()` waits for a step off a trap, or for the libraries to load. */
const PATIENCE_MS = 2000;
/** What Linux says of the SIGTRAP that ends a step. */
const STEP_CODES: readonly unknown[] = ["TRAP_TRACE", "TRAP_BRKPT"];

/** A plan that one thread is carrying out. */
interface Task {
  readonly thread: Thread;
  /** What the stub calls it. For a guest's task that is the CPU that it was last seen on, or null if it was asleep. */
  state: RemoteThread | null;
  readonly plan: Plan;
  move: Move;
  /** Where the thread was when it went to handle a signal in the middle of a step. */
  detour: { readonly pc: bigint; readonly place: string } | null;
  /** Set on coming back from there. The next signal then waits, or a fast timer would keep the step from being made. */
  mustAdvance: boolean;
}

/** Runs and stops a target, and decides which of the stub's stops the user should hear of. */
export class Execution {
  /** The last stop that the user should hear of; null from when the target is resumed until the next. */
  current: Stop | null;
  readonly #hits: Hits;
  readonly #moves: ThreadMoves;
  #run: Run = { order: {} };
  #outcome: Outcome | null = null;
  #task: Task | null = null;
  /** Threads whose step was overtaken by another thread's stop. The stub may report its end later. */
  readonly #overtaken = new Set<RemoteThread>();
  #wasInterrupted = false;
  #awaitsLibraries = false;

  constructor(
    private readonly process: Process,
    private readonly remote: Remote,
    private readonly breakpoints: Breakpoints,
    private readonly stateOf: (thread: Thread) => RemoteThread | null,
  ) {
    this.#hits = new Hits(process, remote, breakpoints);
    this.#moves = new ThreadMoves(remote);
    this.current = stopOf(process, "start");
    const { code } = remote.lastStop!;
    const isForDebugger = [0, TRAP, remote.signalCodes.codeOf("SIGINT"), remote.signalCodes.codeOf("SIGSTOP")];
    if (!isForDebugger.includes(code)) this.#moves.owe(remote.eventThread()!, { code }, true);
    remote.stub.link.driver = new WeakRef(this);
  }

  /** Sets the target running. */
  resume(): void {
    this.#begin(this.remote.eventThread());
    this.#task = null;
    this.#proceed();
  }

  /** Sets a thread carrying out a plan, unless that needs no move. */
  carryOut(thread: Thread, given: Plan): void {
    const state = this.stateOf(thread);
    const plan = thread.task ? whenScheduled(thread, given) : given;
    this.#begin(state ?? this.remote.eventThread());
    const first = plan.next();
    if (first.done) return void (this.current = stopOf(this.process, "step", { thread }, first.value.hiddenCalls));
    this.#task = { thread, state, plan, move: first.value, detour: null, mustAdvance: false };
    this.#proceed();
  }

  /** Sees to the stops that come at once and are of no interest, so that the target is really running. */
  getGoing(): void {
    const deadline = performance.now() + PATIENCE_MS;
    while (this.#run.order.alone || this.#run.stepped || this.#awaitsLibraries) {
      const left = deadline - performance.now();
      if (left <= 0 || !this.tidy(left, !this.#awaitsLibraries && !!this.#run.order.alone)) return;
    }
  }

  /** Sets the target going again if it has stopped only for something of ours, and says whether it had. */
  tidy(timeout = 0, isForLoneMove = false): boolean {
    const outcome = this.remote.lastStop ? null : this.remote.stub.link.peek(timeout, isForLoneMove);
    if (!outcome || !this.#isRoutine(outcome)) return false;
    this.#settle(outcome, true);
    return true;
  }

  /** The next stop that matters; null if there is none within `timeout` milliseconds. */
  wait(timeout: number): Stop | null {
    const deadline = performance.now() + timeout;
    while (!this.current) {
      const outcome = this.remote.lastStop ? null : this.remote.stub.link.outcome(deadline - performance.now());
      if (!this.remote.lastStop && !outcome) return null;
      this.#settle(outcome, true);
      if (performance.now() > deadline) break;
    }
    return this.current;
  }

  /** Stops the target, if it is running. */
  interrupt(): Stop {
    this.#wasInterrupted = true;
    // A plan that was cut off in the middle cannot be resumed.
    this.#task = null;
    if (!this.current) this.#settle(this.remote.lastStop ? null : this.remote.stub.link.interrupt(), false);
    this.breakpoints.dropGoals();
    return (this.current ??= stopOf(this.process, "interrupt"));
  }

  /** A program that has hit a breakpoint unheard may be in the middle of an instruction, and cannot be left there. */
  prepareToLeave(): void {
    const { remote } = this;
    if (remote.lastStop || this.#hits.armed.length === 0 || !remote.architecture.remote?.trapAdvances) return;
    const outcome = remote.stub.link.interrupt();
    const reply = (remote.lastStop = parseStopReply(outcome?.reply ?? ""));
    if (reply.kind !== "stopped" || reply.event || reply.code !== TRAP) return;
    const thread = remote.eventThread()!;
    if (!this.#hasStepped(thread, outcome!) && reply.watchedAddress === null && !reply.isBreakpoint)
      this.#hits.rewind(thread, this.#moves.pcOf(thread));
  }

  #begin(thread: RemoteThread | null): void {
    this.remote.checkStopped();
    this.#wasInterrupted = false;
    for (const { parts } of this.breakpoints.all) if (parts.value) parts.seen = snapshot(parts.value);
    // A thread that was stopped by chance just before a breakpoint has yet to hit it.
    const isByChance = this.current?.reason === "signal" || this.current?.reason === "interrupt";
    const hasTraps = this.breakpoints.all.size > 0 || thread !== this.remote.eventThread();
    if (hasTraps && !(isByChance && this.#hits.hadTrapAt(this.#moves.pcOf(thread!)))) this.#moves.rest(thread!);
  }

  /** Whether an outcome can be seen to without running any of the user's conditions, or telling them of it. */
  #isRoutine({ reply, wasAlone, registers }: Outcome): boolean {
    const stop = readStopPacket(reply);
    const { signalCodes, allThreads, architecture } = this.remote;
    if (stop?.kind !== "stopped" || stop.event === "exec" || stop.watchedAddress !== null || this.#task) return false;
    if (stop.event || signalCodes.routine.includes(stop.code)) return true;
    if (stop.code !== TRAP || this.#run.watchedAddress !== undefined) return false;
    if (wasAlone || (this.#run.stepped && !this.#run.order.alone)) return !stop.isBreakpoint || !!this.#run.outrun;
    const pc =
      registers === null ? undefined : allThreads.registers.decode(registers)[architecture.registers?.pc ?? "pc"];
    return stop.isBreakpoint && this.#hits.everHadTrapAt(pc) && this.breakpoints.at(pc).length === 0;
  }

  /** Takes in an outcome, or with null looks again at the last, and resumes if it does not matter and that is allowed. */
  #settle(outcome: Outcome | null, mayResume: boolean): void {
    const { remote } = this;
    const before = this.#run;
    try {
      if (outcome) this.#takeIn(outcome);
      this.current = remote.lastStop && this.#explain(remote.lastStop, mayResume);
      if (!this.current && remote.lastStop && mayResume) this.#proceed();
    } catch (error) {
      // The target is stopped whatever went wrong, and a faulty condition must not leave it looking busy.
      remote.lastStop ??= this.#run === before ? parseStopReply("S00") : null;
      if (remote.lastStop) this.current = stopOf(this.process, "interrupt");
      throw error;
    } finally {
      if (this.current) [this.#task, this.#awaitsLibraries] = [null, false];
      if (this.current) this.breakpoints.dropGoals();
      if (this.current && before.isWantedStep) remote.coarseMoment++;
    }
  }

  /** Notes what an outcome says, once, since `#explain` may be cut off and run again. */
  #takeIn(outcome: Outcome): void {
    const { remote } = this;
    const { stepped, order, outrun } = this.#run;
    this.#outcome = outcome;
    const reply = (remote.lastStop = parseStopReply(outcome.reply));
    if (reply.kind !== "stopped") return;
    if (reply.child) remote.followChild();
    if (reply.event === "exec") remote.followExec();
    if (reply.child || reply.event === "exec") return this.#forgetThreads();
    const thread = remote.eventThread()!;
    if (outcome.registers !== null) thread.offer(outcome.registers);
    const hasMoved = (order.alone && !outcome.wasAlone) || (thread === stepped && reply.code === TRAP);
    if (outrun && thread === stepped && !outrun.to.includes(this.#moves.pcOf(thread)!) && reply.code === TRAP)
      this.#moves.expectBack(outrun.from);
    if (this.#isStarved(reply)) this.#moves.starved = thread;
    if (stepped && hasMoved) this.#moves.moved(stepped);
    if (stepped && !hasMoved && thread !== stepped) this.#overtaken.add(stepped);
    for (const signal of outcome.held) this.#moves.owe(stepped!, signal, false);
    if (this.#isProgramsSignal(reply) && !this.#isStarved(reply)) this.#moves.owe(thread, { code: reply.code }, true);
  }

  #forgetThreads(): void {
    this.#task = null;
    this.#moves.forget();
    this.#overtaken.clear();
  }

  /** Whether a lone move was given up. The signal that it ended with is among those held. */
  #isStarved({ code, event }: StopReply): boolean {
    return !event && (this.#outcome?.held.some((signal) => signal.code === code) ?? false) && this.#outcome!.wasAlone;
  }

  /** A whole machine has no signals, and says `SIGINT` whoever paused it. */
  #isProgramsSignal({ code, event }: StopReply): boolean {
    const { isProcess, signalCodes } = this.remote;
    const isPause = this.#outcome?.isInterrupt || (!isProcess && code === signalCodes.codeOf("SIGINT"));
    return !event && !isPause && code !== 0 && code !== TRAP;
  }

  #explain(reply: StopReply, mayResume: boolean): Stop | null {
    const { remote, process } = this;
    if (reply.kind !== "stopped") {
      const details = reply.kind === "exited" ? { exitStatus: reply.code } : { signal: remote.signal() };
      remote.stub.link.close();
      remote.local?.close();
      return new Stop(reply.kind, details);
    }
    if (reply.event === "exec") {
      this.breakpoints.followExec();
      return stopOf(process, "exec");
    }
    if (reply.event) return null;
    if (reply.code === TRAP) return this.#explainTrap(reply, mayResume);
    if (!this.#isProgramsSignal(reply)) return stopOf(process, "interrupt");
    return remote.signalCodes.routine.includes(reply.code)
      ? null
      : stopOf(process, "signal", { signal: remote.signal() });
  }

  #hasStepped(thread: RemoteThread, { wasAlone }: Outcome): boolean {
    const { stepped, order, outrun } = this.#run;
    if (thread !== stepped || (outrun && !outrun.to.includes(this.#moves.pcOf(thread)!))) return false;
    return wasAlone || !order.alone;
  }

  #explainTrap(reply: StopReply, mayResume: boolean): Stop | null {
    const { remote } = this;
    const [hits, moves, run] = [this.#hits, this.#moves, this.#run];
    const thread = remote.eventThread()!;
    const hasStepped = this.#hasStepped(thread, this.#outcome!);
    const isBare = !hasStepped && !reply.isBreakpoint && reply.watchedAddress === null;
    const mayBeStep = (): boolean => !remote.isProcess || STEP_CODES.includes(remote.signal()?.code);
    const isLateStep = this.#overtaken.delete(thread) && isBare && mayBeStep();
    const isUnexplained = isBare && !isLateStep;
    const watched =
      reply.watchedAddress ?? run.watchedAddress ?? (isUnexplained ? hits.unnamedWatch(moves.pcOf(thread)) : undefined);
    const isWantedStep = hasStepped && Boolean(run.isWantedStep);
    if (watched !== undefined && run.watchedAddress === undefined && remote.architecture.remote?.watchesTrapEarly) {
      if (mayResume) this.#send(moves.finishAccess(thread, this.breakpoints.traps, watched, isWantedStep));
      return null;
    }
    if (isUnexplained && watched === undefined) hits.rewind(thread, moves.pcOf(thread));
    const pc = moves.pcOf(thread);
    const isOnTrap = hits.hadTrapAt(pc) || (reply.isBreakpoint && hits.everHadTrapAt(pc));
    const isOurs =
      isOnTrap || watched !== undefined || isLateStep || (hasStepped && (!reply.isBreakpoint || !!run.outrun));
    if (!isOurs) return this.#ownTrap(thread, reply);

    moves.rest(thread);
    hits.keepHouse(thread, pc);
    const isRepeat = moves.isBackFromHandler(thread);
    // A guest's task may have moved to another CPU while it ran, or another task may have come to its trap.
    if (this.#task?.move.kind === "run") this.#task.state = this.stateOf(this.#task.thread);
    const task = this.#task?.state === thread ? this.#task : null;
    const isOneInstruction = isWantedStep && task?.move.kind === "step" && !task.move.isForSource;
    const hit =
      (watched === undefined ? null : hits.watchHit(watched)) ??
      (isRepeat || isOneInstruction ? null : hits.breakHit(pc));
    if (!task || (hit && task.move.kind === "step")) return hit;
    return this.#advance(task, thread, isWantedStep, hit);
  }

  /** A SIGTRAP that is none of ours. Unless the program has a handler for it, it was meant for a debugger. */
  #ownTrap(thread: RemoteThread, reply: StopReply): Stop {
    const { remote, process } = this;
    if (reply.isBreakpoint) this.#hits.passOwnTrap(thread, this.#moves.pcOf(thread));
    if (this.#wasInterrupted && !remote.isProcess) return stopOf(process, "interrupt");
    if (remote.handles(TRAP)) this.#moves.owe(thread, { code: TRAP }, true);
    return stopOf(process, "signal", { signal: remote.signal() });
  }

  /** Goes on with a plan if its thread has made its move. A breakpoint that was `hit` there ends it all the same. */
  #advance(task: Task, state: RemoteThread, hasStepped: boolean, hit: Stop | null): Stop | null {
    const { move, detour } = task;
    if (detour) {
      if (detour.place === this.#moves.placeOf(state)) [task.detour, task.mustAdvance] = [null, true];
      return hit;
    }
    if (move.kind === "step" ? !hasStepped : !move.to.includes(this.#moves.pcOf(state)!)) return hit;
    task.mustAdvance = false;
    const next = task.plan.next();
    if (!next.done) {
      task.move = next.value;
      return hit;
    }
    const { hiddenCalls, returnValue = null } = next.value;
    if (hit) return new Stop(hit.reason, { ...hit, returnValue });
    return stopOf(this.process, "step", { thread: task.thread, returnValue }, hiddenCalls);
  }

  /** The step that the task needs now. A signal's handler is first run through, with a trap where it returns to. */
  #wantedStep(task: Task): WantedStep | null {
    const { move, state } = task;
    if (move.kind !== "step" || task.detour || !state) return null;
    const owed = this.#moves.owedTo(state);
    const isRoutine = owed === "routine" || this.remote.signalCodes.routine.includes(this.remote.lastStop!.code);
    const entersHandler = owed !== null && !move.isForSource && !isRoutine;
    this.#moves.rest(state);
    if (owed && !entersHandler) {
      task.detour = { pc: this.#moves.pcOf(state)!, place: this.#moves.placeOf(state) };
      this.#moves.hurry(state);
      return null;
    }
    return { thread: state, range: move.range, isAlone: task.mustAdvance || !move.isForSource, entersHandler };
  }

  #hasEnded(thread: RemoteThread): boolean {
    return attempt(
      () => !thread.registers(),
      () => true,
    );
  }

  #proceed(): void {
    if (this.#task?.state && this.#hasEnded(this.#task.state)) this.#task = null;
    const task = this.#task;
    const step = task && this.#wantedStep(task);
    const temporary = task?.detour ? [task.detour.pc] : task?.move.kind === "run" ? task.move.to : [];
    const traps = this.breakpoints.arrange(temporary);
    this.#awaitsLibraries = attempt(
      () => this.remote.local !== null && this.breakpoints.awaitsLibraries,
      () => false,
    );
    this.#send(this.#moves.next(traps, step));
  }

  #send(run: Run): void {
    const { remote } = this;
    this.#hits.arm(this.breakpoints.traps);
    this.#run = run;
    remote.forget();
    if (!run.isWantedStep) remote.coarseMoment++;
    // A cell may be interrupted while the packet is on its way, and the target must not then look stopped.
    const before = [remote.lastStop, this.current] as const;
    [remote.lastStop, this.current] = [null, null];
    try {
      remote.stub.link.resume(run.order);
    } catch (error) {
      [remote.lastStop, this.current] = before;
      throw error;
    }
  }
}
