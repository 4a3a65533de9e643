import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { asValue, type Value } from "../../domain/value.js";
import { Process } from "../../program/process.js";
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
import type { Remote } from "./remote.js";
import type { Stop } from "./stop.js";

function optionsOf<Options extends { condition?: Condition }>(
  caller: string,
  given: Condition | Options,
  known: string[],
): Options {
  const options = typeof given === "function" ? ({ condition: given } as Options) : given;
  checkOptions(caller, options, known);
  if (options.condition === undefined || typeof options.condition === "function") return options;
  throw new SeicentoError('A condition is a function, as in (frame) => frame.eval("i == 3").read()');
}

/** A program under the control of a gdb stub. It can be read and changed while it is stopped. */
export class GdbTarget extends Process {
  readonly #remote: Remote;
  readonly #breakpoints: Breakpoints;
  readonly #execution: Execution;

  /** @internal */
  constructor(remote: Remote) {
    super(remote);
    this.#remote = remote;
    this.#breakpoints = new Breakpoints(this, remote);
    this.#execution = new Execution(this, remote, this.#breakpoints);
  }

  /** It counts as running until `wait()` or `stop()` has returned. */
  get state(): "stopped" | "running" | "ended" | "closed" {
    const { lastStop, stub } = this.#remote;
    if (lastStop && lastStop.kind !== "stopped") return "ended";
    return stub.link.isClosed ? "closed" : lastStop ? "stopped" : "running";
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
    return new Table(arrayRows([...this.#breakpoints.all]), { columns, noun: "breakpoint" });
  }

  /** Sets a breakpoint at a function, a `file:line` or an address. With a condition, it stops only when that is truthy. */
  breakAt(location: string | Integer | Value, options: Condition | BreakOptions = {}): Breakpoint {
    this.#remote.checkStopped();
    const value = asValue(location);
    const written = typeof location === "string" ? /^\*?(0x[\da-f]+)$/i.exec(location)?.[1] : undefined;
    const place = value ? value.cast("void *").scalar() : written ? BigInt(written) : (location as string | Integer);
    const settings = optionsOf("breakAt", options, ["condition", "hardware", "pending"]);
    return this.#breakpoints.addBreakpoint(typeof place === "string" ? place : toAddress(place), settings);
  }

  /** Stops the program when it writes, reads or does either to a value, or to what a C expression names. */
  watch(
    subject: Value | string,
    kind: "write" | "read" | "access" = "write",
    options: Condition | { readonly condition?: Condition } = {},
  ): Breakpoint {
    const value = typeof subject === "string" ? this.eval(subject) : asValue(subject);
    if (value?.domain !== this)
      throw new SeicentoError('watch() needs a value of this target, as in watch(target.eval("count"))');
    if (!["write", "read", "access"].includes(kind))
      throw new SeicentoError('A watchpoint is for "write", "read" or "access"');
    return this.#breakpoints.addWatchpoint(value, kind, optionsOf("watch", options, ["condition"]).condition);
  }

  /** Lets the program run, and returns at once. Conditions are tested only during `wait()`. */
  cont(): void {
    this.#execution.resume("continue");
    this.#execution.getGoing();
  }

  /** Waits for the program to stop or end. After `timeout` milliseconds it throws, and the program runs on. */
  wait(options: { readonly timeout?: number } = {}): Stop {
    checkOptions("wait", options, ["timeout"]);
    const { timeout = Infinity } = options;
    if (typeof timeout !== "number" || !(timeout >= 0))
      throw new SeicentoError("A timeout is a number of milliseconds");
    const stopQuietly = (): unknown =>
      attempt(
        () => this.stop(),
        () => null,
      );
    const stop = whenInterrupted(stopQuietly, () => this.#execution.wait(timeout));
    if (!stop)
      throw new SeicentoError(
        `The target is still running after the timeout of ${timeout} ms; wait() again, or stop() it`,
      );
    return stop;
  }

  /** Stops the program wherever it is. */
  stop(): Stop {
    return this.#execution.interrupt();
  }

  /** Runs one instruction of a thread: by default, the one that last stopped. */
  step(thread?: Thread): Stop {
    const state = thread && this.#remote.threads().find(({ id }) => id === thread.id);
    if (thread && !state)
      throw new SeicentoError(
        `The target has no ${thread instanceof Thread ? thread : `thread that is ${describeArgument(thread)}`}`,
      );
    this.#execution.resume("step", state);
    return this.wait();
  }

  /** Removes the breakpoints and lets the program run on without us. */
  detach(): void {
    this.#remote.stub.link.farewell = detachPacket(this.#remote);
    this.close();
  }
}

/** The packet that leaves the program running. */
export function detachPacket({ pid }: Remote): string {
  return pid === null ? "D" : `D;${pid.toString(16)}`;
}
