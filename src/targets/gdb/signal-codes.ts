import { signalNumbered } from "../../program/linux/signals.js";
import type { Signal } from "../../program/target.js";

/** gdb has its own signal numbers, the same on every system. */
const GDB_NAMES = (
  "0 HUP INT QUIT ILL TRAP ABRT EMT FPE KILL BUS SEGV SYS PIPE ALRM TERM URG STOP TSTP CONT CHLD TTIN TTOU IO XCPU XFSZ " +
  "VTALRM PROF WINCH LOST USR1 USR2 PWR POLL"
).split(" ");
const [FIRST_REAL_TIME, LAST_REAL_TIME, SIG32, SIG64] = [45, 75, 77, 78];
/** As in gdb, these are part of ordinary running, and are passed on without stopping. */
const ROUTINE = /^SIG(ALRM|URG|CHLD|IO|VTALRM|PROF|WINCH|POLL|32|33)$/;

/** gdb's number for a signal that it has no name for. On Linux, the only one is `SIGSTKFLT`. */
export const UNNAMED_SIGNAL = 143;

/** The numbers that one stub gives to signals: gdb's, or with lldb-server the target's own. */
export class SignalCodes {
  /** Every code that a stub may use. */
  readonly all: readonly number[];
  /** The codes of the signals that do not stop the program. */
  readonly routine: readonly number[];
  readonly #machine: number;
  readonly #isNative: boolean;
  readonly #byName: ReadonlyMap<string, Signal>;

  constructor(machine: number, isNative: boolean) {
    this.#machine = machine;
    this.#isNative = isNative;
    const standard = Array.from({ length: 31 }, (_, index) => signalNumbered(index + 1, machine));
    this.#byName = new Map(standard.map((signal) => [signal.name, signal]));
    this.all = Array.from({ length: isNative ? 64 : UNNAMED_SIGNAL }, (_, index) => index + 1);
    this.routine = this.all.filter((code) => this.#isKnown(code) && ROUTINE.test(this.signalOf(code).name));
  }

  /** The target's own signal for a code. */
  signalOf(code: number): Signal {
    const number = this.#isNative ? code : realTimeNumber(code);
    if (number !== null) return signalNumbered(number, this.#machine);
    const name = code === UNNAMED_SIGNAL ? "SIGSTKFLT" : `SIG${GDB_NAMES[code] ?? code}`;
    return this.#byName.get(name) ?? { number: code, name, code: null, cause: null, address: null };
  }

  /** The code of a signal that every system has. */
  codeOf(name: "SIGINT" | "SIGSTOP"): number {
    return this.all.find((code) => this.signalOf(code).name === name)!;
  }

  #isKnown(code: number): boolean {
    return this.#isNative || code < GDB_NAMES.length || realTimeNumber(code) !== null;
  }
}

function realTimeNumber(code: number): number | null {
  if (code === SIG32) return 32;
  if (code === SIG64) return 64;
  return code >= FIRST_REAL_TIME && code <= LAST_REAL_TIME ? code - FIRST_REAL_TIME + 33 : null;
}

/** A code as packets write it. */
export function signalDigits(code: number): string {
  return code.toString(16).padStart(2, "0");
}
