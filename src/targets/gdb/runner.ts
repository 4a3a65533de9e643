// The worker's side of running a target. It sees to whatever needs no knowledge of the program, and to whatever an
// interrupt must not leave half done: stepping off a trap, forks, stopping the target, and leaving it.
import { Changes, type Undo } from "./changes.js";
import type { Connection } from "./connection.js";
import { Forks } from "./forks.js";
import { answerHostCall } from "./host-calls.js";
import { isForSignal, processOf, readStopPacket, TRAP, type StopReply } from "./stop-packet.js";

/** A `SIGCONT` cancels a `SIGSTOP` that has not been taken, so one that has had no effect is sent again. */
const RESEND_MS = 2000;
const MOST_DRAINS = 16;

/** What the worker is told of the stub and its program. */
export interface RunSettings {
  /** Null unless packets name the process. */
  readonly pid: number | null;
  /** Whether to stop it with a `SIGSTOP` from here. gdbserver's `SIGINT` can be blocked, and also hits its children. */
  readonly stopsLocally: boolean;
  /** Whether the stub stops it with a signal, which stays pending if something else stops it first. */
  readonly stopsBySignal: boolean;
  /** The signals that a request to stop may be answered with. */
  readonly stopCodes: readonly number[];
  readonly routineCodes: readonly number[];
  readonly followsChild: boolean;
  /** Whether to fetch the registers of the thread that stopped along with the stop. */
  readonly sendsRegisters: boolean;
}

/** A move that one thread makes while the others wait. */
export interface LoneMove {
  readonly packet: string;
  /** The keys of the traps that are lifted for it. */
  readonly lifted: readonly string[];
  readonly before?: readonly string[];
  readonly after?: readonly string[];
  /** How many times routine signals may get in before it is given up; by default it never is. */
  readonly tries?: number;
}

/** How to set the target going: first `alone`, and then, if nothing came of that, `packet`. */
export interface Order {
  readonly alone?: LoneMove;
  readonly packet?: string;
}

/** A signal that is yet to be delivered. `info` is its `siginfo_t`, as a packet holds it. */
export interface HeldSignal {
  readonly code: number;
  readonly info?: string;
}

/** How an order ended. */
export interface Outcome {
  readonly reply: string;
  /** Whether it ended with the lone move. */
  readonly wasAlone: boolean;
  /** Whether the reply is the answer to a request to stop. */
  readonly isInterrupt: boolean;
  /** Routine signals that came during the lone move. Delivering them at once might keep it from ever being made. */
  readonly held: readonly HeldSignal[];
  /** The reply to `g`, if it was asked. */
  readonly registers: string | null;
}

/** A packet that resumes in the same way, but delivers no signal. */
function withoutSignals(packet: string): string {
  return packet.replace(/(^|;)([CS])[\da-f]{2}/g, (_, start: string, action: string) => start + action.toLowerCase());
}

/** One conversation with a stub, with one request or order under way at a time. */
export class Runner {
  settings: RunSettings = {
    pid: null,
    stopsLocally: false,
    stopsBySignal: false,
    stopCodes: [],
    routineCodes: [],
    followsChild: false,
    sendsRegisters: false,
  };
  readonly #changes: Changes;
  readonly #forks: Forks;
  #queue: Promise<unknown> = Promise.resolve();
  #phase: "stopped" | "alone" | "running" = "stopped";
  #outcome: Outcome | null = null;
  /** Whether the target itself is running, which it is not while a fork or a host call is being seen to. */
  #isMoving = false;
  #wantsStop = false;
  /** Whether a signal that was sent to stop the target has yet to arrive. */
  #isOwed = false;
  #wasInterrupted = false;

  constructor(readonly wire: Connection) {
    this.#changes = new Changes(wire);
    this.#forks = new Forks(wire, this.#changes);
  }

