// Explains why a kernel stopped, from its log and from the backtrace of the task that panicked.
import { readLog } from "../../program/printk/log.js";
import type { Process } from "../../program/process.js";
import type { Frame } from "../../program/stack/frame.js";
import type { Thread } from "../../program/thread.js";
import { hex } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { framesOf, orNull, quoted, type Finding } from "./crash.js";

const PANIC = /^Kernel panic - not syncing: (.*)/s;
/** The line that opens every oops, as in `Oops: 0002 [#1] SMP` or `divide error: 0000 [#1] SMP`. */
const OOPS = /^(?:Oops: )?(.+?): [\da-f]{4} \[#\d+\]/;
/** How many records before that line may say what the fault was. */
const OOPS_PREAMBLE = 12;
const PANIC_FUNCTION = /^(v?panic|nmi_panic|__stack_chk_fail|_*fortify_panic|check_panic_on_warn)(\.|$)/;
const OOPS_FUNCTION = /^(oops_end|die|die_addr|page_fault_oops|no_context)(\.|$)/;
const INTERRUPT_ENTRY = /^(asm_)?(common_interrupt|sysvec_\w+|\w+_interrupt)$/;
/** With these, the code that panicked only noticed what the code that it interrupted had done. */
const NOTICED = /lockup|panic_on_warn|RCU Stall|NMI/i;
const COMPLAINT =
  /^(watchdog: |NMI watchdog: )?(BUG: |WARNING: |INFO: task .* blocked|Watchdog detected|Out of memory)/;

type Cause = Pick<Finding, "kind" | "what" | "detail">;

/** What the kernel itself logged. Any program with the right may add lines that only look like its own. */
function kernelLines(process: Process): string[] {
  const log = orNull(() => readLog(process, process.target.kernel!.vmcoreinfo));
  return (log?.records ?? []).filter(({ facility }) => facility === 0).map(({ text }) => text);
}

function messageIn(lines: readonly string[]): string | null {
  return PANIC.exec(lines.findLast((line) => PANIC.test(line)) ?? "")?.[1].trim() ?? null;
}

/** What a kernel passed to `panic()`; null if its log has no such line. */
export function panicMessage(process: Process): string | null {
  return messageIn(kernelLines(process));
}

/** What the lines that lead up to an oops, and the one that opens it, say of its cause. */
export function causeOfOops(report: string, opening: string): Cause {
  const access = /#PF: \w+ (read|write|instruction)/.exec(report)?.[1];
  const verb = access === "read" ? "read" : access === "write" ? "wrote" : access ? "jumped" : "went";
  const [, fault, digits] = /BUG: .*(NULL pointer|page fault|paging request).* ([\da-f]+)$/m.exec(report) ?? [];
  const detail = digits && `the address was ${hex(BigInt(`0x${digits}`))}`;
  if (/stack guard page was hit/.test(report)) return { kind: "stack overflow", what: "A kernel stack overflowed" };
  if (fault === "NULL pointer")
    return { kind: "null pointer", what: `The kernel ${verb} through a null pointer`, detail };
  if (fault) return { kind: "bad pointer", what: `The kernel ${verb} through a bad pointer`, detail };
  if (/^kernel BUG at /m.test(report)) return { kind: "assertion", what: "A check with BUG() failed" };
  const name = OOPS.exec(opening)![1];
  if (name === "divide error") return { kind: "division by zero", what: "The kernel divided by zero, or overflowed" };
  const [, address] = /probably for non-canonical address (0x[\da-f]+)/.exec(name) ?? [];
  if (address)
    return { kind: "bad pointer", what: "The kernel used a bad pointer", detail: `${address} is not canonical` };
  return { kind: "unknown", what: "The kernel took a fatal exception", detail: quoted(name) };
}

function lastIndexOf(frames: readonly Frame[], name: RegExp): number {
  return frames.findLastIndex((frame) => name.test(frame.function ?? ""));
}

/** The first frame from `start` on that is in the kernel's code. A wild jump leaves one that is not. */
function placedFrom(frames: readonly Frame[], start: number): Frame | null {
  return frames.slice(start).find(({ module }) => module !== null) ?? null;
}

/** The frame that the next entry after `index` interrupted. */
function interruptedAfter(frames: readonly Frame[], index: number): Frame | null {
  const entry = frames.slice(index).find(({ kind }) => kind === "entry");
  return entry ? placedFrom(frames, entry.index + 1) : null;
}

function context(thread: Thread | null, frames: readonly Frame[], frame: Frame | null): string | null {
  if (!thread) return null;
  const task = `${thread} (${visible(thread.name ?? "")})`;
  const entry = frame && frames.slice(frame.index).find(({ kind }) => kind === "entry");
  const cpu = `CPU ${thread.task?.cpu}`;
  return INTERRUPT_ENTRY.test(entry?.function ?? "")
    ? `It happened in an interrupt on ${cpu}, so ${task}, which was interrupted, may have no part in it.`
    : `It happened in ${task}, on ${cpu}.`;
}

/** Why a kernel stopped; null if it did not panic. */
export function kernelFailure(process: Process): Finding | null {
  const cpu = process.target.kernel!.panickedCpu();
  // Without symbols only the log can tell.
  if (cpu === null && process.target.modules()[0].hasImage) return null;
  const thread = orNull(() => process.threads.find(({ task }) => task?.cpu === cpu)) ?? null;
  const lines = kernelLines(process);
  const message = messageIn(lines);
  if (cpu === null && message === null) return null;
  const frames = framesOf(thread);
  const [panicAt, oopsAt] = [lastIndexOf(frames, PANIC_FUNCTION), lastIndexOf(frames, OOPS_FUNCTION)];
  const opening = lines.findLastIndex((line) => OOPS.test(line));

  // With kdump, an oops goes straight to the dump, with the registers of the fault and no call of panic().
  const isOops = oopsAt >= 0 || (message === null ? panicAt < 0 : message.startsWith("Fatal exception"));
  if (isOops && opening >= 0) {
    const preamble = lines.slice(Math.max(0, opening - OOPS_PREAMBLE), opening);
    const report = preamble.slice(preamble.findLastIndex((line) => /^---\[ end /.test(line)) + 1);
    const handlerAt = Math.max(oopsAt, panicAt);
    const frame = handlerAt < 0 ? placedFrom(frames, 0) : interruptedAfter(frames, handlerAt);
    const said = report.findLast((line) => /^(BUG: |kernel BUG at )/.test(line)) ?? lines[opening];
    const evidence = [
      `The log says ${quoted(said)}.`,
      context(thread, frames, frame),
      message !== null && `The kernel then panicked with ${quoted(message)}.`,
    ];
    return { ...causeOfOops(report.join("\n"), lines[opening]), frame, evidence };
  }

  const caller = panicAt < 0 ? null : placedFrom(frames, panicAt + 1);
  const frame = (panicAt >= 0 && NOTICED.test(message ?? "") && interruptedAfter(frames, panicAt)) || caller;
  const complaint = lines.findLast((line) => COMPLAINT.test(line));
  return {
    kind: message?.startsWith("stack-protector") ? "stack smashing" : "panic",
    what: "The kernel panicked",
    detail: message && quoted(message),
    frame,
    evidence: [
      context(thread, frames, frame),
      frame !== caller && "That code was only interrupted: it was the handler that called panic().",
      message === null && "The log has no message from the panic.",
      complaint !== undefined && `Earlier, the log says ${quoted(complaint)}.`,
    ],
  };
}
