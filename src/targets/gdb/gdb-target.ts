import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { asValue, type Value } from "../../domain/value.js";
import { Process } from "../../program/process.js";
import { Frame } from "../../program/stack/frame.js";
import type { Signal } from "../../program/target.js";
import { Thread } from "../../program/thread.js";
import { describeArgument, toAddress } from "../../support/arguments.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { whenInterrupted } from "../../support/interrupts.js";
import type { Integer } from "../../support/numbers.js";
import { checkOptions } from "../../support/options.js";
import type { Breakpoint, Condition } from "./breakpoint.js";
import { Breakpoints, type BreakOptions } from "./breakpoints.js";
import { Execution } from "./execution.js";
import type { Guest } from "./guest.js";
import type { Remote } from "./remote.js";
import { finishFrame, instructionStep, lineStep, type Plan } from "./stepping.js";
import type { Stop } from "./stop.js";

/** How often a target that nobody is waiting for is looked at, in case it has stopped only to load a library. */
const TIDY_INTERVAL_MS = 25;

function optionsOf<Options extends { condition?: Condition | string }>(
  caller: string,
  given: Condition | string | Options,
  known: string[],
): Options {
  const options = typeof given === "function" || typeof given === "string" ? ({ condition: given } as Options) : given;
  checkOptions(caller, options, known);
  const { condition } = options;
  if (condition === undefined || typeof condition === "function" || (typeof condition === "string" && condition.trim()))
    return options;
  throw new SeicentoError(
    'A condition is a function, as in (frame) => frame.eval("i == 3").read(), or C, as in "i == 3"',
  );
}

function timeoutOf(caller: string, options: { readonly timeout?: number }): number {
  checkOptions(caller, options, ["timeout"]);
  const { timeout = Infinity } = options;
  if (typeof timeout === "number" && timeout >= 0) return timeout;
  throw new SeicentoError("A timeout is a number of milliseconds");
}

/** The timer holds the target weakly, so that one that is forgotten can still be collected. */
function tidyWhileIdle(held: WeakRef<Execution>): NodeJS.Timeout {
  const timer = setInterval(() => {
    const execution = held.deref();
    try {
      if (execution && !execution.current) return void execution.tidy();
    } catch {
      // Whatever went wrong will be met again, and thrown, by whoever waits.
    }
    clearInterval(timer);
  }, TIDY_INTERVAL_MS);
  return timer.unref();
}

/** A program under the control of a gdb stub. It can be read and changed while it is stopped. */
export class GdbTarget extends Process {
  readonly #remote: Remote;
  readonly #breakpoints: Breakpoints;
  readonly #execution: Execution;
  #tidier: NodeJS.Timeout | undefined;