  /** Sends a packet and gives the reply, which is empty if the stub does not know the request. */
  request(packet: string, undo?: Undo): Promise<string> {
    return this.#inTurn(async () => {
      if (undo?.packet) await this.#forks.noteTrap(undo.key);
      return this.#changes.request(packet, undo);
    });
  }

  /** Sets the target going, and does not wait for it. */
  resume(order: Order): Promise<void> {
    return this.#inTurn(async () => {
      [this.#phase, this.#outcome] = [order.alone ? "alone" : "running", null];
      [this.#wantsStop, this.#wasInterrupted] = [false, false];
      this.#carryOut(order).then(
        (outcome) => {
          [this.#phase, this.#outcome] = ["stopped", outcome];
          this.wire.notify();
        },
        (error: Error) => this.wire.fail(error.message),
      );
    });
  }

  /** How the last order ended, or null if it has not within `timeout` or before `orUntil`. Asking does not use it up. */
  async outcome(timeout: number, orUntil: () => boolean = () => false): Promise<Outcome | null> {
    await this.#queue;
    await this.wire.until(() => this.#phase === "stopped" || orUntil(), timeout);
    return this.#outcome;
  }

  /** The same, but it waits only for a lone move. */
  outcomeOfLoneMove(timeout: number): Promise<Outcome | null> {
    return this.outcome(timeout, () => this.#phase === "running");
  }

  /** Stops the target if it is running, and gives the outcome of the last order. */
  async interrupt(): Promise<Outcome | null> {
    await this.#queue;
    if (this.#phase === "stopped") return this.#outcome;
    const { timeout } = this.wire;
    this.#wantsStop = true;
    this.#askToStop();
    const hasStopped = (): boolean => this.#phase === "stopped";
    if (this.settings.stopsLocally && !(await this.wire.until(hasStopped, Math.min(RESEND_MS, timeout)))) {
      this.#isOwed = false;
      this.#askToStop();
    }
    if (await this.wire.until(hasStopped, timeout)) return this.#outcome;
    throw new Error(
      `The target did not stop within ${timeout} ms. It may be blocking SIGINT, or the stub may have hung`,
    );
  }

  /** Takes back every trap and then detaches or kills, unless the program has gone. */
  async leave(farewell: "detach" | "kill"): Promise<void> {
    const outcome = await this.interrupt();
    if (outcome && /^[WX]/.test(outcome.reply)) return;
    await this.#changes.takeOut();
    if (farewell === "detach") await this.#withdrawStop();
    await this.#forks.releaseParent();
    const pid = this.settings.pid?.toString(16);
    const packets = pid ? { detach: `D;${pid}`, kill: `vKill;${pid}` } : { detach: "D", kill: "k" };
    // A stub may exit rather than answer.
    await this.wire.ask(packets[farewell]).catch(() => undefined);
  }

  #inTurn<T>(action: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(() => {
      if (this.wire.failure) throw new Error(this.wire.failure);
      if (this.#phase !== "stopped") throw new Error("The target is running; wait() for it or stop() it first");
      return action();
    });
    this.#queue = result.catch(() => undefined);
    return result;
  }

  async #carryOut({ alone, packet }: Order): Promise<Outcome> {
    const held: HeldSignal[] = [];
    let reply = alone ? await this.#moveAlone(alone, held) : "";
    const stop = readStopPacket(reply);
    const isPlainTrap = isForSignal(stop) && stop.code === TRAP && !stop.isBreakpoint && stop.watchedAddress === null;
    const goesOn = packet !== undefined && (!alone || (isPlainTrap && held.length === 0));
    if (goesOn) {
      this.#phase = "running";
      this.wire.notify();
      reply = await this.#run(packet);
    }
    const wantsRegisters = this.settings.sendsRegisters && isForSignal(readStopPacket(reply));
    const registers = wantsRegisters ? await this.wire.ask("g") : null;
    return { reply, wasAlone: !goesOn, isInterrupt: this.#wasInterrupted, held, registers };
  }

  async #moveAlone(move: LoneMove, held: HeldSignal[]): Promise<string> {
    const { packet, lifted, before = [], after = [], tries = Infinity } = move;
    const traps = await this.#changes.takeOut(({ key }) => lifted.includes(key));
    for (const request of before) await this.wire.ask(request);
    let reply = await this.#run(packet);
    let stop = readStopPacket(reply);
    for (let tried = 1; isForSignal(stop) && this.settings.routineCodes.includes(stop.code); tried++) {
      const { code } = stop;
      // As in the kernel, a signal that is already pending is not counted again.
      if (!held.some((signal) => signal.code === code)) held.push({ code, info: await this.#signalInfo() });
      if (tried === tries) break;
      reply = await this.#run(withoutSignals(packet));
      stop = readStopPacket(reply);
    }
    if (stop && stop.kind !== "stopped") return reply;
    for (const request of after) await this.wire.ask(request);
    if (stop?.event !== "exec") await this.#changes.putBack(traps);
    return reply;
  }

  async #signalInfo(): Promise<string | undefined> {
    const reply = await this.wire.ask("qXfer:siginfo:read::0,100");
    return /^[ml]./s.test(reply) ? reply.slice(1) : undefined;
  }

  /** Runs until a stop that the main thread has to hear of. */
  async #run(packet: string): Promise<string> {
    for (let next = packet; ; next = withoutSignals(packet)) {
      const reply = await this.#move(next);
      // Every thread that was resumed has ended.
      if (reply === "N") packet = "vCont;c";
      else if (!(await this.#seeTo(readStopPacket(reply)))) return reply;
    }
  }

  /** True if the stop has been dealt with, and the target should go on as it was going. */
  async #seeTo(stop: StopReply | null): Promise<boolean> {
    if (!stop) return false;
    if (stop.kind !== "stopped" || stop.event === "exec") {
      this.#changes.forget();
      const heldParent = this.#forks.holdsParent;
      await this.#forks.releaseParent();
      if (heldParent && stop.thread) await this.wire.ask(`Hg${stop.thread}`);
      return false;
    }
    if (stop.child) return this.#seeToFork(stop);
    if (stop.event) return stop.event === "vforkdone";
    const isOurs = this.#isOwed && this.settings.stopCodes.includes(stop.code);
    if (isOurs || !this.settings.stopsBySignal) this.#isOwed = false;
    this.#wasInterrupted = isOurs && this.#wantsStop;
    return isOurs && !this.#wantsStop;
  }

  async #seeToFork(stop: StopReply): Promise<boolean> {
    const { thread } = stop;
    const parent = processOf(thread) === null ? `p${this.settings.pid?.toString(16)}.${thread}` : thread!;
    if (this.settings.followsChild) {
      if (this.#isOwed) this.#signalProgram("SIGCONT");
      await this.#forks.followChild(stop, parent);
      this.settings = { ...this.settings, pid: processOf(stop.child) };
      this.#isOwed = false;
      return false;
    }
    const shared = await this.#forks.dropChild(stop, parent);
    if (shared.length === 0) return true;
    // The other threads wait, or they could pass a trap while it is out.
    const done = readStopPacket(await this.#move(`vCont;c:${thread}`));
    if (done?.event !== "vforkdone") throw new Error("The program ended, or the stub lost track of it, during a vfork");
    await this.#changes.putBack(shared);
    return true;
  }

  /** Resumes once, and answers the program's calls on the host until it stops. */
  async #move(packet: string): Promise<string> {
    const own = `;c:p${this.settings.pid?.toString(16)}.-1`;
    for (let next = this.#forks.holdsParent ? packet.replace(/;c$/, own) : packet; ;) {
      const running = this.wire.run(next);
      this.#isMoving = true;
      if (this.#wantsStop) this.#askToStop();
      const reply = await running;
      this.#isMoving = false;
      if (!/^F[a-z]/.test(reply)) return reply;
      // A stub passes over a request to stop that comes while it waits for the answer.
      this.#isOwed = false;
      next = await answerHostCall(this.wire, reply);
    }
  }

  #askToStop(): void {
    if (!this.#isMoving || (this.#isOwed && this.settings.stopsLocally)) return;
    this.#isOwed = true;
    if (!this.#signalProgram("SIGSTOP")) this.wire.sendBreak();
  }

  #signalProgram(signal: "SIGSTOP" | "SIGCONT"): boolean {
    try {
      return this.settings.stopsLocally && process.kill(this.settings.pid!, signal);
    } catch {
      return false;
    }
  }

  /** A signal of ours that the program took after we had gone would stop or kill it. */
  async #withdrawStop(): Promise<void> {
    if (!this.#isOwed || !this.settings.stopsBySignal || this.#signalProgram("SIGCONT")) return;
    let stop = readStopPacket(this.#outcome!.reply);
    for (let tries = 0; this.#isOwed && stop?.kind === "stopped" && tries < MOST_DRAINS; tries++) {
      const signal = isForSignal(stop) && stop.code !== TRAP && stop.code.toString(16).padStart(2, "0");
      await this.resume({ packet: signal ? `vCont;C${signal}:${stop.thread};c` : "vCont;c" });
      stop = readStopPacket((await this.interrupt())!.reply);
    }
  }
}
