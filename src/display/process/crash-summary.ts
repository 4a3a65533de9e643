import { framesOf } from "../../analysis/diagnosis/crash.js";
import { currentDiagnosis } from "../../analysis/diagnosis/diagnose.js";
import type { Diagnosis } from "../../program/diagnosis.js";
import { startDecoder } from "../../program/machine-code/instructions.js";
import { isRuntimeFrame, ownFrameAmong } from "../../program/stack/own-frames.js";
import type { Frame } from "../../program/stack/frame.js";
import type { Module } from "../../program/modules/module.js";
import type { Process } from "../../program/process.js";
import type { Signal } from "../../program/target.js";
import { whatIs, type AddressInfo } from "../../program/queries/what-is.js";
import { attempt, messageOf } from "../../support/errors.js";
import type { Thread } from "../../program/thread.js";
import { lazy } from "../../support/lazy.js";
import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { placeText, renderBacktrace } from "./backtrace-view.js";
import { renderExplanation } from "./diagnosis-view.js";
import { debugInfoNote, kernelFacts, logSection } from "./kernel-summary.js";
import { h, styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { factSheet, lines, note, shorten, stack, titleLine, warning } from "../render/pieces.js";
import { renderSource } from "./source-view.js";
import { warnings } from "../values/domain-view.js";
import { renderTable } from "../render/table-view.js";
import { BRIEF_ROWS, section, threadTitle } from "./thread-view.js";
import { failure } from "../values/value-text.js";

const LONGEST_FACT = 200;
const FRAMES_SEARCHED_FOR_SOURCE = 64;
const MOST_PLACES_TRIED = 12;
/** A panic and the handler of a fault put many frames above the ones that matter. */
const KERNEL_ROWS = 48;

/** A signal with its cause, on one line. */
export function signalText({ name, code, cause }: Signal): Html {
  return [styled(INK.alarm, name), code && styled(INK.faint, ` (${code})`), cause && `: ${cause}`];
}

function faultText(process: Process, address: bigint, diagnosis: Diagnosis | null): Html {
  const { description, kind, mapping, thread } = whatIs(process, address);
  const isMapped = kind !== "unmapped" && mapping?.permissions;
  const isBelowStack = thread && kind !== "stack" && diagnosis?.kind === "stack overflow";
  return [
    styled(INK.address, hex(address)),
    `, ${shorten(description, LONGEST_FACT)}`,
    isMapped && ` (mapped ${mapping.permissions})`,
    isBelowStack && "; probably a stack overflow",
  ];
}

/** The frames whose source is worth showing, best first: the user's own, and the runtime's only if there are no others. */
function framesForSource(thread: Thread, diagnosis: Diagnosis | null): Frame[] {
  const frames = (diagnosis?.frame?.thread ?? thread).backtrace().slice(0, FRAMES_SEARCHED_FOR_SOURCE).toArray();
  const own = diagnosis?.frame ?? ownFrameAmong(frames);
  return own ? [own, ...frames.slice(own.index + 1).filter((frame) => !isRuntimeFrame(frame))] : frames;
}

/** The source of the first of `frames` that has any. `shown` is the thread whose backtrace is above it. */
function sourceSection(frames: Iterable<Frame>, shown: Thread): Rendering | null {
  let named: string | null = null;
  for (const frame of frames) {
    const source = renderSource(frame);
    named ??= frame.file;
    if (!source) continue;
    const place = `  frame ${frame.index}${frame.thread === shown ? "" : ` of ${frame.thread}`}, `;
    const title = [h("b", {}, "Source"), styled(INK.faint, place), placeText(frame)];
    return section(title, () => source);
  }
  if (!named) return null;
  return note(
    `No source was found, such as ${shorten(named, LONGEST_FACT)}. Say where it is with the option sourceDirs, or fetch it with debuginfod.`,
  );
}

function threadSections(process: Process, diagnosis: () => Diagnosis | null): (Rendering | null)[] {
  const { withoutRegisters, kernel } = process.target;
  if (withoutRegisters) {
    const threads = section(titleLine("Threads", ".threads"), () => renderTable(process.threads));
    return [threads, note(`${withoutRegisters}.`)];
  }
  const thread = process.crashedThread ?? process.threads.at(0);
  if (!thread) return [];
  const isCrashed = thread === process.crashedThread;
  const name = `${isCrashed ? ".crashedThread" : ".threads.at(0)"}.backtrace()`;
  const rows = kernel ? KERNEL_ROWS : BRIEF_ROWS;
  const backtrace = (shown: Thread, code: string): Rendering | null =>
    section(titleLine(threadTitle(shown), code), () => renderBacktrace(shown.backtrace(), rows, code));
  const first = backtrace(thread, name);
  // A deadlock, or a fatal error in Go, is not in the thread that took the signal.
  const other = diagnosis()?.frame?.thread ?? thread;
  return [
    first,
    other === thread ? null : backtrace(other, ".diagnosis.frame.thread.backtrace()"),
    attempt(
      () => sourceSection(framesForSource(thread, diagnosis()), thread),
      // The backtrace has said what is wrong.
      () => null,
    ),
    kernel ? debugInfoNote(process, framesOf(thread)) : null,
  ];
}

function programFacts(process: Process, diagnosis: () => Diagnosis | null): Record<string, () => Html> {
  return {
    ".commandLine": () => shorten(process.commandLine, LONGEST_FACT),
    ".signal": () => process.signal && signalText(process.signal),
    ".signal.address": () =>
      typeof process.signal?.address === "bigint" && faultText(process, process.signal.address, diagnosis()),
    ".threads": () => plural(process.threads.length, "thread"),
    ".modules": () => plural(process.modules.length, "module"),
    ".mappings": () => plural(process.mappings.length, "mapping"),
  };
}

/** Draws a process: what ran, what stopped it and where. Each part that cannot be read says so, and the rest still show. */
export function renderProcess(process: Process): Rendering {
  const diagnosis = lazy(() =>
    attempt(
      () => currentDiagnosis(process),
      () => null,
    ),
  );
  const { kernel } = process.target;
  const facts = kernel ? kernelFacts(process, kernel) : programFacts(process, diagnosis);
  // A process that has exited has nothing left to show, and one line can say so.
  const title = titleLine(process.title, `${process.machine} ${kernel ? "Linux kernel" : "process"}`);
  const problem = process.target.withoutRegisters && attempt(() => void process.threads, messageOf);
  if (problem) return stack(lines([title]), warning(problem));
  // The diagnosis of a fault decodes an instruction, and the decoder can start while the stack is unwound.
  if (
    !process.journal.backend &&
    attempt(
      () => typeof process.signal?.address === "bigint",
      () => false,
    )
  )
    startDecoder();
  const sections: (Rendering | null)[] = attempt(
    () => threadSections(process, diagnosis),
    (error) => [warning(error.message)],
  );
  if (kernel) sections.push(logSection(process, kernel));
  const sheet = factSheet(
    title,
    Object.entries(facts).map(([name, fact]) => [name, attempt(fact, failure)]),
  );
  // Unwinding opens modules, which may add warnings, so these come last.
  const problems = attempt(
    () => process.warnings,
    (error) => [error.message],
  );
  return stack(diagnosis() && renderExplanation(diagnosis()!), sheet, ...sections, ...warnings(problems));
}

/** Draws a signal. */
export function renderSignal({ name, number, code, cause, address }: Signal): Rendering {
  return factSheet(titleLine(styled(INK.alarm, name), `signal ${number}`), [
    [".code", code && styled(INK.constant, code)],
    [".cause", cause],
    [".address", address !== null && styled(INK.address, hex(address))],
  ]);
}

/** Draws a module: where it is, and which files are used for it or where they were looked for. */
export function renderModule(module: Module): Rendering {
  const text = (fact: string | null): string => shorten(fact ?? "", LONGEST_FACT);
  const facts: Record<string, () => Html> = {
    path: () => text(module.path),
    bias: () => module.bias !== 0n && styled(INK.address, hex(module.bias)),
    buildId: () => text(module.buildId),
    status: () => styled(module.hasImage ? INK.plain : INK.warning, text(module.status)),
    file: () => text(module.file),
    debugFile: () => text(module.debugFile) || styled(INK.faint, "none found"),
  };
  const tried = module.hasImage ? [] : module.tried.slice(0, MOST_PLACES_TRIED);
  return factSheet(titleLine(module.name, `module at ${hex(module.start)}–${hex(module.end)}`), [
    ...Object.entries(facts).map(([name, fact]) => [`.${name}`, attempt(fact, failure)] as const),
    ...tried.map((place, index) => [index ? "" : ".tried", text(place)] as const),
  ]);
}

/** Draws what `whatIs` found. */
export function renderAddressInfo({ address, description }: AddressInfo): Rendering {
  return lines([[styled(INK.address, hex(address)), `: ${description}`]]);
}