  /** @internal */
  constructor(remote: Remote, guest: Guest | null = null) {
    super(guest ?? remote);
    this.#remote = remote;
    this.#breakpoints = new Breakpoints(this, remote);
    this.#execution = new Execution(this, remote, this.#breakpoints, ({ task, id }) =>
      task ? guest!.cpuRunning(task.address) : remote.allThreads.known(id),
    );
  }

  /** It counts as running until `wait()` or `stop()` has returned, and as closed once its stub has gone. */
  get state(): "stopped" | "running" | "ended" | "closed" {
    const { lastStop, stub } = this.#remote;
    if (lastStop && lastStop.kind !== "stopped") return "ended";
    return stub.link.isClosed || stub.link.hasFailed ? "closed" : lastStop ? "stopped" : "running";
  }

  /** The signal that stopped or ended it. The traps behind breakpoints and steps do not count. */
  override get signal(): Signal | null {
    return this.lastStop?.signal ?? null;
  }

  /** Why it last stopped, or how it ended; null from `cont()` until `wait()` or `stop()` returns. */
  get lastStop(): Stop | null {
    return this.#execution.current;
  }

  /** The breakpoints and watchpoints that are set. */
  get breakpoints(): Table<Breakpoint> {
    const columns = ["id", "kind", "location", "addresses", "hits"].map((name) => ({ name }));
    if (this.#remote.isStopped) this.#breakpoints.followModules();
    const listed = [...this.#breakpoints.all].filter(({ parts }) => !parts.isGoal);
    return new Table(arrayRows(listed), { columns, noun: "breakpoint" });
  }

  /** Sets a breakpoint at a function, a `file:line` or an address. With a condition, it stops only when that is truthy. */
  breakAt(location: string | Integer | Value, options: Condition | string | BreakOptions = {}): Breakpoint {
    const place = this.#placeOf(location);
    return this.#breakpoints.addBreakpoint(place, optionsOf("breakAt", options, ["condition", "hardware", "pending"]));
  }

  /**
   * Stops the program when it writes, reads or does either to a value, or to what a C expression names. The watch on a
   * local variable ends when its function returns.
   */
  watch(
    subject: Value | string,
    kind: "write" | "read" | "access" = "write",
    options: Condition | string | { readonly condition?: Condition | string } = {},
  ): Breakpoint {
    const value = typeof subject === "string" ? this.#evalAnywhere(subject) : asValue(subject);
    if (value?.domain !== this)
      throw new SeicentoError('watch() needs a value of this target, as in watch(target.eval("count"))');
    if (!["write", "read", "access"].includes(kind))
      throw new SeicentoError('A watchpoint is for "write", "read" or "access"');
    return this.#breakpoints.addWatchpoint(value, kind, optionsOf("watch", options, ["condition"]).condition);
  }

  /** Lets the program run, and returns at once. Conditions are tested only during `wait()`. */
  cont(): void {
    this.#stoppingIfInterrupted(() => {
      this.#execution.resume();
      this.#execution.getGoing();
    });
    this.#leaveRunning();
  }

  /** Waits for the program to stop or end. After `timeout` milliseconds it throws, and the program runs on. */
  wait(options: { readonly timeout?: number } = {}): Stop {
    return this.#waitAfter(() => undefined, timeoutOf("wait", options));
  }

  /** Stops the program wherever it is. */
  stop(): Stop {
    return this.#execution.interrupt();
  }

  /** Runs one instruction of a thread: by default, the one that last stopped. */
  step(thread?: Thread): Stop {
    return this.#carryOut(thread, instructionStep);
  }

  /** Runs a thread to the start of another line, going into any call that has source. */
  stepLine(thread?: Thread): Stop {
    return this.#carryOut(thread, (own) => lineStep(own, true));
  }

  /** Runs a thread to the start of another line, going over calls. */
  next(thread?: Thread): Stop {
    return this.#carryOut(thread, (own) => lineStep(own, false));
  }

  /** Runs until a frame returns: by default, the innermost of the thread that last stopped. The stop has `returnValue`. */
  finish(subject?: Frame | Thread): Stop {
    if (!(subject instanceof Frame)) return this.#carryOut(subject, (own) => finishFrame(own, 0));
    return this.#carryOut(subject.thread, (own) => {
      if (own.backtrace().at(subject.index) !== subject)
        throw new SeicentoError("The program has changed since this backtrace was taken; take a new one");
      return finishFrame(own, subject.index);
    });
  }

  /** Runs until some thread reaches a location, which is written as for `breakAt`, or until anything else stops it. */
  runTo(location: string | Integer | Value, options: { readonly timeout?: number } = {}): Stop {
    const timeout = timeoutOf("runTo", options);
    const place = this.#placeOf(location);
    return this.#waitAfter(() => {
      this.#breakpoints.dropGoals();
      this.#breakpoints.addBreakpoint(place, {}, true);
      this.#execution.resume();
    }, timeout);
  }

  /** Removes the breakpoints and lets the program run on without us. */
  detach(): void {
    this.#remote.stub.link.farewell = "detach";
    this.close();
  }

  /** An address, or a location in full. A bare line number is in the file where the program stopped. */
  #placeOf(location: string | Integer | Value): string | bigint {
    this.#remote.checkStopped();
    if (typeof location !== "string")
      return toAddress((asValue(location)?.cast("void *").scalar() ?? location) as Integer);
    const text = location.trim();
    const digits = /^\*?\s*(0x[\da-f]+)$/i.exec(text)?.[1];
    if (digits) return toAddress(BigInt(digits));
    if (text.startsWith("*")) return this.#placeOf(this.#evalAnywhere(`(char *)${text.slice(1)}`));
    if (!/^[+-]?\d+$/.test(text)) return location;
    const { file, line } = this.lastStop?.frame ?? {};
    if (!file || !line)
      throw new SeicentoError(`The program is in no source file, so write the line as "file.c:${text}"`);
    return `${file}:${Math.max(1, Number(text) + (/^[+-]/.test(text) ? line : 0))}`;
  }

  /** The value of an expression among the globals, or failing that in the frame that stopped. */
  #evalAnywhere(expression: string): Value {
    return attempt(
      () => this.eval(expression),
      (error) => {
        const frame = this.#remote.isStopped ? this.crashedThread?.frame : null;
        if (!frame) throw error;
        return frame.eval(expression);
      },
    );
  }

  #carryOut(given: Thread | undefined, planFor: (thread: Thread) => Plan): Stop {
    this.#remote.checkStopped();
    const thread = given ? this.threads.find(({ key }) => key === (given.key ?? given.id)) : this.crashedThread;
    if (!thread)
      throw new SeicentoError(
        `The target has no ${given instanceof Thread ? given : `thread that is ${describeArgument(given)}`}`,
      );
    return this.#waitAfter(() => this.#execution.carryOut(thread, planFor(thread)), Infinity);
  }

  #waitAfter(start: () => void, timeout: number): Stop {
    const stop = this.#stoppingIfInterrupted(() => {
      start();
      return this.#execution.wait(timeout);
    });
    if (stop) return stop;
    this.#leaveRunning();
    throw new SeicentoError(
      `The target is still running after the timeout of ${timeout} ms; wait() again, or stop() it`,
    );
  }

  #stoppingIfInterrupted<T>(action: () => T): T {
    const stopQuietly = (): unknown =>
      attempt(
        () => this.stop(),
        () => null,
      );
    return whenInterrupted(stopQuietly, action);
  }

  #leaveRunning(): void {
    clearInterval(this.#tidier);
    if (this.#remote.isProcess) this.#tidier = tidyWhileIdle(new WeakRef(this.#execution));
  }
}
