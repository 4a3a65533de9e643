import type { Value } from "../../domain/value.js";
import { markSignal } from "../../program/signal-mark.js";
import type { Frame } from "../../program/stack/frame.js";
import type { Signal } from "../../program/target.js";
import type { Thread } from "../../program/thread.js";
import type { Breakpoint } from "./breakpoint.js";

/** Why and where a program stopped, or how it ended. What does not apply is null. */
export class Stop {
  /** "start" is how it was found on connecting, "exec" is the start of another program, and "killed" an end by a signal. */
  readonly reason:
    "start" | "breakpoint" | "watchpoint" | "step" | "interrupt" | "signal" | "exec" | "exited" | "killed";
  readonly thread: Thread | null = null;
  /** The innermost frame. Its variables can be read until the program runs again. */
  readonly frame: Frame | null = null;
  /** The breakpoint or watchpoint that was hit. */
  readonly breakpoint: Breakpoint | null = null;
  readonly signal: Signal | null = null;
  readonly exitStatus: number | null = null;
  /** A copy of a watched value from before the hit. */
  readonly oldValue: Value | null = null;
  /** A copy of a watched value from after it. */
  readonly newValue: Value | null = null;
  /** After `finish()`, what the function returned; null if it is `void`, was inlined or has no debug info. */
  readonly returnValue: Value | null = null;

  /** @internal */
  constructor(reason: Stop["reason"], details: Partial<Stop> = {}) {
    this.reason = reason;
    Object.assign(this, details);
    markSignal(this.signal);
  }

  /** It on one line. */
  toString(): string {
    if (this.reason === "exited") return `exited with status ${this.exitStatus}`;
    if (this.reason === "killed") return `killed by ${this.signal?.name}`;
    return [`stopped by ${this.breakpoint ?? this.signal?.name ?? this.reason}`, this.thread, this.frame]
      .filter(Boolean)
      .join(", ");
  }
}
