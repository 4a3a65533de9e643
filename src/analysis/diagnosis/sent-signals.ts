// Explains a signal that no instruction caused, and a deadlock, which such a signal is often sent to end.
import { senderOf } from "../../program/linux/signals.js";
import type { Process } from "../../program/process.js";
import { whatIs } from "../../program/queries/what-is.js";
import { ownFrameAmong } from "../../program/stack/own-frames.js";
import type { Signal } from "../../program/target.js";
import type { Thread } from "../../program/thread.js";
import { hex } from "../../support/numbers.js";
import { plural, visible } from "../../support/text.js";
import { deadlockedWaits, type LockWait } from "../lock-waits.js";
import { framesOf, orNull, outermostIn, type Crash, type Finding } from "./crash.js";
import { mayBeFault } from "./signals.js";

const MOST_WAITS_LISTED = 8;
const FROM_KERNEL: Readonly<Record<string, string>> = {
  SIGXCPU: "It used up its limit of CPU time.",
  SIGXFSZ: "It wrote past its limit on the size of a file.",
  SIGQUIT: "A terminal sends that for Ctrl-\\.",
};

/** Who sent a signal: the thread that took it, another of the same process, another process, or the kernel. */
type Origin = "thread" | "process" | "outside" | "kernel" | null;

/** Whether the thread's registers still hold the arguments of a `tgkill` to itself. */
function isInOwnKill({ thread, process, signal }: Crash): boolean {
  const registers = orNull(() => thread?.registers) ?? {};
  const [, target, number] =
    process.target.architecture.faults?.systemCallArguments.map(([name]) => registers[name]) ?? [];
  return thread !== null && target === BigInt(thread.id) && number === BigInt(signal.number);
}

/** Where `signal` came from; null if nothing says. */
export function originOf(crash: Crash, signal: Signal): Origin {
  const sender = senderOf(signal);
  const isRaising = outermostIn(crash.frames, /^(raise|gsignal|abort|runtime\.raise)$/) >= 0 || isInOwnKill(crash);
  if (signal.code === "SI_KERNEL" || signal.code === "SYS_SECCOMP") return "kernel";
  if (!sender) return isRaising && (signal.code ?? "SI_TKILL") === "SI_TKILL" ? "thread" : null;
  const isOwn = orNull(() => crash.process.threads.find(({ id }) => id === sender.pid));
  // The first thread, whose ID is the process's, may have exited.
  if (signal === crash.signal && signal.code === "SI_TKILL" && isRaising) return "thread";
  if (!isOwn) return "outside";
  return isRaising && signal.number === crash.signal.number ? "thread" : "process";
}

function senderText(crash: Crash, signal: Signal): string | null {
  const sender = senderOf(signal);
  const origin = originOf(crash, signal);
  if (origin === "thread") return `The thread raised ${signal.name} itself.`;
  if (origin === "process") return `The process sent ${signal.name} to itself.`;
  if (origin === "kernel") return FROM_KERNEL[signal.name] ?? `The kernel's reason: ${signal.cause}.`;
  if (!sender) return signal.code ? `The signal's code is ${signal.code}: ${signal.cause}.` : null;
  const who = sender.pid ? `process ${sender.pid}` : "a process outside its PID namespace";
  return `${signal.name} was sent by ${who}, which ran as user ${sender.uid}.`;
}

/** What a signal that is no fault and has no better explanation means. */
export function sentSignal(crash: Crash, signal: Signal): Finding {
  const origin = originOf(crash, signal);
  const frame = origin === "thread" ? crash.ownCaller() : crash.ownFrame();
  const isInHandler = crash.frames.some(({ kind }) => kind === "signal");
  const evidence = [senderText(crash, signal) ?? `The signal is ${signal.name}, and its details are not known.`];
  if (origin === "thread" && signal.name === "SIGABRT") {
    const abort = outermostIn(crash.frames, /^abort$/);
    if (crash.isPartial) return { kind: "unknown", what: "The program aborted", frame, evidence };
    const handler = isInHandler && "It was in a signal handler.";
    return {
      kind: "abort",
      what: abort < 0 ? "The program aborted" : "The program called abort()",
      frame,
      evidence: [...evidence, handler],
    };
  }
  const division = outermostIn(crash.frames, /^aeabi_[il]div0$|^(aeabi_)?u?(idiv|divsi3|ldivmod|idivmod)$/);
  if (origin === "thread" && signal.name === "SIGFPE" && division >= 0)
    return {
      kind: "division by zero",
      what: "The program divided by zero",
      frame,
      evidence: [`The compiler's division routine, in frame ${division}, raised SIGFPE.`],
    };
  if (origin === "thread" && isInHandler && mayBeFault({ ...signal, code: null }))
    return {
      kind: "unknown",
      what: `A signal handler raised ${signal.name}`,
      frame,
      evidence: ["What it was handling is not known."],
    };
  if (origin !== "thread" && (mayBeFault(signal) || (!signal.code && signal.name === "SIGABRT")))
    return { kind: "unknown", what: `The program took ${signal.name}`, frame, evidence };
  if (origin === "thread") return { kind: "killed", what: `The program raised ${signal.name}`, frame, evidence };
  const pid = senderOf(signal)?.pid;
  const from = {
    process: " from itself",
    kernel: " from the kernel",
    outside: pid ? ` from process ${pid}` : " from another process",
  };
  const isStillAlive = crash.thread !== null && crash.process.target.moment !== undefined;
  const remark = "The frame is only where the thread happened to be.";
  return {
    kind: "killed",
    what: `The program was ${isStillAlive ? "sent" : "killed by"} ${signal.name}${origin ? from[origin] : ""}`,
    place: "",
    frame,
    evidence: [...evidence, frame && origin === "outside" && remark],
  };
}

function threadName({ id, name }: Thread): string {
  return `${id}${name ? ` (${visible(name)})` : ""}`;
}

function waitText({ thread, lock, owner, kind }: LockWait): string {
  if (kind === "join") return `Thread ${threadName(thread)} waits for thread ${threadName(owner!)} to end.`;
  const symbol = orNull(() => whatIs(thread.process, lock));
  const name = symbol?.kind === "symbol" ? visible(symbol.description) : `at ${hex(lock)}`;
  const holder = owner === thread ? "it holds itself" : `thread ${threadName(owner!)} holds`;
  return `Thread ${threadName(thread)} waits for the ${kind} ${name}, which ${holder}.`;
}

/** The deadlock among a process's threads, or null. `ending` is the signal that was sent to it, if any was. */
export function deadlock(process: Process, ending?: { crash: Crash; signal: Signal }): Finding | null {
  const waits = orNull(() => deadlockedWaits(process)) ?? [];
  if (waits.length === 0) return null;
  const { thread } = waits.find(({ thread }) => thread === ending?.crash.thread) ?? waits[0];
  const frames = framesOf(thread);
  const own = ownFrameAmong(frames);
  const frame = own?.function === null && own.module === frames[0].module ? null : own;
  const rest = waits.length - MOST_WAITS_LISTED;
  return {
    kind: "deadlock",
    what:
      waits.length === 1
        ? "A thread is deadlocked on a lock that it already holds"
        : `${plural(waits.length, "thread")} are deadlocked${frame ? ", one of them" : ""}`,
    frame,
    evidence: [
      ...waits.slice(0, MOST_WAITS_LISTED).map(waitText),
      rest > 0 && `lockWaits() lists ${rest} more.`,
      ending ? senderText(ending.crash, ending.signal) : null,
    ],
  };
}
