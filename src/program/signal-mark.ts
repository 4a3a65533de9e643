// Users get a signal as a plain object, which they may compare or copy, so its class cannot say what it is.
import type { Signal } from "./target.js";

const signals = new WeakSet<object>();

/** Notes that `signal` is one, on its way to the user, and gives it back. */
export function markSignal(signal: Signal | null): Signal | null {
  if (signal) signals.add(signal);
  return signal;
}

/** Whether `subject` is the `signal` of a process or of a stop. */
export function isSignal(subject: unknown): subject is Signal {
  return signals.has(subject as object);
}
