import { signalNumbered } from "../../program/linux/signals.js";
import type { Signal } from "../../program/target.js";
import { oddReply } from "./stub.js";

/** gdb has its own signal numbers, the same on every system. */
const SIGNAL_NAMES = (
  "0 HUP INT QUIT ILL TRAP ABRT EMT FPE KILL BUS SEGV SYS PIPE ALRM TERM URG STOP TSTP CONT CHLD TTIN TTOU IO XCPU XFSZ " +
  "VTALRM PROF WINCH LOST USR1 USR2 PWR POLL"
).split(" ");
const [FIRST_REAL_TIME, LAST_REAL_TIME, SIG32, SIG64] = [45, 75, 77, 78];

/** The numbers that have a meaning to the debugger. */
export const GDB_SIGNAL = { none: 0, interrupt: 2, trap: 5 } as const;

/** Why a stub says that its target stopped. `code` is a signal in gdb's numbering, or an exit status. */
export interface StopReply {
  readonly kind: "stopped" | "exited" | "killed";
  readonly code: number;
  /** As the stub writes it, perhaps `pPID.TID`. */
  readonly thread: string | null;
  readonly watchedAddress: bigint | null;
  /** Whether the stub said that it was a breakpoint, and so has put the program counter on it. */
  readonly isBreakpoint: boolean;
}

/** Reads an `S`, `T`, `W` or `X` packet. */
export function parseStopReply(reply: string): StopReply {
  const [, letter, digits, rest] = /^([ST](?=[\da-fA-F]{2})|[WX])([\da-fA-F]{1,2})(.*)$/s.exec(reply) ?? [];
  if (!letter) throw oddReply(reply, "the request to run, or to say why it stopped");
  const pairs = new Map(rest.split(";").map((pair) => pair.split(":", 2) as [string, string]));
  const watched = ["watch", "rwatch", "awatch"]
    .map((key) => pairs.get(key))
    .find((value) => /^[\da-f]+$/i.test(value ?? ""));
  return {
    kind: letter === "W" ? "exited" : letter === "X" ? "killed" : "stopped",
    code: parseInt(digits, 16),
    thread: pairs.get("thread") ?? null,
    watchedAddress: watched ? BigInt(`0x${watched}`) : null,
    isBreakpoint: pairs.has("swbreak") || pairs.has("hwbreak"),
  };
}

/** The target's own signal for one of gdb's numbers. */
export function signalOf(code: number, machine: number): Signal {
  const realTime =
    code === SIG32 ? 32 : code === SIG64 ? 64 : code >= FIRST_REAL_TIME && code <= LAST_REAL_TIME ? code - 12 : null;
  if (realTime !== null) return signalNumbered(realTime, machine);
  const name = `SIG${SIGNAL_NAMES[code] ?? code}`;
  const known = Array.from({ length: 31 }, (_, index) => signalNumbered(index + 1, machine)).find(
    (signal) => signal.name === name,
  );
  return known ?? { number: code, name, code: null, cause: null, address: null };
}

/** Whether a signal is part of ordinary running, so that, as in gdb, it is passed on without stopping. */
export function isRoutine(code: number): boolean {
  return (
    code === SIG32 ||
    code === FIRST_REAL_TIME ||
    ["ALRM", "URG", "CHLD", "IO", "VTALRM", "PROF", "WINCH", "POLL"].includes(SIGNAL_NAMES[code])
  );
}
