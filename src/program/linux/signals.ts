import { linuxFactsOf } from "../../arch/index.js";
import { Cursor } from "../../bytes/cursor.js";
import type { Abi } from "../../ctypes/abi.js";
import type { Signal } from "../target.js";

const SI_KERNEL = 0x80;

type Causes = Readonly<Record<number, readonly [code: string, cause: string]>>;

/** Values of `si_code` that any signal can have. */
const SENDERS: Causes = {
  0: ["SI_USER", "sent by kill()"],
  [SI_KERNEL]: ["SI_KERNEL", "sent by the kernel"],
  [-1]: ["SI_QUEUE", "sent by sigqueue()"],
  [-2]: ["SI_TIMER", "a timer expired"],
  [-3]: ["SI_MESGQ", "a message arrived in a queue"],
  [-4]: ["SI_ASYNCIO", "asynchronous input or output finished"],
  [-5]: ["SI_SIGIO", "a descriptor became ready"],
  [-6]: ["SI_TKILL", "sent by raise(), abort() or tgkill()"],
};

/** Values of `si_code` for the signals that come with an address. */
const FAULTS: Readonly<Record<string, Causes>> = {
  SIGSEGV: {
    1: ["SEGV_MAPERR", "nothing is mapped at the address"],
    2: ["SEGV_ACCERR", "the mapping does not permit the access"],
    3: ["SEGV_BNDERR", "a bounds check failed"],
    4: ["SEGV_PKUERR", "a protection key forbids the access"],
    8: ["SEGV_MTEAERR", "a memory tag did not match, some time earlier"],
    9: ["SEGV_MTESERR", "a memory tag did not match"],
    10: ["SEGV_CPERR", "a control-flow check failed"],
    [SI_KERNEL]: ["SI_KERNEL", "a protection fault with no address, as from a wild pointer or a misaligned vector"],
  },
  SIGBUS: {
    1: ["BUS_ADRALN", "the address is misaligned"],
    2: ["BUS_ADRERR", "nothing backs the address, as past the end of a mapped file"],
    3: ["BUS_OBJERR", "the hardware reported an error for the object"],
    4: ["BUS_MCEERR_AR", "faulty memory was used"],
    5: ["BUS_MCEERR_AO", "faulty memory was found"],
  },
  SIGILL: {
    1: ["ILL_ILLOPC", "illegal instruction"],
    2: ["ILL_ILLOPN", "illegal instruction or operand"],
    3: ["ILL_ILLADR", "illegal addressing mode"],
    4: ["ILL_ILLTRP", "illegal trap"],
    5: ["ILL_PRVOPC", "privileged instruction"],
    6: ["ILL_PRVREG", "privileged register"],
    7: ["ILL_COPROC", "coprocessor error"],
    8: ["ILL_BADSTK", "internal stack error"],
  },
  SIGFPE: {
    1: ["FPE_INTDIV", "integer division by zero, or one that overflows"],
    2: ["FPE_INTOVF", "integer overflow"],
    3: ["FPE_FLTDIV", "floating-point division by zero"],
    4: ["FPE_FLTOVF", "floating-point overflow"],
    5: ["FPE_FLTUND", "floating-point underflow"],
    6: ["FPE_FLTRES", "inexact floating-point result"],
    7: ["FPE_FLTINV", "invalid floating-point operation"],
    8: ["FPE_FLTSUB", "subscript out of range"],
  },
  SIGTRAP: {
    1: ["TRAP_BRKPT", "a breakpoint"],
    2: ["TRAP_TRACE", "a single step"],
    3: ["TRAP_BRANCH", "a branch was taken"],
    4: ["TRAP_HWBKPT", "a hardware breakpoint or watchpoint"],
  },
};

const OTHERS: Readonly<Record<string, Causes>> = {
  SIGSYS: { 1: ["SYS_SECCOMP", "a seccomp filter refused a system call"] },
};

const CODES_WITH_SENDER: readonly unknown[] = ["SI_USER", "SI_QUEUE", "SI_TKILL"];

/** The process that sent a signal. Its `pid` is 0 if it was outside the receiver's PID namespace. */
export interface Sender {
  readonly pid: number;
  readonly uid: number;
}

/** Kept apart, since a signal is a plain object that users compare, and that recordings hold. */
const senders = new WeakMap<Signal, Sender>();

/** A Linux signal of which only the number is known. `machine` is an ELF machine number. */
export function signalNumbered(number: number, machine: number): Signal {
  const names = linuxFactsOf(machine).signals;
  return { number, name: `SIG${names.names().get(number) ?? number}`, code: null, cause: null, address: null };
}

/** Reads a Linux `siginfo_t`. */
export function readSignalInfo(bytes: Uint8Array, abi: Abi, machine: number): Signal {
  const cursor = new Cursor(bytes, abi.littleEndian, "The signal information");
  const signal = signalNumbered(cursor.i32(), machine);
  const value = cursor.at(linuxFactsOf(machine).signalCodeAt).i32();
  const [code, cause] = (FAULTS[signal.name] ?? OTHERS[signal.name])?.[value] ?? SENDERS[value] ?? [null, null];
  // For a signal that was sent, the same bytes hold the sender's IDs.
  const hasAddress = signal.name in FAULTS && value > 0 && value < SI_KERNEL;
  const fields = cursor.at(abi.pointerSize === 8 ? 16 : 12);
  const detailed = { ...signal, code, cause, address: hasAddress ? fields.word(abi.pointerSize) : null };
  if (CODES_WITH_SENDER.includes(code) && fields.remaining >= 8)
    senders.set(detailed, { pid: fields.i32(), uid: fields.u32() });
  return detailed;
}

/** Who sent a signal that `readSignalInfo` read; null if no process did, or that is not known. */
export function senderOf(signal: Signal): Sender | null {
  return senders.get(signal) ?? null;
}
